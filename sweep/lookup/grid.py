"""Local interpolation on a store's own axes.

SciPy's interpolators want the whole array in memory. This asks only for the nodes around each
point, from a store's chunks or, for a table that is still being designed, from the solver.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from sweep.core.arrays import IndexArray
from sweep.core.spec import Spec
from sweep.lookup.complex_field import REACH, interpolate_complex
from sweep.lookup.forms import Forms, Values
from sweep.lookup.stencil import WIDTHS, Interpolation, SortedAxis, Stencil

# By dimension, flat: values along a continuous one, and indices along any other.
Points = Mapping[str, NDArray[Any]]

_NODES_PER_BATCH = 2**20


class Nodes(Protocol):
    """Where the values at the nodes come from."""

    def at(self, variables: Sequence[str], indices: Sequence[IndexArray]) -> Values:
        """As stored. `indices` has an array for each dimension, and they broadcast together."""

    def reading_order(self, indices: Sequence[IndexArray]) -> IndexArray:
        """An order of these points in which their nodes are cheap to get."""


def continuous_axes(spec: Spec) -> list[str]:
    """Those with a dimension of their own and float values. Nothing lies between other values."""
    return [n for n in spec.sizes if n in spec.axes and spec.model.axes[n].type is float]


class Grid:
    def __init__(self, spec: Spec, nodes: Nodes, logarithmic: bool = True) -> None:
        self._sizes = spec.sizes
        self._nodes = nodes
        self._forms = forms = Forms(spec.model.outputs, spec.output.variables)
        complex_parts = {*forms.wrapped, *forms.wrapped.values()}
        self._real = [name for name in forms.sources if name not in complex_parts]
        self._axes = {
            name: SortedAxis(spec.axes[name], logarithmic and spec.model.axes[name].logarithmic)
            for name in continuous_axes(spec)
        }

    def __call__(self, points: Points, interpolation: Interpolation = "linear") -> Values:
        """The quantities of `Forms.sources`. The points must lie inside the grid."""
        width = WIDTHS[interpolation]
        order = self._nodes.reading_order(self.nodes_below(points))
        values = {name: np.empty(len(order)) for name in self._forms.sources}
        reach = REACH if self._forms.wrapped else width
        per_point = math.prod(min(reach, len(axis.nodes)) for axis in self._axes.values())
        step = min(2**16, _NODES_PER_BATCH // per_point + 1)
        for start in range(0, len(order), step):
            batch = order[start : start + step]
            part = part_of(points, batch)
            for name, found in (self._reals(part, width) | self._complex(part, width)).items():
                values[name][batch] = found
        if interpolation == "cubic":
            self._retry_linearly(points, values)
        return values

    def nodes_below(self, points: Points) -> list[IndexArray]:
        return [
            axis.positions[axis.below(points[name])]
            if (axis := self._axes.get(name))
            else points[name]
            for name in self._sizes
        ]

    def on_nodes(self, points: Points) -> IndexArray:
        """Which of the points are grid points."""
        rows = np.arange(len(next(iter(points.values()))))
        for name, axis in self._axes.items():
            values = points[name][rows]
            rows = rows[axis.nodes[axis.below(values)] == values]
        return rows

    def _reals(self, points: Points, width: int) -> Values:
        if not self._real:
            return {}
        stencils = self._stencils(points, width)
        values = self._at_nodes(self._real, stencils)
        for name, corners in values.items():
            for stencil in stencils:
                corners = np.einsum("k...n,kn->...n", corners, stencil.weights)
            values[name] = corners
        return values

    def _complex(self, points: Points, width: int) -> Values:
        values: Values = {}
        stencils = self._stencils(points, width, REACH) if self._forms.wrapped else []
        for phase, level in self._forms.wrapped.items():
            found = self._at_nodes([phase, level] if level else [phase], stencils)
            decibels, values[phase] = interpolate_complex(
                found[level] if level else None, found[phase], stencils
            )
            if level and decibels is not None:
                values[level] = decibels
        return values

    def _stencils(self, points: Points, width: int, reach: int = 0) -> list[Stencil]:
        return [
            axis.stencil(points[name], width, reach)
            if (axis := self._axes.get(name))
            else Stencil.at_nodes(points[name])
            for name in self._sizes
        ]

    def _at_nodes(self, names: Sequence[str], stencils: Sequence[Stencil]) -> Values:
        dimensions = range(len(stencils))
        indices = [
            np.expand_dims(stencil.indices, [other for other in dimensions if other != own])
            for own, stencil in enumerate(stencils)
        ]
        sources = {name: self._forms.sources[name] for name in names}
        stored = self._nodes.at([*sources.values()], indices)
        return {name: self._forms.converted(s, stored[s]) for name, s in sources.items()}

    def _retry_linearly(self, points: Points, values: Values) -> None:
        """Next to a gap in the values, a cubic reaches for a node that has none."""
        rows = np.flatnonzero(np.isnan([*values.values()]).any(axis=0))
        for name, linear in self(part_of(points, rows)).items():
            cubic = values[name][rows]
            values[name][rows] = np.where(np.isnan(cubic), linear, cubic)


def part_of(points: Points, rows: NDArray[Any] | slice) -> dict[str, NDArray[Any]]:
    return {name: values[rows] for name, values in points.items()}
