"""Where points lie in a store, and which of them it does not hold. Nothing is extrapolated."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep.config.problems import shown
from sweep.core.arrays import IndexArray
from sweep.core.model import RUN_OPTIONS
from sweep.core.spec import ARRAY_TYPES, Dimension, Spec
from sweep.errors import InputError
from sweep.lookup.grid import Points, continuous_axes

Mask = NDArray[np.bool_]
_Given = Mapping[str, NDArray[Any]]
# The points that fail one test, and the words for one of them.
_Fault = tuple[Mask, Callable[[int], str]]

_ROUNDING = 1e-12  # what exp(log(value)) may miss an end by
_LISTED = 10


@dataclass(frozen=True)
class Wording:
    """How a refusal speaks of the caller's points."""

    row: Callable[[int], str]
    value: Callable[[str, Any], str]
    names: Mapping[str, Sequence[str] | NDArray[Any]]  # by group, where points were named
    outside_option: str


class Locator:
    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        self._continuous = continuous_axes(spec)
        self._lists = [_List(d) for d in spec.dimensions if d.name not in self._continuous]
        self._ends = {name: (values.min(), values.max()) for name, values in spec.axes.items()}
        run_options = RUN_OPTIONS if spec.model.origin == "function" else ()
        settings = {**spec.options, **spec.constants}
        self.fixed = {n: v for n, v in settings.items() if n not in (*self._ends, *run_options)}

    @property
    def single_values(self) -> dict[str, Any]:
        """The axes and options that have one value in the store."""
        axes = {name: low for name, (low, high) in self._ends.items() if low == high}
        return axes | {name: value for name, value in self.fixed.items() if value is not None}

    @cached_property
    def presets(self) -> dict[str, dict[str, tuple[float, ...]]]:
        """By group, the store's own names for entries, less any name that stands for several."""
        presets = {}
        for name, group in self.spec.model.groups.items():
            meanings: dict[str, set[tuple[float, ...]]] = {}
            for dim in self.spec.dimensions:
                if name in dim.labels and set(group.members.values()) <= set(dim.coordinates):
                    columns = (dim.coordinates[axis].tolist() for axis in group.members.values())
                    for label, *values in zip(dim.labels[name], *columns, strict=True):
                        meanings.setdefault(label, set()).add(tuple(values))
            presets[name] = {
                k: found.pop() for k, found in meanings.items() if k and len(found) == 1
            }
        return presets

    def locate(
        self, given: _Given, count: int, wording: Wording, refuse_outside: bool
    ) -> tuple[Points, Mask]:
        """`count` points as `Grid` takes them, and which of them the store does not hold.

        `given` has values of axes and options. Any that has one value in the store may be missing.
        """
        self._require_axes(given, wording)
        values = {
            name: given[name] if name in given else self._repeated(name, low, count)
            for name, (low, _) in self._ends.items()
        }
        points: dict[str, NDArray[Any]] = {}
        faults = list(self._other_settings(given, wording))
        for axis in self._continuous:
            points[axis] = np.clip(values[axis], *self._ends[axis])
            if (points[axis] != values[axis]).any():
                words = partial(self._off_axis, axis, values[axis], wording)
                faults.append((~_is_same(values[axis], points[axis]), words))
        for entries in self._lists:
            points[entries.dimension.name] = found = entries.find(values, count)
            faults.append((found < 0, partial(entries.absent, values, wording)))
        outside = np.zeros(count, bool)
        for mask, _ in faults:
            outside |= mask
        if refuse_outside and outside.any():
            raise _refusal(faults, outside, wording)
        return points, outside

    def _repeated(self, name: str, value: object, count: int) -> NDArray[Any]:
        return np.full(count, value, ARRAY_TYPES[self.spec.model.quantity(name).type])

    def _other_settings(self, given: _Given, wording: Wording) -> Iterator[_Fault]:
        """Points that ask for another value of an option, or of an axis left at its default."""

        def words(name: str, row: int) -> str:
            asked, own = f"{name} = {wording.value(name, given[name][row])}", self.fixed[name]
            if own is None:
                return f"{asked} is not in the store, which was computed without {name}"
            return f"{asked} is not the store's only value, {wording.value(name, own)}"

        for name in (name for name in given if name in self.fixed):
            if (own := self.fixed[name]) is None:
                yield np.ones(len(given[name]), bool), partial(words, name)
            else:
                yield ~_is_same(given[name], self._repeated(name, own, 1)), partial(words, name)

    def _require_axes(self, given: _Given, wording: Wording) -> None:
        missing = [a for a, (low, high) in self._ends.items() if low != high and a not in given]
        if not missing:
            return
        needs = ", ".join(f"{axis} ({self._span(axis, wording)})" for axis in missing)
        hints = "".join(
            f" A name under {name} serves for {' and '.join(group.members.values())}."
            for name, group in self.spec.model.groups.items()
            if set(group.members.values()) & set(missing)
        )
        raise InputError(f"The store has several values of {needs}: give each point's.{hints}")

    def _off_axis(self, axis: str, values: NDArray[Any], wording: Wording, row: int) -> str:
        low, high = self._ends[axis]
        where = "is outside the store's range" if low < high else "is not the store's only value"
        return f"{axis} = {wording.value(axis, values[row])} {where}, {self._span(axis, wording)}"

    def _span(self, axis: str, wording: Wording) -> str:
        if self.spec.model.axes[axis].type is str:
            return _some([wording.value(axis, v) for v in dict.fromkeys(self.spec.axes[axis])])
        return " to ".join(wording.value(axis, end) for end in dict.fromkeys(self._ends[axis]))


class _List:
    """A dimension between whose entries nothing lies: whole numbers, texts, a group, the cases."""

    def __init__(self, dimension: Dimension) -> None:
        self.dimension = dimension
        # Axis by axis: its distinct values, and the distinct combinations with the axes before.
        self._levels: dict[str, tuple[NDArray[Any], IndexArray]] = {}
        codes = np.zeros(len(dimension), np.intp)
        for axis, values in dimension.coordinates.items():
            distinct, own = np.unique(values, return_inverse=True)
            combinations, self._rows, codes = np.unique(
                codes * len(distinct) + own, return_index=True, return_inverse=True
            )
            self._levels[axis] = distinct, combinations

    def find(self, values: _Given, count: int) -> IndexArray:
        """Each point's index in the list, or −1."""
        codes = np.zeros(count, np.intp)
        found = np.ones(count, bool)
        for axis, (distinct, combinations) in self._levels.items():
            is_float = distinct.dtype.kind == "f"
            bounds = distinct[:-1] / 2 + distinct[1:] / 2 if is_float else distinct[:-1]
            own = np.searchsorted(bounds, values[axis])
            wanted = codes * len(distinct) + own
            codes = np.searchsorted(combinations[:-1], wanted)
            found &= _is_same(values[axis], distinct[own]) & (combinations[codes] == wanted)
        return np.where(found, self._rows[codes], -1)

    def absent(self, values: _Given, wording: Wording, row: int) -> str:
        name = self.dimension.name
        point = ", ".join(f"{a} = {wording.value(a, values[a][row])}" for a in self._levels)
        if name in self._levels:
            listed = [wording.value(name, v) for v in self._levels[name][0][: _LISTED + 1]]
            return f"{point} is not one of the store's: {_some(listed)}"
        if name not in self.dimension.labels:
            return f"no {name} of the store has {point}"
        label = f"{shown(str(wording.names[name][row]))} " if name in wording.names else ""
        listed = list(self.dimension.labels[name])
        return f"the {name} {label}with {point} is not one of the store's: {_some(listed)}"


def _is_same(values: NDArray[Any], nodes: NDArray[Any]) -> Mask:
    if nodes.dtype.kind != "f":
        return np.asarray(values == nodes, bool)
    return np.asarray(np.abs(values - nodes) <= _ROUNDING * np.abs(nodes), bool)


def _some(texts: Sequence[str]) -> str:
    return ", ".join(texts[:_LISTED]) + (", …" if len(texts) > _LISTED else "")


def _refusal(faults: Sequence[_Fault], outside: Mask, wording: Wording) -> InputError:
    rows = np.flatnonzero(outside)
    listed = [(r, words) for r in rows[:_LISTED].tolist() for mask, words in faults if mask[r]]
    listed = listed[:_LISTED]
    lines = [f"{at}: {words(r)}" if (at := wording.row(r)) else words(r) for r, words in listed]
    advice = (
        "Nothing is extrapolated: keep to the store's values, make a store that has these, or get "
        f"NaN for them with {wording.outside_option}."
    )
    if len(lines) == 1:
        return InputError(f"{lines[0]}. {advice}")
    if more := len(rows) - len({row for row, _ in listed}):
        lines.append(f"and {more:,} more")
    heading = f"The store does not cover {len(rows):,} of {len(outside):,} points:"
    return InputError("\n  ".join([heading, *lines]) + f"\n{advice}")
