"""Local interpolation on a store's own axes.

SciPy's interpolators want the whole array in memory. This asks only for the nodes around each
point, from a store's chunks or, for a table that is still being designed, from the solver.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from sweep.core.arrays import FloatArray
from sweep.core.spec import Spec
from sweep.lookup.stencil import (
    LOGARITHMIC_AXES,
    WIDTHS,
    IndexArray,
    Interpolation,
    SortedAxis,
    Stencil,
)

# By dimension, flat: values along an axis, and indices along `ground` and `case`.
Points = Mapping[str, NDArray[Any]]
Values = dict[str, FloatArray]

_NODES_PER_BATCH = 2**20


class Nodes(Protocol):
    """Where the values at the nodes come from."""

    @property
    def variables(self) -> Sequence[str]:
        """Those that are interpolated: decibels and phases."""

    def at(self, indices: Sequence[IndexArray]) -> Values:
        """`indices` has an array for each dimension, and they broadcast together."""

    def reading_order(self, indices: Sequence[IndexArray]) -> IndexArray:
        """An order of these points in which their nodes are cheap to get."""


class Grid:
    def __init__(self, spec: Spec, nodes: Nodes, logarithmic: bool = True) -> None:
        self._sizes = spec.sizes
        self._nodes = nodes
        self._axes = {
            name: SortedAxis(values, logarithmic and name in LOGARITHMIC_AXES)
            for name, values in spec.axes.items()
            if name in self._sizes
        }

    def __call__(self, points: Points, interpolation: Interpolation = "linear") -> Values:
        """The points must lie inside the grid."""
        width = WIDTHS[interpolation]
        order = self._nodes.reading_order(self.nodes_below(points))
        values = {name: np.empty(len(order)) for name in self._nodes.variables}
        per_point = math.prod(min(width, len(axis.nodes)) for axis in self._axes.values())
        step = min(2**16, _NODES_PER_BATCH // per_point)
        for start in range(0, len(order), step):
            batch = order[start : start + step]
            for name, found in self._interpolate(part_of(points, batch), width).items():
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

    def _interpolate(self, points: Points, width: int) -> Values:
        stencils = [
            axis.stencil(points[name], width)
            if (axis := self._axes.get(name))
            else Stencil.at_nodes(points[name])
            for name in self._sizes
        ]
        dimensions = range(len(stencils))
        values = self._nodes.at(
            [
                np.expand_dims(stencil.indices, [other for other in dimensions if other != own])
                for own, stencil in enumerate(stencils)
            ]
        )
        for name, corners in values.items():
            for _, weights in stencils:
                corners = np.einsum("k...n,kn->...n", corners, weights)
            values[name] = corners
        return values

    def _retry_linearly(self, points: Points, values: Values) -> None:
        """Next to the end of a method's range, a cubic reaches for a node that has no value."""
        rows = np.flatnonzero(np.isnan([*values.values()]).any(axis=0))
        for name, linear in self(part_of(points, rows)).items():
            cubic = values[name][rows]
            values[name][rows] = np.where(np.isnan(cubic), linear, cubic)


def part_of(points: Points, rows: IndexArray | slice) -> dict[str, NDArray[Any]]:
    return {name: values[rows] for name, values in points.items()}
