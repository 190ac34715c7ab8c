"""A store's dimension as the page shows it: in rising order, with names, and cut into cells."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from sweep.core.formatting import shown_span
from sweep.core.spec import Spec
from sweep.store.layout import Layout
from sweep.views.view import Indices, Track, numeric_columns

_MOST_CELLS = 48
_MOST_LISTED_NAMES = 1200


@dataclass(frozen=True, eq=False)
class Cells:
    """A dimension cut into the map's cells, and each overlap of a cell with a block, by cell."""

    edges: Indices  # the ranks at which the cells begin, and the dimension's length
    blocks: Indices
    points: Indices  # in each overlap
    starts: Indices  # each cell's first overlap

    def blocks_of(self, cell: int) -> Indices:
        return np.split(self.blocks, self.starts[1:])[cell]


class ShownDimension:
    """A *rank* counts along the dimension as shown; an *index* counts along the store."""

    def __init__(self, spec: Spec, position: int, layout: Layout) -> None:
        self.dimension = spec.dimensions[position]
        self.name = self.dimension.name
        self.position = position
        self.length = len(self.dimension)
        self.blocks = layout.block_grid[position]
        self.block_length = layout.block_shape[position]
        self.chunk_length = layout.chunk_shape[position]
        self._spec = spec
        self._tracks: dict[str, Track] = {}

    def track(self, column: str = "") -> Track:
        """All its points, in the order of a column or else its own."""
        column = column or self.name
        if column not in self._tracks:
            every = np.arange(self.length)
            self._tracks[column] = Track.of(self._spec, self.dimension, every, column)
        return self._tracks[column]

    @cached_property
    def columns(self) -> list[str]:
        """The numbers that vary along a case list or a group."""
        found = numeric_columns(self.dimension)
        return [name for name, values in found.items() if name != self.name and np.ptp(values)]

    @cached_property
    def cells(self) -> Cells:
        count = min(self.length, _MOST_CELLS)
        edges = np.arange(count + 1) * self.length // count
        cell_at_rank = np.repeat(np.arange(count), np.diff(edges))
        overlaps, points = np.unique(
            cell_at_rank * self.blocks + self.track().indices // self.block_length,
            return_counts=True,
        )
        cells, blocks = np.divmod(overlaps, self.blocks)
        return Cells(edges, blocks, points, np.searchsorted(cells, np.arange(count)))

    @cached_property
    def description(self) -> dict[str, Any]:
        track, edges = self.track(), self.cells.edges.tolist()
        return {
            "name": self.name,
            "title": track.title,
            "label": track.label,
            "length": self.length,
            "isRows": track.axis is None,
            "isLog": track.is_logarithmic,
            "range": self._span(0, self.length),
            "names": self._names,
            "cells": [self._span(start, stop) for start, stop in pairwise(edges)],
            "ticks": [self._tick((start + stop - 1) // 2) for start, stop in pairwise(edges)],
        }

    def name_at(self, rank: int) -> str:
        return self._names[rank] if self._names else self.track().at(np.array([rank])).names[0]

    @cached_property
    def _names(self) -> list[str] | None:
        return self.track().names if self.length <= _MOST_LISTED_NAMES else None

    def _span(self, start: int, stop: int) -> str:
        if (track := self.track()).axis:
            ends = self.dimension.coordinates[self.name][track.indices[[start, stop - 1]]]
            return shown_span(track.declaration, *ends.tolist())
        return self.name_at(start) if stop - start == 1 else f"rows {start:,} to {stop - 1:,}"

    def _tick(self, rank: int) -> str:
        if (track := self.track()).axis is None:
            return self.name_at(rank) if self.length <= _MOST_CELLS else f"{rank:,}"
        (value,) = track.at(np.array([rank])).positions
        return f"{value:.0f}" if 1e3 <= abs(value) < 1e9 else f"{value:.3g}".replace("e-0", "e-")
