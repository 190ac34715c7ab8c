"""The table at unrelated points: sort them by cell, then one matrix product for each cell."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from sweep.core.arrays import ComplexArray, FloatArray
from sweep.models.cutback.kernel.panels import PANELS, X_TERMS, IndexArray, locate_x
from sweep.models.cutback.kernel.table import load_table
from sweep.models.cutback.kernel.tiles import Q_TERMS, TILES, locate_q, place_in_tile

_Number = TypeVar("_Number", np.float64, np.complex128)
BATCH = 2**17  # points to pass at once: enough to fill the cells, and a few megabytes
_BLOCK = 2048  # points whose powers stay in the processor's cache


def log_scattered(x: FloatArray, log_q: ComplexArray) -> ComplexArray:
    """ln|g| + iΔ at each pair of two flat arrays."""
    panels, places = locate_x(x)
    order, cells = sort_keys(locate_q(log_q) * PANELS + panels)
    places, log_q = places.take(order), log_q.take(order)
    z = np.empty_like(log_q)
    for tile, run in runs(cells // PANELS):
        z[run] = place_in_tile(tile, log_q[run])

    table = load_table().view(np.float64).reshape(-1, X_TERMS, 2 * Q_TERMS)
    logs = np.empty_like(log_q)
    room = np.empty((min(_BLOCK, len(x)), 2 * Q_TERMS))
    for start in range(0, len(x), _BLOCK):
        block = slice(start, start + _BLOCK)
        x_powers = powers(places[block], X_TERMS).T
        in_q = room[: len(x_powers)]
        for cell, run in runs(cells[block]):
            np.matmul(x_powers[run], table[cell], out=in_q[run])
        total, variable, terms = logs[block], z[block], in_q.view(np.complex128).T
        total[:] = terms[-1]
        for term in terms[-2::-1]:
            total *= variable
            total += term

    outermost = slice(np.searchsorted(cells, (TILES - 1) * PANELS), None)
    logs[outermost] -= log_q[outermost]
    z[order] = logs
    return z


def sort_keys(keys: IndexArray) -> tuple[IndexArray, NDArray[np.uint16]]:
    """The order that sorts small keys along the last axis, and the sorted keys."""
    short = keys.astype(np.uint16)  # which NumPy sorts by radix
    order = short.argsort(kind="stable")
    return order, np.take_along_axis(short, order, -1)


def runs(keys: NDArray[np.integer[Any]]) -> Iterator[tuple[int, slice]]:
    """Each run of equal keys, and where it lies."""
    starts = [0, *((keys[1:] != keys[:-1]).nonzero()[0] + 1).tolist()]
    spans = pairwise([*starts, len(keys)])
    return zip(keys[starts].tolist(), (slice(*span) for span in spans), strict=True)


def powers(base: NDArray[_Number], count: int) -> NDArray[_Number]:
    """base⁰, base¹, … along a new first axis."""
    rows = np.empty((count, *base.shape), base.dtype)
    rows[0], rows[1] = 1, base
    known = 2
    while known < count:
        more = min(known - 1, count - known)
        np.multiply(rows[1 : more + 1], rows[known - 1], out=rows[known : known + more])
        known += more
    return rows
