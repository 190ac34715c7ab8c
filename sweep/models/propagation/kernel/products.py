"""A table over a block of grounds × paths, and the choice of which variable to sum first."""

from collections.abc import Callable

import numpy as np

from sweep.core.arrays import FloatArray, slabs
from sweep.models.propagation.kernel.expansion import Expansion
from sweep.models.propagation.kernel.mesh import Block, Destination
from sweep.models.propagation.kernel.results import has_loops
from sweep.models.propagation.kernel.scattered import (
    BATCH,
    inverse,
    log_scattered,
    powers,
    runs,
    sort_keys,
)
from sweep.models.propagation.kernel.table import Q_TERMS, Table

Way = Callable[[Table, Block, Destination], None]

SCATTERED_NS = 120.0  # the cost of a point that shares nothing, on the scale of the costs below

_ROWS = 2048  # how many to work on at once, so that they stay in the processor's cache
_MOST_PANELS = 32  # with at most 64 tiles, a tile and two panels make a key of 16 bits


def fill_from_table(table: Table, block: Block, out: Destination) -> None:
    """For a block whose q does not vary with the path. Takes the way with the least rough cost.

    The costs, in nanoseconds, are constants and not timings, so that the same input always gives
    the same bits. Those of `by_panel` also keep a small call from compiling anything.
    """
    cases, frequencies, grounds, paths = block.shape
    groups, span = cases * frequencies, table.panels.spanned(*_factors(table, block))
    rows = groups * grounds
    costs: dict[Way, float] = {
        by_point: SCATTERED_NS * rows * paths,
        by_panel: rows * (100 + 100 * (span.stop - span.start) + 2 * paths)
        + 30 * cases * paths
        + 400_000,
        by_tile: rows * (70 + 5 * paths) + groups * (1_000 * paths + 200_000),
    }
    way = min(costs, key=costs.__getitem__)
    (way if way is by_point or has_loops() else by_point)(table, block, out)


def by_point(table: Table, block: Block, out: Destination) -> None:
    """Share nothing."""
    with out.contiguous(block.shape) as (real, imaginary):
        for region in slabs(block.shape, BATCH):
            batch = block.within(region)
            x, log_q = np.broadcast_arrays(batch.x(), batch.log_q())
            logs = log_scattered(table, x.ravel(), log_q.ravel()).reshape(x.shape)
            real[region], imaginary[region] = logs.real, logs.imag


def by_panel(table: Table, block: Block, out: Destination) -> None:
    """Sum over q once for each row, then over x at each point: for all but the shortest rows."""
    expansion = Expansion(table.panels, *_factors(table, block), block.shape, out)
    log_q = np.broadcast_to(block.log_q(), (*block.shape[:3], 1)).ravel()
    firsts, stops = expansion.panels_needed()
    tiles = table.tiles.locate(log_q)
    places = table.tiles.place(tiles, log_q)
    kinds = (tiles * _MOST_PANELS + firsts) * _MOST_PANELS + stops
    terms, in_table = table.packed
    in_table = in_table[:, expansion.span.start : expansion.span.stop + 1]
    starts = in_table - in_table[:, :1]
    series = np.empty((min(_ROWS, len(kinds)), starts.max()), np.complex128)
    in_memory_order = expansion.row_offsets.argsort(kind="stable")
    for (batch,) in slabs(kinds.shape, _ROWS):
        rows = in_memory_order[batch]
        order, sorted_kinds = sort_keys(kinds.take(rows))
        sorted_rows = rows.take(order)
        basis = powers(places.take(sorted_rows), Q_TERMS).T
        for kind, run in runs(sorted_kinds):
            tile, needs = divmod(kind, _MOST_PANELS**2)
            first, stop = divmod(needs, _MOST_PANELS)
            needed = series[run, starts[tile, first] : starts[tile, stop]]
            np.matmul(basis[run], terms[in_table[tile, first] : in_table[tile, stop]].T, out=needed)
            if tile == table.tiles.infinite:
                series[run, starts[tile, first:stop]] -= log_q[sorted_rows[run], None]
        expansion.fill(rows, series, inverse(order), starts, tiles.take(rows))


def by_tile(table: Table, block: Block, out: Destination) -> None:
    """Sum over x once for each path and tile, then over q at each point: for a few paths."""
    from sweep.models.propagation.kernel.loops import PATH_LANES, complex_polynomial_loop

    x, log_q = block.factored()
    paths = x.shape[1]
    x = np.hstack([x, x[:, -1:].repeat(-paths % PATH_LANES, axis=1)])
    with out.contiguous((len(x), -1, paths)) as results:
        for group, xs in enumerate(x):
            in_q = _series_in_q(table, xs).reshape(-1, PATH_LANES, 2 * Q_TERMS)
            in_q = np.ascontiguousarray(in_q.swapaxes(1, 2))
            for (grounds,) in slabs(log_q.shape[1:], 4 * _ROWS):
                log_qs = np.ascontiguousarray(log_q[group, grounds])
                tiles = table.tiles.locate(log_qs)
                places = table.tiles.place(tiles, log_qs)
                constants = np.zeros_like(log_qs)
                if table.tiles.infinite:
                    np.negative(log_qs, out=constants, where=tiles == table.tiles.infinite)
                complex_polynomial_loop(Q_TERMS)(
                    *(len(tiles), paths, len(xs), in_q, tiles),
                    *(places.view(np.float64), constants.view(np.float64)),
                    *(result[group, grounds] for result in results),
                )


def _factors(table: Table, block: Block) -> tuple[FloatArray, FloatArray]:
    return table.variable(block.scale), table.variable(block.angle)


def _series_in_q(table: Table, x: FloatArray) -> FloatArray:
    """The coefficients [tile, x, power of q × real or imaginary]."""
    panels, places = table.panels.locate(table.variable(x))
    basis, parts = powers(places, table.x_terms).T, table.coefficients.view(np.float64)
    series = np.empty((len(table.tiles), len(x), 2 * Q_TERMS))
    for panel in set(panels.tolist()):
        series[:, panels == panel] = basis[panels == panel] @ parts[:, panel]
    return series
