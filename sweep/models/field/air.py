"""Waves in the air over a sphere, by Olver's uniform form of the Hankel functions.

The rising wave is U = (−dt/dr)^−½ w(t), and the falling wave D has √π(Bi + iAi) in place of w.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import NDArray
from scipy.special import airy, airye

from sweep.core.arrays import ComplexArray, FloatArray
from sweep.models.field.geometry import wavenumber

_TURN = np.exp(2j * np.pi / 3)
_FAR = 9.0  # from this |t|, the asymptotic series (DLMF 9.7.2) hold to 1e-11
_K = np.arange(1.0, 12.0)
_U = np.cumprod([1.0, *((6 * _K - 5) * (6 * _K - 3) * (6 * _K - 1) / ((2 * _K - 1) * 216 * _K))])
_V = _U * [1.0, *((6 * _K + 1) / (1 - 6 * _K))]
_SHAPE = np.cumprod([1 / 3, *(2 * _K / (2 * _K + 3))])  # (C − s arccos s)/C³ in powers of C²


@dataclass(frozen=True)
class Air:
    """One frequency (Hz) over one effective earth radius (m)."""

    frequency: float
    radius: float

    @property
    def k(self) -> float:
        return wavenumber(self.frequency)

    def impedances(self, sine: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
        """Z_U and Z_U + Z_D at the ground. The sum is from the Wronskian: past S = 1 it cancels."""
        size = self.k * self.radius
        square, shape = _shape(sine)
        scale = (1.5 * size * shape) ** (1 / 3)  # −k/(dt/dr)
        slope, inverse_product = _airy_ratios(-(scale**2) * square)
        spreading = (1 / shape - 3 * sine**2) / np.where(square == 0, 1, square)
        spreading[np.abs(square) < 1e-6] = 1.8
        return 1j * (spreading / (6 * size) - slope / scale), 2 * inverse_product / scale

    def falling_over_rising(self, sine: FloatArray, altitude: float) -> ComplexArray:
        """D/U for a real sine of at most 1 at the ground."""
        radius = self.radius + altitude
        square, shape = _shape(sine * (self.radius / radius))
        ai, _, bi, _ = airy(-((1.5 * self.k * radius * shape) ** (2 / 3)) * square)
        return np.asarray((bi + 1j * ai) / (bi - 1j * ai))


def _shape(sine: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """C² and (C − s arccos s)/C³, which is smooth through s = 1."""
    square = (1 - sine) * (1 + sine)
    shape = np.empty_like(square)
    near = np.abs(square) < 0.05
    shape[near] = polyval(square[near], _SHAPE)
    cosine, far = np.sqrt(square[~near]), sine[~near]
    shape[~near] = (cosine - far * np.arccos(far)) / cosine**3
    return square, shape


def _airy_ratios(t: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
    """w′/w, and 1/(w·v) with v = √π(Bi + iAi)."""
    slope, inverse_product = np.empty_like(t), np.zeros_like(t)
    lit = (t.real < -_FAR) & (np.abs(t.imag) < -t.real)
    dark = (t.real > _FAR) & (np.abs(t.imag) < t.real / 4)
    root = np.sqrt(np.where(lit, -t, t)) * np.where(lit, 1j, 1)
    far, root = lit | dark, root[lit | dark]
    inverse_zeta = 1.5 / root**3
    envelope = polyval(inverse_zeta, _U)
    slope[far] = root * polyval(inverse_zeta, _V) / envelope
    inverse_product[far] = -1j * root / (envelope * polyval(-inverse_zeta, _U)) * lit[far]

    # Adding zero turns −0.0 into +0.0, for which SciPy takes the right branch.
    z = t[~far] * np.array([[1 / _TURN], [_TURN]]) + 0j
    ai, ai_prime, _, _ = airye(z)
    slope[~far] = ai_prime[0] / (ai[0] * _TURN)
    scaling = np.exp(2 / 3 * (z * np.sqrt(z)).sum(axis=0))
    inverse_product[~far] = scaling / (4 * np.pi * ai[0] * ai[1])
    return slope, inverse_product
