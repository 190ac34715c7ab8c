"""Which points a store can answer for. Nothing is extrapolated."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep.config.problems import shown
from sweep.core.arrays import FloatArray
from sweep.core.spec import Dimension, Spec
from sweep.errors import InputError
from sweep.lookup.stencil import IndexArray
from sweep.models.propagation.domain import AXES

Ranges = Mapping[str, tuple[float, float]]

_ROUNDING = 1e-12  # what exp(log(value)) may miss an end by
_LISTED = 10


@dataclass(frozen=True)
class Wording:
    """How a refusal speaks of the caller's points."""

    row: Callable[[int], str]
    value: Callable[[str, float], str]
    grounds: Sequence[str] | NDArray[Any] | None = None


class Coverage:
    def __init__(self, spec: Spec) -> None:
        self._lists = [_List(dim) for dim in spec.dimensions if dim.name not in dim.coordinates]
        self._spans = spans(spec)
        self._listed = {axis for entries in self._lists for axis in entries.dimension.coordinates}

    @cached_property
    def grounds(self) -> dict[str, tuple[float, float]]:
        """The store's own names for grounds, less any that stands for several."""
        meanings: dict[str, set[tuple[float, float]]] = {}
        for dimension in (entries.dimension for entries in self._lists):
            if names := dimension.labels.get("ground"):
                sigmas, epsilons = (dimension.coordinates[a].tolist() for a in ("sigma", "epsilon"))
                for name, sigma, epsilon in zip(names, sigmas, epsilons, strict=True):
                    meanings.setdefault(name, set()).add((sigma, epsilon))
        return {name: pairs.pop() for name, pairs in meanings.items() if name and len(pairs) == 1}

    def locate(
        self, given: Mapping[str, FloatArray], count: int, wording: Wording
    ) -> dict[str, NDArray[Any]]:
        """`count` points as `Grid` takes them. An axis with one value need not be given."""
        self._require_axes(given, wording)
        values = {a: given[a] if a in given else np.full(count, self._spans[a][0]) for a in AXES}
        points: dict[str, NDArray[Any]] = {}
        faults: list[tuple[int, str]] = []
        refused = np.zeros(count, bool)
        for axis in (axis for axis in AXES if axis not in self._listed):
            low, high = self._spans[axis]
            points[axis] = np.clip(values[axis], low, high)
            if (points[axis] != values[axis]).any():
                outside = ~_is_same(values[axis], points[axis])
                refused |= outside
                for row in np.flatnonzero(outside)[:_LISTED].tolist():
                    faults.append((row, self._outside(axis, values[axis][row], wording)))
        for entries in self._lists:
            points[entries.dimension.name] = found = entries.find(values)
            refused |= found < 0
            for row in np.flatnonzero(found < 0)[:_LISTED].tolist():
                faults.append((row, entries.absent(values, row, wording)))
        if faults:
            raise _refusal(faults, int(refused.sum()), count, wording)
        return points

    def _require_axes(self, given: Mapping[str, FloatArray], wording: Wording) -> None:
        missing = [a for a, (low, high) in self._spans.items() if low < high and a not in given]
        if missing:
            needs = ", ".join(f"{axis} ({self._span(axis, wording)})" for axis in missing)
            hint = " A ground's name serves for sigma and epsilon." if "sigma" in missing else ""
            raise InputError(f"The store has several values of {needs}: give each point's.{hint}")

    def _outside(self, axis: str, value: float, wording: Wording) -> str:
        low, high = self._spans[axis]
        where = "is outside the store's range" if low < high else "is not the store's only value"
        return f"{axis} = {wording.value(axis, value)} {where}, {self._span(axis, wording)}"

    def _span(self, axis: str, wording: Wording) -> str:
        return " to ".join(wording.value(axis, end) for end in dict.fromkeys(self._spans[axis]))


def spans(spec: Spec) -> Ranges:
    """The ends of the six axes. Those of a reduced table are the ones that were asked for."""
    if spec.is_reduced and spec.table:
        return {axis: (spec.table[axis][0], spec.table[axis][1]) for axis in AXES}
    return {axis: (float(spec.axes[axis].min()), float(spec.axes[axis].max())) for axis in AXES}


class _List:
    """The grounds or the cases of a store, between which nothing lies."""

    def __init__(self, dimension: Dimension) -> None:
        self.dimension = dimension
        # Axis by axis: its distinct values, and the distinct combinations with the axes before.
        self._levels: dict[str, tuple[FloatArray, IndexArray]] = {}
        codes = np.zeros(len(dimension), np.intp)
        for axis, values in dimension.coordinates.items():
            distinct, own = np.unique(values, return_inverse=True)
            combinations, self._rows, codes = np.unique(
                codes * len(distinct) + own, return_index=True, return_inverse=True
            )
            self._levels[axis] = distinct, combinations

    def find(self, values: Mapping[str, FloatArray]) -> IndexArray:
        """Each point's index in the list, or −1."""
        codes = np.zeros(len(values["distance"]), np.intp)
        found = np.ones(len(codes), bool)
        for axis, (distinct, combinations) in self._levels.items():
            own = np.searchsorted((distinct[:-1] + distinct[1:]) / 2, values[axis])
            wanted = codes * len(distinct) + own
            codes = np.searchsorted(combinations[:-1], wanted)
            found &= _is_same(values[axis], distinct[own]) & (combinations[codes] == wanted)
        return np.where(found, self._rows[codes], -1)

    def absent(self, values: Mapping[str, FloatArray], row: int, wording: Wording) -> str:
        point = ", ".join(f"{a} = {wording.value(a, values[a][row])}" for a in self._levels)
        if self.dimension.name == "case":
            return f"no case of the store has {point}"
        names = self.dimension.labels["ground"]
        listed = ", ".join(names[:_LISTED]) + (", …" if len(names) > _LISTED else "")
        name = "" if wording.grounds is None else f"{shown(str(wording.grounds[row]))} "
        return f"the ground {name}with {point} is not one of the store's: {listed}"


def _is_same(values: FloatArray, nodes: FloatArray) -> NDArray[np.bool_]:
    return np.abs(values - nodes) <= _ROUNDING * np.abs(nodes)


def _refusal(
    faults: list[tuple[int, str]], refused: int, count: int, wording: Wording
) -> InputError:
    faults = sorted(faults, key=lambda fault: fault[0])[:_LISTED]
    lines = [f"{place}: {text}" if (place := wording.row(row)) else text for row, text in faults]
    advice = "Nothing is extrapolated: keep to the store's values, or make a store that has these."
    if len(lines) == 1:
        return InputError(f"{lines[0]}. {advice}")
    if more := refused - len({row for row, _ in faults}):
        lines.append(f"and {more:,} more")
    heading = f"The store does not cover {refused:,} of {count:,} points:"
    return InputError("\n  ".join([heading, *lines]) + f"\n{advice}")
