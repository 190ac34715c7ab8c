"""A user's function as the engine calls it."""

import math
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep.core.arrays import FloatArray
from sweep.core.quantities import Axis
from sweep.core.solver import Evaluation, Inputs, Limits, Options, Solver
from sweep.errors import CallError
from sweep.models.functions.bundle import Bundle
from sweep.models.functions.process import Child, Fault, Results, borrowed_child, stop_idle_children


@dataclass(frozen=True, kw_only=True)
class FunctionSolver(Solver):
    bundle: Bundle
    axes: Mapping[str, Axis]
    outputs: tuple[str, ...]
    vectorized: bool

    def prepare(self, limits: Limits) -> None:
        with borrowed_child(self.bundle) as child:
            child.start(limits)

    def release(self) -> None:
        stop_idle_children(self.bundle.key)

    def evaluate(
        self, inputs: Inputs, options: Options, outputs: Sequence[str]
    ) -> dict[str, FloatArray]:
        return self.evaluate_within(inputs, options, outputs, Limits()).values

    def evaluate_within(
        self, inputs: Inputs, options: Options, outputs: Sequence[str], limits: Limits
    ) -> Evaluation:
        with borrowed_child(self.bundle) as child:
            calls = _Calls(self, child, options, limits)
            values = calls.with_arrays(inputs) if self.vectorized else calls.with_scalars(inputs)
        wanted = {name: values[self.outputs.index(name)] for name in outputs}
        return Evaluation(wanted, calls.failed_points, calls.first_error)


class _Calls:
    """The calls for one chunk. Results have the outputs along their first dimension."""

    def __init__(
        self, solver: FunctionSolver, child: Child, options: Options, limits: Limits
    ) -> None:
        self._solver, self._child, self._options, self._limits = solver, child, options, limits
        self._width = len(solver.outputs)
        self.failed_points = 0
        self.first_error = ""

    def with_scalars(self, inputs: Inputs) -> FloatArray:
        shape = _shape(inputs)
        count, start = math.prod(shape), 0
        columns = {name: _column(values, shape) for name, values in inputs.items()}
        with closing(Results(count * self._width)) as results:
            rows = results.values.reshape(count, self._width)
            while start < count and (fault := self._call(columns, count, start, results)):
                place = np.unravel_index(fault.position, shape)
                self._failed(
                    {n: np.broadcast_to(v, shape)[place] for n, v in inputs.items()}, fault
                )
                rows[fault.position], start = np.nan, fault.position + 1
            return rows.T.copy().reshape(self._width, *shape)

    def with_arrays(self, inputs: Inputs) -> FloatArray:
        """After a failure, halve the arrays until the points to blame are found."""
        shape = _shape(inputs)
        count = math.prod(shape)
        arrays = {
            name: v.astype(str) if v.dtype == object else v.copy() for name, v in inputs.items()
        }
        with closing(Results(count * self._width)) as results:
            if not (fault := self._call(arrays, count, 0, results)):
                return results.values.reshape(self._width, *shape).copy()
        if count == 1 or self._options["on_error"] == "fail":
            self._failed(inputs, fault)
            return np.full((self._width, *shape), np.nan)
        longest = int(np.argmax(shape))
        halves = [
            {
                name: v.take(half, longest) if v.shape[longest] > 1 else v
                for name, v in inputs.items()
            }
            for half in np.array_split(np.arange(shape[longest]), 2)
        ]
        return np.concatenate([self.with_arrays(half) for half in halves], axis=longest + 1)

    def _call(self, inputs: object, count: int, start: int, results: Results) -> Fault | None:
        request = {
            "inputs": inputs,
            "outputs": self._solver.outputs,
            "vectorized": self._solver.vectorized,
            "count": count,
        }
        forgiven = None
        while True:
            fault = self._child.call(
                request | {"start": start}, results, self._options["timeout"], self._limits
            )
            if fault is None:
                return None
            start = max(start, fault.position)
            if not fault.may_pass or forgiven == start:
                return fault._replace(position=start)
            forgiven = start

    def _failed(self, inputs: Inputs, fault: Fault) -> None:
        self.failed_points += 1
        if not self.first_error:
            arguments = ", ".join(f"{name}={_shown(inputs[name])}" for name in self._solver.axes)
            self.first_error = f"{self._solver.bundle.name}({arguments}) failed:\n{fault.cause}"
        if self._options["on_error"] == "fail":
            raise CallError(self.first_error)


def _shape(inputs: Inputs) -> tuple[int, ...]:
    return np.broadcast_shapes(*(values.shape for values in inputs.values()))


def _column(values: NDArray[Any], shape: tuple[int, ...]) -> tuple[str, Any]:
    """An input at every point, in a form that the child reads without NumPy."""
    if values.size == 1:
        return "constant", values.item()
    spread = np.broadcast_to(values, shape)
    if values.dtype.kind in "OU":
        return "text", spread.ravel().tolist()
    kind = "d" if values.dtype.kind == "f" else "q"
    return kind, spread.astype(kind, copy=False).tobytes()


def _shown(values: object) -> str:
    """As it would be typed, so that the call can be repeated."""
    distinct = np.unique(np.asarray(values)).tolist()
    return repr(distinct[0]) if len(distinct) == 1 else f"{distinct[0]!r} … {distinct[-1]!r}"
