"""The table over grounds × paths: three orders in which to sum its two variables.

Each takes x [group, path] and ln q [group, ground], and fills ln|g| and Δ [group, ground, path].
"""

from collections.abc import Callable

import numpy as np

from sweep.core.arrays import ComplexArray, FloatArray, slabs
from sweep.models.cutback.kernel.expansion import expand_panels
from sweep.models.cutback.kernel.panels import X_TERMS, locate_x, panels_spanned
from sweep.models.cutback.kernel.scattered import powers, runs, sort_keys
from sweep.models.cutback.kernel.table import load_table
from sweep.models.cutback.kernel.tiles import Q_TERMS, TILES, locate_q, place_in_tile
from sweep.models.propagation.domain import Logs

Product = Callable[[FloatArray, ComplexArray, Logs], None]

SCATTERED_NS = 120.0  # the cost of a point that shares nothing, on the scale of the costs below

# How much to work on at once, so that it stays in the processor's cache.
_GROUNDS = 1024
_POINTS = 2**16


def cheapest_product(grounds: int, paths: int, panels: int) -> tuple[Product, float]:
    """The order of work for this shape, and its rough cost in nanoseconds per point.

    The costs are constants, not timings, so that the same input always gives the same bits.
    """
    series = grounds * (250 + 70 * panels)
    points = grounds * paths
    costs: dict[Product, float] = {
        by_horner: series + 35 * points,
        by_panel: series + 3 * points + 30 * paths + 15_000 + 2_500 * panels,
        by_tile: 70 * grounds + 6 * points + 1_000 * paths + 200_000,
    }
    product = min(costs, key=costs.__getitem__)
    return product, costs[product] / points


def by_panel(x: FloatArray, log_q: ComplexArray, out: Logs) -> None:
    """Sum over q, then one matrix product for each panel of x: for many grounds and many paths."""
    for groups, grounds in slabs(log_q.shape, _GROUNDS):
        span = panels_spanned(x[groups])
        series = _series_in_x(log_q[groups, grounds], span)
        for group, coefficients in enumerate(series, groups.start):
            panels, places = locate_x(x[group])
            parts = np.array([coefficients.real, coefficients.imag])
            rows = out[0][group, grounds], out[1][group, grounds]
            expand_panels(parts, panels - span.start, powers(places, X_TERMS), rows)


def by_horner(x: FloatArray, log_q: ComplexArray, out: Logs) -> None:
    """Sum over q, then over x point by point: for a few grounds in each of many groups."""
    for groups, grounds in slabs(log_q.shape, _GROUNDS):
        xs, span = x[groups], panels_spanned(x[groups])
        series = _series_in_x(log_q[groups, grounds], span)
        terms = np.ascontiguousarray(series.reshape(-1, X_TERMS).T)
        starts = np.arange(0, terms.shape[1], len(span)).reshape(series.shape[:2]) - span.start
        log_amplitude, phase = out[0][groups, grounds], out[1][groups, grounds]
        for region in slabs(phase.shape, _POINTS // 8):
            panels, places = locate_x(xs[region[0], None, region[2]])
            index = starts[region[0], region[1], None] + panels
            variable = np.broadcast_to(places, index.shape).astype(np.complex128, order="C")
            total, gathered = terms[-1].take(index), np.empty_like(variable)
            for term in terms[-2::-1]:
                total *= variable
                total += term.take(index, out=gathered, mode="clip")
            log_amplitude[region], phase[region] = total.real, total.imag


def by_tile(x: FloatArray, log_q: ComplexArray, out: Logs) -> None:
    """Sum over x, then one matrix product for each tile of q: for many grounds and a few paths."""
    table = load_table().view(np.float64)
    for group, xs in enumerate(x):
        panels, places = locate_x(xs)
        basis = powers(places, X_TERMS).T
        series = np.empty((TILES, len(xs), 2 * Q_TERMS))
        for panel in np.unique(panels):
            series[:, panels == panel] = basis[panels == panel] @ table[:, panel]
        for (grounds,) in slabs(log_q.shape[1:], max(_POINTS // max(len(xs), 8), _GROUNDS)):
            logs = _sum_over_q(log_q[group, grounds], series.view(np.complex128), 1)
            out[0][group, grounds], out[1][group, grounds] = logs.real, logs.imag


def _series_in_x(log_q: ComplexArray, span: range) -> ComplexArray:
    """The coefficients [..., panel, power of x] at each q."""
    table = load_table()[:, span.start : span.stop].reshape(TILES, -1, Q_TERMS)
    return _sum_over_q(log_q.ravel(), table, X_TERMS).reshape(*log_q.shape, len(span), X_TERMS)


def _sum_over_q(log_q: ComplexArray, series: ComplexArray, terms: int) -> ComplexArray:
    """Evaluate `series` [tile, column, power of q] at each q. Each `terms` columns are one ln g."""
    order, tiles = sort_keys(locate_q(log_q))
    log_q = log_q.take(order)
    spans = list(runs(tiles))
    basis = powers(np.concatenate([place_in_tile(t, log_q[run]) for t, run in spans]), Q_TERMS).T
    sums = np.empty((len(order), series.shape[1]), np.complex128)
    for tile, run in spans:
        values = basis[run] @ series[tile].T
        if tile == TILES - 1:
            values[:, ::terms] -= log_q[run, None]
        sums[order[run]] = values
    return sums
