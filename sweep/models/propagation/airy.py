"""Fock's Airy function w(t) = √π (Bi t − i Ai t), equations (12) and (13)."""

import numpy as np
from numpy.polynomial.polynomial import polyval

from sweep.core.arrays import ComplexArray

_TURN = np.exp(-2j * np.pi / 3)
_SCALE = 2 * np.sqrt(np.pi) * np.exp(-1j * np.pi / 6)

# The coefficients u_k and v_k of Airy's asymptotic series (DLMF 9.7.2).
_K = np.arange(1.0, 12.0)
_U = np.cumprod([1.0, *((6 * _K - 5) * (6 * _K - 3) * (6 * _K - 1) / ((2 * _K - 1) * 216 * _K))])
_V = _U * [1.0, *((6 * _K + 1) / (1 - 6 * _K))]


def airy_w(t: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
    """w(t) and w′(t)."""
    from scipy.special import airy  # slow to import, and the default method never needs it

    # Adding zero turns −0.0 into +0.0: SciPy takes the wrong branch at −2 − 0.0i.
    ai, ai_prime, _, _ = airy(t * _TURN + 0j)
    return _SCALE * ai, _SCALE * _TURN * ai_prime


def airy_w_envelope(s: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
    """w and w′ at t = −s², both times √s·exp(i(⅔s³ + π/4)). For |s| > 4 near the positive axis."""
    inverse_zeta = 1.5j / (s * s * s)
    return polyval(inverse_zeta, _U), 1j * s * polyval(inverse_zeta, _V)
