"""The table at unrelated points: sort them by cell, then one matrix product for each cell."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from sweep.core.arrays import ComplexArray, FloatArray, IndexArray
from sweep.models.propagation.kernel.table import Q_TERMS, Table

_Number = TypeVar("_Number", np.float64, np.complex128)
BATCH = 2**17  # points to pass at once: enough to fill the cells, and a few megabytes
_BLOCK = 2048  # points whose powers stay in the processor's cache


def log_scattered(table: Table, x: FloatArray, log_q: ComplexArray) -> ComplexArray:
    """The table's logarithm at each pair of two flat arrays."""
    tiles, per_tile = table.tiles, len(table.panels)
    panels, places = table.panels.locate(table.variable(x))
    in_tiles = tiles.locate(log_q)
    order, cells = sort_keys(in_tiles * per_tile + panels)
    places, z = places.take(order), tiles.place(in_tiles, log_q).take(order)

    by_cell = table.coefficients.view(np.float64).reshape(-1, table.x_terms, 2 * Q_TERMS)
    logs = np.empty_like(log_q)
    room = np.empty((min(_BLOCK, len(x)), 2 * Q_TERMS))
    for start in range(0, len(x), _BLOCK):
        block = slice(start, start + _BLOCK)
        x_powers = powers(places[block], table.x_terms).T
        in_q = room[: len(x_powers)]
        for cell, run in runs(cells[block]):
            np.matmul(x_powers[run], by_cell[cell], out=in_q[run])
        total, variable, terms = logs[block], z[block], in_q.view(np.complex128).T
        total[:] = terms[-1]
        for term in terms[-2::-1]:
            total *= variable
            total += term

    z[order] = logs
    if tiles.infinite:
        np.subtract(z, log_q, out=z, where=in_tiles == tiles.infinite)
    return z


def sort_keys(keys: IndexArray) -> tuple[IndexArray, NDArray[np.uint16]]:
    """The order that sorts small keys along the last axis, and the sorted keys."""
    short = keys.astype(np.uint16)  # which NumPy sorts by radix
    order = short.argsort(kind="stable")
    return order, np.take_along_axis(short, order, -1)


def inverse(order: IndexArray) -> IndexArray:
    """Where `order` puts each element."""
    places = np.empty_like(order)
    places[order] = np.arange(len(order))
    return places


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
