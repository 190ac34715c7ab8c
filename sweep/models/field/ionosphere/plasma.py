"""The magnetised plasma, and the matrix T of the wave equations d/dr = −ikT within it.

x lies along the path, y to its left and z up. T acts on r·(Hy, −Ey, Ex, Hx), with H in units of E.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sweep.core.arrays import ComplexArray
from sweep.models.field.air import Air
from sweep.models.field.ionosphere.profile import collision_ratio, plasma_ratio

_GYRO_CONSTANT = 2.799248983e10  # e/(2πm_e), in Hz per tesla


class Ionosphere(NamedTuple):
    height: float
    beta: float
    magnetic_field: float
    dip: float
    azimuth: float

    def ratios(self, frequency: float, altitude: NDArray[Any]) -> tuple[Any, float, Any]:
        """X, Y and U = 1 − iZ of magneto-ionic theory."""
        return (
            plasma_ratio(self.height, self.beta, frequency, altitude),
            _GYRO_CONSTANT * self.magnetic_field / frequency,
            1 - 1j * collision_ratio(frequency, altitude),
        )

    def susceptibility(self, frequency: float, altitude: NDArray[Any]) -> ComplexArray:
        """ε − 1, indexed by row, column and altitude."""
        plasma, gyro, u = self.ratios(frequency, altitude)
        dip, azimuth = math.radians(self.dip), math.radians(self.azimuth % 360)
        level = gyro * math.cos(dip)
        x, y, z = level * math.cos(azimuth), level * math.sin(azimuth), -gyro * math.sin(dip)
        parts = np.array(
            [np.eye(3), [[0, -z, y], [z, 0, -x], [-y, x, 0]], np.outer([x, y, z], [x, y, z])]
        )
        weights = np.array([-u, np.full_like(u, 1j), 1 / u]) * (plasma / (u * u - gyro**2))
        return np.asarray((parts.reshape(3, 9).T @ weights).reshape(3, 3, -1))


def coefficients(ionosphere: Ionosphere, air: Air, altitude: NDArray[Any]) -> ComplexArray:
    """What multiplies the powers of S in T, in the order that `wave_matrix` reads them."""
    (e11, e12, e13), (e21, e22, e23), (e31, e32, e33) = ionosphere.susceptibility(
        air.frequency, altitude
    )
    local = air.radius / (air.radius + altitude) + 0j  # s/S
    inverse = 1 / (1 + e33)
    e31, e32 = e31 * inverse, e32 * inverse
    return np.array(
        [
            *(-local * e13 * inverse, e13 * e32 - e12, 1 + e11 - e13 * e31),
            *(-(local**2) * inverse, local * e32, -local * e31),
            *(local * e23 * inverse, 1 + e22 - e23 * e32, -(local**2), e23 * e31 - e21),
        ]
    )


def wave_matrix(c: ComplexArray, sine: float) -> ComplexArray:
    """T at each altitude of the coefficients `c`, with the matrix indices last."""
    zero, one = np.zeros_like(c[0]), np.ones_like(c[0])
    rows = [
        [sine * c[0], c[1], c[2], zero],
        [zero, zero, zero, one],
        [1 + sine**2 * c[3], sine * c[4], sine * c[5], zero],
        [sine * c[6], c[7] + sine**2 * c[8], c[9], zero],
    ]
    return np.moveaxis(np.array(rows), -1, 0)
