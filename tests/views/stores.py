"""Stores of a made-up function, whose values are plain formulas, for plots and the dashboard."""

from dataclasses import replace

import numpy as np

from sweep.core.model import Model
from sweep.core.quantities import Axis, Output
from sweep.core.solver import Solver
from sweep.core.spec import Dimension, OutputSettings, Spec
from tests.store.by_hand import write_store

MARKUP = "$$\\bad{ <img src=x>$$"
TIMES = np.linspace(0, 10, 41)
FORMULAS = {
    "offset": lambda time, turns, kind: turns * time - 5 + len(kind),
    "error": lambda time, turns, kind: np.nan if time == 2 else np.inf if time == 3 else -time,
    "angle": lambda time, turns, kind: (turns * time + np.pi) % (2 * np.pi) - np.pi,
    "total": lambda time, turns, kind: 50 - time + len(kind),
    "weak": lambda time, turns, kind: 45 - 30 * time,
    "growth": lambda time, turns, kind: 10**time,
}


class _Formulas(Solver):
    def evaluate(self, inputs, options, outputs):
        return {name: np.vectorize(FORMULAS[name], [float])(**inputs) for name in outputs}


MODEL = Model(
    name="made_up",
    version=1,
    axes={
        "kind": Axis(str, default="a", label=f"Kind {MARKUP}"),
        "turns": Axis(int, default=1),
        "time": Axis("$s$", default=1.0, label=f"Time {MARKUP}"),
    },
    outputs={
        "offset": Output("m", label=f"Offset {MARKUP}"),
        "error": Output("m"),
        "angle": Output("rad", kind="wrapped_phase"),
        "total": Output("dBm", kind="decibels"),
        "weak": Output("dBm", kind="decibels"),
        "growth": Output(),
    },
    default_outputs=tuple(FORMULAS),
    origin="function",
    solver=_Formulas(),
)


def _array(values):
    return np.array(values, object if isinstance(values[0], str) else None)


def made_up(location, variables, cases=None, sample=None, **axes):
    """Read back from the store, so that its model has no solver."""
    dimensions = [Dimension(name, {name: _array(values)}) for name, values in axes.items()]
    if cases:
        dimensions.insert(0, Dimension("case", {k: _array(v) for k, v in cases.items()}))
    spec = Spec(tuple(dimensions), MODEL, {}, OutputSettings(tuple(variables)))
    spec = replace(spec, sample=sample)
    return write_store(location, spec, (1,) * len(dimensions), spec.shape)


def made_up_sample(location, points=1000):
    rng = np.random.default_rng(1)
    cases = {"turns": rng.integers(1, 100, points), "time": rng.uniform(0, 10, points)}
    return made_up(location, ["offset"], cases, sample={"method": "latin"})
