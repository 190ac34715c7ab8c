"""The cut-back factor as the engine calls it."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import fields
from functools import partial
from typing import Any

import numpy as np

from sweep.core.arrays import DECIBELS_PER_NEPER, FloatArray
from sweep.core.quantities import Axis
from sweep.core.solver import ChunkStage, Condition, Inputs, Options, Solver
from sweep.errors import InputError
from sweep.models.propagation.axes import KILOMETRES, k_factor_condition
from sweep.models.propagation.domain import AXES, Logs
from sweep.models.propagation.geometry import horizon_distance
from sweep.models.propagation.kernel.results import exponential
from sweep.models.propagation.options import SolverOptions
from sweep.models.propagation.variables import fock_angle, fock_scale

_Values = dict[str, FloatArray]

_GROUND_AXES = {"sigma", "epsilon"}
_PATH_AXES = {"height", "distance"}
_FEWEST_GROUNDS, _FULL = 16, 0.85
_SECONDS_PER_POINT = {"contour": 2e-5, "residue": 2e-5}
_METHOD_RANGES = {
    "flat": "only before the horizon",
    "contour": "only up to Fock's x = 6, well beyond the horizon",
    "residue": "only beyond the horizon, from Fock's x = 0.5",
}


class CutbackSolver(Solver):
    def evaluate(self, inputs: Inputs, options: Options, outputs: Sequence[str]) -> _Values:
        from sweep.models.cutback.kernel.evaluate import evaluate_mesh

        return _for_each_setting(partial(_values, evaluate_mesh, outputs), inputs, options)

    def evaluate_points(self, inputs: Inputs, options: Options, outputs: Sequence[str]) -> _Values:
        from sweep.models.cutback.kernel.evaluate import evaluate_points

        return _for_each_setting(partial(_values, evaluate_points, outputs), inputs, options)

    def load(self, points: int) -> None:
        from sweep.models.cutback.kernel.evaluate import load

        load(points)

    def check(self, options: Options, outputs: Sequence[str], swept: Collection[str]) -> None:
        constants = ("receiver_sigma", "receiver_epsilon")
        given = [name in swept or options.get(name) is not None for name in constants]
        if any(given) and not all(given):
            missing = constants[given.index(False)]
            raise InputError(f"{missing} is missing. Give the receiver's ground, or both constants")
        if any(given) and not any(name.startswith("path_") for name in outputs):
            raise InputError(
                "the receiver's ground changes only the path_* variables, and none is stored. Add "
                "path_amplitude or path_phase to output.variables, or remove the receiver"
            )

    def conditions(self, inputs: Inputs, options: Options) -> list[Condition]:
        def margins(at: Inputs, settings: Options) -> _Values:
            solver = solver_options(settings)
            beyond = at["distance"] - horizon_distance(at["alpha"], at["height"], solver)
            outside = np.full((1,) * beyond.ndim, -1.0)
            if solver.method in _METHOD_RANGES:
                from sweep.models.cutback.kernel.evaluate import in_range

                valid = in_range(at["alpha"], at["height"], at["frequency"], at["distance"], solver)
                outside = np.where(valid, -1.0, 1.0)
            return {"beyond": beyond, "outside": outside}

        paths = {name: inputs[name] for name in (*AXES[2:], "hop") if name in inputs}
        found, method = _for_each_setting(margins, paths, options), options["method"]
        holds = _METHOD_RANGES.get(method, "everywhere")
        return [
            Condition("beyond horizon", found["beyond"], boundary="horizon"),
            Condition(
                "outside method",
                found["outside"],
                is_nan=True,
                warning=f"The method {method} holds {holds}. The method auto holds everywhere.",
            ),
            k_factor_condition(inputs),
        ]

    def details(self, inputs: Inputs, options: Options) -> dict[str, tuple[Axis, float]]:
        at: dict[str, Any] = {name: values.item() for name, values in inputs.items()}
        solver = solver_options({**options, **at})
        alpha, height = np.asarray(at["alpha"]), np.asarray(at["height"])
        angle = fock_angle(alpha, height, at["distance"], solver)
        return {
            "x": (Axis(), float(fock_scale(alpha, at["frequency"], solver) * angle)),
            "horizon_distance": (
                Axis("m", shown_in=KILOMETRES),
                float(horizon_distance(alpha, height, solver)),
            ),
        }

    def chunk_stages(
        self, dimensions: Sequence[Inputs], options: Options, outputs: Sequence[str], points: int
    ) -> list[ChunkStage]:
        """Whole rows of paths, for many grounds: the kernel has a cost for each row and path."""
        inner_first = list(enumerate(dimensions))[::-1]
        grounds = [i for i, axes in inner_first if set(axes) <= _GROUND_AXES]
        paths = [i for i, axes in inner_first if set(axes) <= _PATH_AXES]
        others = [i for i, _ in inner_first if i not in grounds + paths]
        all_grounds, all_paths, all_others = (
            math.prod(len(next(iter(dimensions[i].values()))) for i in group)
            for group in (grounds, paths, others)
        )
        rows = points // all_paths
        most = _grounds_that_fill(rows, all_grounds, all_others)
        return [
            ChunkStage(grounds, most or max(rows, math.isqrt(points) // 4, 1)),
            ChunkStage(paths + others, points),
        ]

    def seconds(self, inputs: Inputs, options: Options, outputs: Sequence[str]) -> float:
        points = math.prod(np.broadcast_shapes(*(values.shape for values in inputs.values())))
        return points * _SECONDS_PER_POINT.get(options["method"], 2e-8)


def _grounds_that_fill(rows: int, grounds: int, others: int) -> int | None:
    """256 grounds fill only half of 244 rows, in two chunks; 32 grounds × 7 frequencies fill most.

    Every chunk has a fixed cost, so the fuller the better. None if no such split helps.
    """
    for parts in (1, 2, 4, 8):
        share = grounds // parts
        if share >= _FEWEST_GROUNDS and share * min(rows // share, others) >= _FULL * rows > 0:
            return share
    return None


def solver_options(options: Options) -> SolverOptions:
    return SolverOptions(
        **{f.name: options[f.name] for f in fields(SolverOptions) if f.name in options}
    )


def factor_forms(
    prefix: str, log_amplitude: FloatArray, phase: FloatArray, wanted: Sequence[str]
) -> _Values:
    """Uses up `log_amplitude`: a fresh array of a chunk's size costs as much as the exponential."""
    forms = {f"{prefix}phase": phase}
    if f"{prefix}amplitude_db" in wanted:
        forms[f"{prefix}amplitude_db"] = log_amplitude * DECIBELS_PER_NEPER
    if f"{prefix}amplitude" in wanted:
        forms[f"{prefix}amplitude"] = exponential(log_amplitude, log_amplitude)
    return {name: values for name, values in forms.items() if name in wanted}


def _values(
    kernel: Callable[..., Logs], wanted: Sequence[str], inputs: Inputs, options: Options
) -> _Values:
    solver = solver_options(options)
    log_amplitude, phase = kernel(*(inputs[name] for name in AXES), solver)
    values = {}
    if any(name.startswith("path_") for name in wanted):
        far_log_amplitude, far_phase = log_amplitude, phase
        given = {**options, **inputs}
        if given.get("receiver_sigma") is not None:
            ones = np.ones((1,) * inputs["sigma"].ndim)
            ground = given["receiver_sigma"] * ones, given["receiver_epsilon"] * ones
            far_log_amplitude, far_phase = kernel(*ground, *(inputs[n] for n in AXES[2:]), solver)
        values = factor_forms("path_", log_amplitude + far_log_amplitude, phase + far_phase, wanted)
    values |= factor_forms("", log_amplitude, phase, wanted)
    shape = _shape(inputs)  # the near end does not vary with the receiver's ground
    return {
        name: values[name] if values[name].shape == shape else np.broadcast_to(values[name], shape)
        for name in wanted
    }


def _for_each_setting(
    function: Callable[[Inputs, Options], _Values], inputs: Inputs, options: Options
) -> _Values:
    """The kernel takes one hop and one polarization at a time."""
    name = next((name for name in ("hop", "polarization") if name in inputs), None)
    if name is None:
        return function(inputs, options)
    results: _Values = {}
    for setting, where, part in _split(inputs, name):
        for key, values in _for_each_setting(function, part, {**options, name: setting}).items():
            if key not in results:
                results[key] = np.empty(_shape(inputs))
            results[key][where] = values
    return results


def _split(inputs: Inputs, name: str) -> Iterator[tuple[Any, Any, Inputs]]:
    """Each value of the input `name`, the index of its points, and the other inputs there."""
    settings, shape = inputs[name], _shape(inputs)
    others = {key: values for key, values in inputs.items() if key != name}
    varying = [i for i, length in enumerate(settings.shape) if length > 1]
    for setting in dict.fromkeys(settings.ravel().tolist()):
        if len(varying) > 1:
            mask = np.broadcast_to(settings == setting, shape)
            yield setting, mask, {k: np.broadcast_to(v, shape)[mask] for k, v in others.items()}
            continue
        along = varying[0] if varying else 0
        rows = np.flatnonzero(np.broadcast_to(settings.ravel() == setting, shape[along]))
        part = {k: v.take(rows, along) if v.shape[along] > 1 else v for k, v in others.items()}
        yield setting, (*[slice(None)] * along, rows), part


def _shape(inputs: Inputs) -> tuple[int, ...]:
    return np.broadcast_shapes(*(values.shape for values in inputs.values()))
