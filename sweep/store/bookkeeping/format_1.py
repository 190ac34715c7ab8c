"""Format 1, which names no model: all that it takes for granted. None of this may ever change.

A sweep that fits is still written in it, so that the first release can open and resume the store.
"""

from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

from sweep.core.model import Model
from sweep.core.registry import built_in, with_solver
from sweep.core.spec import Spec

_PHYSICAL, _REDUCED = "cutback", "cutback.reduced"
# By model, each axis with the unit that the attribute `config` gives it.
_AXES = {
    _PHYSICAL: {
        "sigma": "S/m",
        "epsilon": "",
        "alpha": "",
        "height": "m",
        "frequency": "Hz",
        "distance": "m",
    },
    _REDUCED: {"x": "", "log_q": "", "arg_q": ""},
}
_VARIABLES = {
    f"{p}{name}" for p in ("", "path_") for name in ("amplitude", "amplitude_db", "phase")
}
_SOLVER = ("method", "polarization", "hop", "geometry", "earth_radius")
_RECEIVER = {"sigma": "receiver_sigma", "epsilon": "receiver_epsilon"}
_OUTPUT = ("variables", "dtype", "chunk_points", "compression", "chunks_per_shard")


def fits(spec: Spec) -> bool:
    model = spec.model
    known = {*_SOLVER, *_RECEIVER.values()}
    return (
        model.origin == "built-in"
        and model.name in _AXES
        and spec.axes.keys() == _AXES[model.name].keys()
        and set(spec.output.variables) <= _VARIABLES
        and all(k in known or v == model.default_options.get(k) for k, v in spec.options.items())
        and spec.sample is None
        and not any(dimension.extras for dimension in spec.dimensions)
    )


def units(spec: Spec) -> Mapping[str, str]:
    return _AXES[spec.model.name]


def settings(spec: Spec) -> dict[str, Any]:
    receiver = {key: spec.options.get(name) for key, name in _RECEIVER.items()}
    output = asdict(spec.output)
    return {
        "name": spec.name,
        "solver": {name: spec.options[name] for name in _SOLVER},
        "receiver": None if None in receiver.values() else receiver,
        "output": {key: output[key] for key in _OUTPUT},
        "table": spec.table,
    }


def model_and_options(document: Mapping[str, Any]) -> tuple[Model, dict[str, Any]]:
    is_reduced = document["dimensions"].keys() == _AXES[_REDUCED].keys()
    live = built_in(_REDUCED if is_reduced else _PHYSICAL)
    assert live is not None
    model = with_solver(replace(live, version=document["solver_version"], solver=None))
    receiver = {_RECEIVER[key]: value for key, value in (document["receiver"] or {}).items()}
    return model, model.default_options | document["solver"] | receiver
