"""Along one axis: the nodes that a value is interpolated from, and their weights."""

from typing import Literal, NamedTuple

import numpy as np

from sweep.core.arrays import FloatArray, IndexArray

Interpolation = Literal["linear", "cubic"]

WIDTHS: dict[Interpolation, int] = {"linear": 2, "cubic": 4}


class Stencil(NamedTuple):
    """Each array has a row for each node and a column for each point."""

    indices: IndexArray
    weights: FloatArray
    offsets: FloatArray  # of the nodes from the point, in the coordinate of interpolation
    width: int  # the nodes that have a weight

    @classmethod
    def at_nodes(cls, indices: IndexArray) -> "Stencil":
        return cls(indices[None], np.ones((1, len(indices))), np.zeros((1, len(indices))), 1)


class SortedAxis:
    """An axis in ascending order, whichever order the store has."""

    def __init__(self, values: FloatArray, is_logarithmic: bool) -> None:
        self.nodes, self.positions = np.unique(values, return_index=True)
        self._is_logarithmic = is_logarithmic and self.nodes[0] > 0

    def below(self, values: FloatArray) -> IndexArray:
        """The last node that does not exceed each value."""
        return np.searchsorted(self.nodes, values, side="right") - 1

    def stencil(self, values: FloatArray, width: int, reach: int = 0) -> Stencil:
        """Lagrange's polynomial through the `width` nodes around each value.

        A greater `reach` adds neighbours, with a weight of 0. A value on a node refers to that node
        alone, so that no neighbour is read, and none that is NaN spoils it.
        """
        below = self.below(values)
        on_node = self.nodes[below] == values
        if on_node.all():
            return Stencil.at_nodes(self.positions[below])
        width = min(width, len(self.nodes))
        around = self._around(below, width)
        offsets = self._offsets(around, values)
        weights = np.ones_like(offsets)
        for node, other in zip(*np.nonzero(1 - np.eye(width)), strict=True):
            weights[node] *= offsets[other] / (offsets[other] - offsets[node])
        if reach > width:
            wider = self._around(below, min(reach, len(self.nodes)))
            padded = np.zeros(wider.shape)
            np.put_along_axis(padded, around - wider[0], weights, axis=0)
            around, weights, offsets = wider, padded, self._offsets(wider, values)
        return Stencil(self.positions[np.where(on_node, below, around)], weights, offsets, width)

    def _around(self, below: IndexArray, width: int) -> IndexArray:
        first = np.clip(below - (width - 1) // 2, 0, len(self.nodes) - width)
        around: IndexArray = first + np.arange(width)[:, None]
        return around

    def _offsets(self, around: IndexArray, values: FloatArray) -> FloatArray:
        nodes = self.nodes[around]
        return np.log(nodes / values) if self._is_logarithmic else nodes - values
