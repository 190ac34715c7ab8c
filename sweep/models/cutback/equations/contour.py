"""The Fock integral (11) by quadrature, on a contour chosen so that it hardly cancels."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial.hermite import hermgauss
from numpy.polynomial.legendre import leggauss

from sweep.core.arrays import ComplexArray, FloatArray
from sweep.models.propagation.airy import airy_w, airy_w_envelope
from sweep.models.propagation.roots import estimate_roots

MAX_X = 6 + 1e-9  # with room for rounding in x
MAX_X_INDUCTIVE = 4.0  # beyond it the contour dips below the real axis, where such q put a pole
_SADDLE_X = -6.0


class _Band(NamedTuple):
    """For low < x ≤ high: two rays from `vertex`, at angles in degrees, cut up in `step`s."""

    low: float
    high: float
    vertex: complex
    inward: float
    outward: float
    step: float


_BANDS = (
    _Band(_SADDLE_X, -4, -25, -135, 45, 8),
    _Band(-4, -2, -9, -135, 45, 4),
    _Band(-2, MAX_X_INDUCTIVE, -0.7, -135, 15, 0.9),
    _Band(MAX_X_INDUCTIVE, MAX_X, -0.4j, -135, 0, 0.5),
)


def log_integral(x: FloatArray, q: ComplexArray) -> ComplexArray:
    """ln|g| + iΔ for each q (rows) at each x, for Im q ≤ 0; NaN where x > `MAX_X`.

    `x` is one row that every q shares, or a column with one x for each q.
    """
    g = reduced_integral(x, q)
    # Δ is the argument of g that lies nearest to a rough guess, from the first root's rate.
    drift = np.maximum(x, 0) * estimate_roots(q, 1).real
    turn = np.where(x > 0, drift + _phase_lag(q)[:, None], 0)
    logs: ComplexArray = np.log(np.abs(g)) + 1j * (np.angle(g * np.exp(1j * turn)) - turn)
    return logs


def reduced_integral(x: FloatArray, q: ComplexArray) -> ComplexArray:
    """g, divided by exp(ix³/3) where x < 0. Shapes are as for `log_integral`."""
    g = np.full((len(q), x.shape[1]), complex(np.nan, np.nan))
    shared, at = len(x) == 1, x.ravel()
    for band in (None, *_BANDS):
        inside = at <= _SADDLE_X if band is None else (band.low < at) & (at <= band.high)
        if not inside.any():
            continue
        tops, w, w_prime = (
            _saddle_rule(at[inside]) if band is None else _band_rule(at[inside], band)
        )
        if not shared:
            g[inside, 0] = (tops / (w_prime - q[inside, None] * w)).sum(axis=1)
        elif band is None:
            g[:, inside] = (tops / (w_prime - q[:, None, None] * w)).sum(axis=2)
        else:
            g[:, inside] = (1 / (w_prime - q[:, None] * w)) @ tops.T
    return g


def _phase_lag(q: ComplexArray) -> FloatArray:
    """Roughly −Δ at the horizon."""
    lag: FloatArray = np.angle(1 + q * np.exp(2j * np.pi / 3))
    return lag


def _band_rule(x: FloatArray, band: _Band) -> tuple[ComplexArray, ComplexArray, ComplexArray]:
    """The weighted numerators at each x, and w and w′, on the band's fixed nodes."""
    t, weights, w, w_prime = _band_nodes(band)
    column = x[:, None]
    return weights * np.exp(-1j * (column * t + np.minimum(column, 0) ** 3 / 3)), w, w_prime


@cache
def _band_nodes(band: _Band) -> tuple[ComplexArray, ComplexArray, ComplexArray, ComplexArray]:
    index = np.arange(15)
    edges = band.step * (index + index**2 / 10)
    nodes, weights = leggauss(16)
    halves = np.diff(edges)[:, None] / 2
    lengths, spans = (edges[:-1, None] + halves * (nodes + 1)).ravel(), (halves * weights).ravel()
    near = lengths < 60
    directions = np.exp(1j * np.radians([[band.inward], [band.outward]]))
    t = np.asarray(band.vertex + directions * lengths[near], np.complex128).ravel()
    dt = (directions * [[-1], [1]] * spans[near]).ravel()
    w, w_prime = airy_w(t)
    sizes = np.outer([band.low, band.high], t.imag) - np.log(np.abs(w))
    keep = (sizes > sizes.max(axis=1, keepdims=True) - 46).any(axis=0)
    return t[keep], dt[keep] / np.sqrt(np.pi), w[keep], w_prime[keep]


def _saddle_rule(x: FloatArray) -> tuple[ComplexArray, ComplexArray, ComplexArray]:
    """As `_band_rule`, through the saddle t = −x² of each x.

    With t = −(|x| + u)², the exponent is exactly i(x³/3 + |x|u² + ⅔u³): x³/3 is never formed.
    """
    nodes, weights = _hermite_rule()
    depth = -x[:, None]
    u = nodes * np.exp(1j * np.pi / 4) / np.sqrt(depth)
    s = depth + u
    tops = weights * 2j * s * np.sqrt(s / (np.pi * depth)) * np.exp(2j / 3 * u * u * u)
    return tops, *airy_w_envelope(s)


@cache
def _hermite_rule() -> tuple[FloatArray, FloatArray]:
    return hermgauss(28)
