"""The results so far: amplitude and phase along one axis, a curve for each value of another."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep.dashboard.axes import Axis, Indices
from sweep.dashboard.progress_map import whole_number
from sweep.dashboard.watch import Contents
from sweep.store.bookkeeping.ledger import DONE

_MOST_CURVES = 8  # as many as colours can tell apart
_MOST_POINTS = 600
_FEWEST_POINTS = 16
_MOST_DECODED_POINTS = 250_000_000  # a chunk is read whole, even for one of its points


def curves(contents: Contents, states: NDArray[np.uint8], query: Mapping[str, str]) -> Any:
    """A choice that is absent or does not fit the store gives way to a default."""
    store = contents.store
    x, by = _chosen_axes(contents.axes, query)
    held = _held_ranks(contents, states, query, [x, by])
    ranks = {name: np.array([rank]) for name, rank in held.items()}
    if by:
        ranks[by.name] = by.spread(_MOST_CURVES)
    across = _chunks_touched(by, ranks[by.name]) if by else 1
    ranks[x.name] = _affordable_ranks(x, across * math.prod(store.layout.chunk_shape))
    indices = [axis.order[ranks[name]] for name, axis in contents.axes.items()]
    readings = {
        variable: contents.slices.read(store, states, variable, indices)
        for variable in _chosen_variables(store.spec.output.variables, query.get("of"))
    }
    return {
        "x": x.name,
        "by": by and by.name,
        "held": {
            name: {"rank": rank, "name": contents.axes[name].names(ranks[name])[0]}
            for name, rank in held.items()
        },
        "positions": x.positions(ranks[x.name]),
        "names": by.names(ranks[by.name]) if by else [""],
        "variables": {name: _rows(reading.values, x) for name, reading in readings.items()},
        "done": min(reading.done for reading in readings.values()),
        "unread": max(reading.unread for reading in readings.values()),
        "undefined": max(reading.undefined for reading in readings.values()),
        "damage": max(reading.damage for reading in readings.values()),
    }


def _chosen_axes(axes: Mapping[str, Axis], query: Mapping[str, str]) -> tuple[Axis, Axis | None]:
    def first_of(names: Sequence[str], others: list[Axis]) -> Axis | None:
        varied = {axis.name: axis for axis in others if axis.length > 1}
        usual = next((varied[name] for name in names if name in varied), None)
        return usual or max(varied.values(), key=lambda axis: axis.length, default=None)

    every = list(axes.values())
    x = axes.get(query.get("x", "")) or first_of(("distance", "x", "frequency"), every) or every[-1]
    if query.get("by") == "none":
        return x, None
    others = [axis for axis in every if axis is not x]
    return x, first_of((query.get("by", ""), "frequency", "ground", "case", "sigma"), others)


def _held_ranks(
    contents: Contents,
    states: NDArray[np.uint8],
    query: Mapping[str, str],
    drawn: Sequence[Axis | None],
) -> dict[str, int]:
    """By default inside the first block that is done, so that there is something to see."""
    region = contents.store.layout.block_region(int(np.argmax(states == DONE)))
    held = {}
    for name, axis in contents.axes.items():
        if axis not in drawn:
            rank = whole_number(query.get(f"at.{name}"), axis.length)
            default = region[axis.position].start
            held[name] = int(np.argmax(axis.order == default)) if rank is None else rank
    return held


def _affordable_ranks(x: Axis, points_per_chunk_along: int) -> Indices:
    count = _MOST_POINTS
    while (
        count > _FEWEST_POINTS
        and _chunks_touched(x, x.spread(count)) * points_per_chunk_along > _MOST_DECODED_POINTS
    ):
        count = count * 3 // 4
    return x.spread(count)


def _chunks_touched(axis: Axis, ranks: Indices) -> int:
    return len(np.unique(axis.order[ranks] // axis.chunk_length))


def _chosen_variables(stored: Sequence[str], subject: str | None) -> list[str]:
    """Of one terminal or of the path. Decibels come first: they hold where amplitudes underflow."""
    groups = [
        [name for name in stored if name.startswith("path_") == is_path]
        for is_path in (subject == "path", subject != "path")
    ]
    group = groups[0] or groups[1]
    return [name for name in group if f"{name}_db" not in group]


def _rows(values: NDArray[np.float64], x: Axis) -> list[list[float | None]]:
    """A list for each curve, to the digits that the page shows."""
    rows = np.moveaxis(values, x.position, -1).reshape(-1, values.shape[x.position])
    return [[float(f"{v:.6g}") if math.isfinite(v) else None for v in row] for row in rows.tolist()]
