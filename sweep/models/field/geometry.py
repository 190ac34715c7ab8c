"""The ray of each hop, and the spreading over a sphere."""

from typing import NamedTuple

import numpy as np

from sweep.core.arrays import FloatArray
from sweep.errors import InputError

_AIR_INDEX, _LIGHT_SPEED = 1.000338, 299_792_458.0


def wavenumber(frequency: float) -> float:
    """k₁ of equation (6), per metre."""
    return 2 * np.pi * _AIR_INDEX / _LIGHT_SPEED * frequency


class Ray(NamedTuple):
    """Equations (4) and (5). Past the horizon, all but `detour` keep their values at it."""

    angle: FloatArray  # u, at the earth's centre, from the ground up to the reflection
    slant: FloatArray  # L
    sine: FloatArray  # of τ
    cosine: FloatArray
    detour: FloatArray  # D_j − d


def ray(
    hop: int, radius: FloatArray | float, height: FloatArray | float, distance: FloatArray
) -> Ray:
    """`radius` is the effective one."""
    top = radius + height
    widest = horizon(radius, height)
    angle = np.minimum(distance / (2 * hop * radius), widest)
    slant = np.sqrt(4 * radius * top * np.sin(angle / 2) ** 2 + height**2)
    # (r + h) cos u − r as a product, which does not cancel at the horizon.
    rise = 2 * top * np.sin((widest + angle) / 2) * np.sin((widest - angle) / 2)
    sine = np.minimum(top * np.sin(angle) / slant, 1)
    return Ray(angle, slant, sine, rise / slant, 2 * hop * (slant - radius * angle))


def log_spreading(distance: FloatArray, earth_radius: float) -> FloatArray:
    """ln G, with G = √(θ/sin θ)."""
    angle = distance / earth_radius
    return np.log(angle / np.sin(angle)) / 2


def horizon(radius: FloatArray | float, height: FloatArray | float) -> FloatArray:
    """u where the ray leaves the ground horizontally."""
    return np.asarray(np.arctan2(np.sqrt(height * (2 * radius + height)), radius))


def check_distance(distance: FloatArray, earth_radius: float) -> None:
    """Nearer the antipode, the wave that goes the other way round would matter."""
    longest, limit = distance.max(initial=0), 0.6 * np.pi * earth_radius
    if longest >= limit:
        raise InputError(
            f"distance = {longest / 1e3:g} km is too long for earth_radius = "
            f"{earth_radius / 1e3:g} km. It must be less than 0.6π radii, {limit / 1e3:g} km."
        )
