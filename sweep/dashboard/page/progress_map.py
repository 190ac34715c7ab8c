"""The map of the parameter space: how much is done, and what failed, over two axes."""

from collections.abc import Mapping
from dataclasses import asdict
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep.dashboard.stores.dimensions import ShownDimension
from sweep.dashboard.stores.watch import Contents
from sweep.store.bookkeeping.ledger import DONE, FAILED
from sweep.store.status import failure

_LISTED_FAILURES = 20


def progress_map(contents: Contents, states: NDArray[np.uint8], query: Mapping[str, str]) -> Any:
    """Cells run along x first. `done` is per cent of a cell's points: 0 and 100 are exact."""
    x, y = _chosen_axes(contents, query)
    grid = contents.store.layout.block_grid
    axes = list(contents.dimensions.values())
    shown = [y, x] if y else [x]
    done, failed = (
        _points_by_cell(blocks.reshape(grid), axes, shown)
        for blocks in (states == DONE, _has_failed(contents, states))
    )
    hidden = np.prod([axis.length for axis in axes if axis not in shown], dtype=np.int64)
    total = hidden * reduce(np.multiply.outer, [np.diff(axis.cells.edges) for axis in shown])
    percent = np.where(done == total, 100, np.clip(100 * done // total, done > 0, 99))
    return {
        "x": x.name,
        "y": y and y.name,
        "done": percent.ravel().tolist(),
        "failed": np.flatnonzero(failed).tolist(),
    }


def cell_failures(contents: Contents, states: NDArray[np.uint8], query: Mapping[str, str]) -> Any:
    """The blocks that failed, wholly or at some points, and reach into one cell of the map."""
    x, y = _chosen_axes(contents, query)
    blocks = np.flatnonzero(_has_failed(contents, states))
    positions = np.unravel_index(blocks, contents.store.layout.block_grid)
    inside = np.ones(len(blocks), bool)
    for axis, key in ((x, "column"), (y, "row")):
        if axis:
            cell = whole_number(query.get(key), len(axis.cells.starts)) or 0
            inside &= np.isin(positions[axis.position], axis.cells.blocks_of(cell))
    blocks, store = blocks[inside], contents.store
    return {
        "count": int(store.layout.block_chunks[blocks[states[blocks] == FAILED]].sum()),
        "points": int(store.ledger.failed_points[blocks].sum()),
        "failures": [asdict(failure(store, block)) for block in blocks[:_LISTED_FAILURES].tolist()],
    }


def whole_number(text: str | None, limit: int) -> int | None:
    """None unless `text` counts from 0 to below `limit`."""
    if text and len(text) < 20 and text.isdecimal() and int(text) < limit:
        return int(text)
    return None


def _has_failed(contents: Contents, states: NDArray[np.uint8]) -> NDArray[np.bool_]:
    return np.asarray((states == FAILED) | (contents.store.ledger.failed_points > 0))


def _chosen_axes(
    contents: Contents, query: Mapping[str, str]
) -> tuple[ShownDimension, ShownDimension | None]:
    """An axis that the store lacks, as after --overwrite, becomes one that shows progress."""
    # Work goes through the blocks in order, so it shows best on the first axes that are cut.
    every = contents.dimensions.values()
    uncut = sorted((axis for axis in every if axis.blocks == 1), key=lambda axis: -axis.length)
    telling = [axis for axis in every if axis.blocks > 1] + uncut
    x = contents.dimensions.get(query.get("x", "")) or max(
        telling[:2], key=lambda axis: axis.length
    )
    others = {axis.name: axis for axis in telling if axis is not x}
    return x, others.get(query.get("y", "")) or next(iter(others.values()), None)


def _points_by_cell(
    chosen: NDArray[np.bool_], axes: list[ShownDimension], shown: list[ShownDimension]
) -> NDArray[np.int64]:
    """How many points of each cell lie in the chosen blocks."""
    hidden = [axis for axis in axes if axis not in shown]
    points: NDArray[Any] = chosen.transpose([axis.position for axis in (*shown, *hidden)])
    for axis in reversed(hidden):
        starts = np.arange(axis.blocks) * axis.block_length
        points = points @ np.minimum(axis.block_length, axis.length - starts)
    for i, axis in enumerate(shown):
        cells = axis.cells
        overlaps = np.moveaxis(points, i, -1)[..., cells.blocks] * cells.points
        points = np.moveaxis(np.add.reduceat(overlaps, cells.starts, axis=-1), -1, i)
    return points
