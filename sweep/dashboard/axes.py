"""A store's dimension as the page shows it: in rising order, in display units, with names."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep.core.formatting import display_unit, quantity, span
from sweep.core.spec import Dimension
from sweep.store.layout import Layout

Indices = NDArray[np.intp]

_MOST_CELLS = 48
_MOST_LISTED_NAMES = 1200
_LONGEST_NAME = 60
_TITLES = {
    "sigma": "Conductivity σ",
    "epsilon": "Permittivity ε₂",
    "alpha": "Lapse factor α",
    "x": "Fock distance x",
    "log_q": "Impedance ln |q|",
    "arg_q": "Impedance arg q",
}


@dataclass(frozen=True, eq=False)
class Cells:
    """An axis cut into the map's cells, and each overlap of a cell with a block, by cell."""

    edges: Indices  # the ranks at which the cells begin, and the axis's length
    blocks: Indices
    points: Indices  # in each overlap
    starts: Indices  # each cell's first overlap

    def blocks_of(self, cell: int) -> Indices:
        return np.split(self.blocks, self.starts[1:])[cell]


class Axis:
    """A *rank* counts along the axis as shown; an *index* counts along the store."""

    def __init__(self, dimension: Dimension, position: int, layout: Layout) -> None:
        self.name = dimension.name
        self.position = position
        self.length = len(dimension)
        self.blocks = layout.block_grid[position]
        self.block_length = layout.block_shape[position]
        self.chunk_length = layout.chunk_shape[position]
        self._dimension = dimension
        self._values = dimension.coordinates.get(self.name)  # None for `ground` and `case`

    @cached_property
    def order(self) -> Indices:
        """The index at each rank."""
        return np.arange(self.length) if self._values is None else np.argsort(self._values)

    @cached_property
    def cells(self) -> Cells:
        count = min(self.length, _MOST_CELLS)
        edges = np.arange(count + 1) * self.length // count
        cell_at_rank = np.repeat(np.arange(count), np.diff(edges))
        overlaps, points = np.unique(
            cell_at_rank * self.blocks + self.order // self.block_length, return_counts=True
        )
        cells, blocks = np.divmod(overlaps, self.blocks)
        return Cells(edges, blocks, points, np.searchsorted(cells, np.arange(count)))

    @cached_property
    def description(self) -> dict[str, Any]:
        unit = "rad" if self.name == "arg_q" else display_unit(self.name)[0]
        title = _TITLES.get(self.name, self.name.capitalize())
        edges = self.cells.edges.tolist()
        is_short = self.length <= _MOST_LISTED_NAMES
        return {
            "name": self.name,
            "title": title,
            "label": f"{title} ({unit})" if unit else title,
            "length": self.length,
            "isRows": self._values is None,
            "isLog": self._is_log(),
            "range": self._span(0, self.length),
            "names": self.names(np.arange(self.length)) if is_short else None,
            "cells": [self._span(start, stop) for start, stop in pairwise(edges)],
            "ticks": [self._tick((start + stop - 1) // 2) for start, stop in pairwise(edges)],
        }

    def spread(self, most: int) -> Indices:
        """At most so many ranks, evenly spread, with both ends."""
        return np.linspace(0, self.length - 1, min(most, self.length)).round().astype(np.intp)

    def positions(self, ranks: Indices) -> list[float]:
        """Where these ranks lie on a plot."""
        if self._values is None:
            return [float(rank) for rank in ranks]
        return [float(v) for v in self._values[self.order[ranks]] / display_unit(self.name)[1]]

    def names(self, ranks: Indices) -> list[str]:
        """Numbers get the digits that tell them apart."""
        if self._values is None:
            return [self._row_name(row) for row in ranks.tolist()]
        values = self._values[self.order[ranks]].tolist()
        for digits in (4, 6, 9, 12, 17):
            names = [quantity(self.name, value, digits) for value in values]
            if len(set(names)) == len(names) and not any("e+" in name for name in names):
                break
        return names

    def _row_name(self, row: int) -> str:
        labels, coordinates = self._dimension.labels, self._dimension.coordinates
        if self.name == "ground":
            return labels["ground"][row][:_LONGEST_NAME]
        words = [texts[row] for key, texts in labels.items() if key != "ground" and texts[row]]
        if not words:
            words = [labels["ground"][row]] if "ground" in labels else []
            words += [
                quantity(axis, values[row], 4)
                for axis, values in coordinates.items()
                if "ground" not in labels or axis not in ("sigma", "epsilon")
            ]
        return f"{row}: {', '.join(words)}"[:_LONGEST_NAME]

    def _span(self, start: int, stop: int) -> str:
        if self._values is not None:
            low, high = self._values[self.order[[start, stop - 1]]].tolist()
            return span(self.name, low, high)
        return self._row_name(start) if stop - start == 1 else f"rows {start:,} to {stop - 1:,}"

    def _tick(self, rank: int) -> str:
        if self._values is None:
            return self._row_name(rank) if self.length <= _MOST_CELLS else f"{rank:,}"
        (value,) = self.positions(np.array([rank]))
        return f"{value:.0f}" if value >= 1000 else f"{value:.3g}".replace("e-0", "e-")

    def _is_log(self) -> bool:
        """Whether the middle value lies nearer the middle of a log scale than of a linear one."""
        if self._values is None or self.length < 3:
            return False
        low, middle, high = self._values[self.order[[0, (self.length - 1) // 2, -1]]].tolist()
        return bool(0 < 10 * low <= high and middle < ((low * high) ** 0.5 + (low + high) / 2) / 2)
