"""Along one axis: the nodes that a value is interpolated from, and their weights."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sweep.core.arrays import FloatArray

IndexArray = NDArray[np.intp]
Interpolation = Literal["linear", "cubic"]

LOGARITHMIC_AXES = ("sigma", "frequency")
WIDTHS: dict[Interpolation, int] = {"linear": 2, "cubic": 4}


class Stencil(NamedTuple):
    """Both arrays have a row for each node and a column for each point."""

    indices: IndexArray
    weights: FloatArray

    @classmethod
    def at_nodes(cls, indices: IndexArray) -> "Stencil":
        return cls(indices[None], np.ones((1, len(indices))))


class SortedAxis:
    """An axis in ascending order, whichever order the store has."""

    def __init__(self, values: FloatArray, is_logarithmic: bool) -> None:
        self.nodes, self.positions = np.unique(values, return_index=True)
        self._is_logarithmic = is_logarithmic

    def below(self, values: FloatArray) -> IndexArray:
        """The last node that does not exceed each value."""
        return np.searchsorted(self.nodes, values, side="right") - 1

    def stencil(self, values: FloatArray, width: int) -> Stencil:
        """Lagrange's polynomial through the `width` nodes around each value.

        A value on a node refers to that node alone, so that no neighbour is read, and none that
        is NaN spoils it.
        """
        below = self.below(values)
        on_node = self.nodes[below] == values
        if on_node.all():
            return Stencil.at_nodes(self.positions[below])
        width = min(width, len(self.nodes))
        first = np.clip(below - (width - 1) // 2, 0, len(self.nodes) - width)
        around = first + np.arange(width)[:, None]
        nodes = self.nodes[around]
        offsets = np.log(nodes / values) if self._is_logarithmic else nodes - values
        weights = np.ones_like(offsets)
        for node, other in zip(*np.nonzero(1 - np.eye(width)), strict=True):
            weights[node] *= offsets[other] / (offsets[other] - offsets[node])
        return Stencil(self.positions[np.where(on_node, below, around)], weights)
