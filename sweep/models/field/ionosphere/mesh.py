"""The altitudes at which the wave equations are stepped: one mesh serves every angle.

At night the whistler passes through the profile, so that any real top would reflect it. Above all
that can reflect, the mesh therefore leaves the real axis. The solutions are analytic there, and the
whistler decays. The mesh ends where a wave would lose so much, up and back, that any start will do.
"""

import math

import numpy as np

from sweep.core.arrays import ComplexArray, FloatArray
from sweep.models.field.air import Air
from sweep.models.field.ionosphere.plasma import Ionosphere, coefficients, wave_matrix

_STEP = 1.3  # in radians of the fastest wave
_ROUND_TRIP_LOSS = 21.0  # nepers
_EASING, _LONGEST = (
    12.0,
    2.5,
)  # nepers of loss in which a step grows e-fold, and by how much at most
_PROBE_SINES = (0.0, 0.75, 1.0)
_SPACING = 0.4  # of the altitudes probed, in units of 1/β
_TURN = 0.8  # how far the mesh leaves the real axis, likewise; ε has no pole that near
_PROBES = 12  # at a time
_MOST_PROBES = 50 * _PROBES


def mesh(ionosphere: Ionosphere, air: Air) -> ComplexArray:
    """From the top down to the ground."""
    upper, loss = _up_to_top(ionosphere, air)
    lower = np.linspace(0, upper[0], math.ceil(upper[0].real * ionosphere.beta / 2), endpoint=False)
    points = np.concatenate([lower, upper])
    while True:  # halve the cells that hide a resonance between their ends
        rate, sharpness = _rates(ionosphere, air, points)
        lengths = np.abs(np.diff(points))
        coarse = np.flatnonzero(np.maximum(sharpness[1:], sharpness[:-1]) * lengths > 1)
        if not coarse.size:
            break
        points = np.insert(points, coarse + 1, (points[coarse] + points[coarse + 1]) / 2)
    # An error high up comes down weakened by the loss on the way, so steps there can be longer.
    rate /= np.minimum(np.exp(np.interp(points.real, upper.real, loss) / _EASING), _LONGEST)
    total = np.concatenate([[0], np.cumsum((rate[1:] + rate[:-1]) / 2 * lengths)])
    marks = np.linspace(total[-1], 0, math.ceil(total[-1] / _STEP) + 1)
    return np.asarray(np.interp(marks, total, points))


def _up_to_top(ionosphere: Ionosphere, air: Air) -> tuple[ComplexArray, FloatArray]:
    """Altitudes, and the least that a wave loses on its way up to each and back."""
    spacing = _SPACING / ionosphere.beta
    real = ionosphere.height + spacing * np.arange(-8.0, _MOST_PROBES - 7)
    depth = np.clip(real - _last_reflection(ionosphere, air, real), 0, _TURN / ionosphere.beta)
    points = real - 1j * depth
    loss = np.zeros(1)
    for start in range(0, _MOST_PROBES, _PROBES):
        ends = points[start : start + _PROBES + 1]
        c = coefficients(ionosphere, air, ends)
        q = np.linalg.eigvals(np.array([wave_matrix(c, sine) for sine in _PROBE_SINES]))
        # The two rising waves must outgrow the two falling ones, at both ends of a cell.
        growth = np.sort((air.k * np.diff(ends)[:, None] * np.array([q[:, 1:], q[:, :-1]])).imag)
        gap = (growth[..., 2] - growth[..., 1]).min(axis=(0, 1))
        loss = np.append(loss, loss[-1] + np.cumsum(gap))
        if loss[-1] > _ROUND_TRIP_LOSS:
            below = int(np.argmax(loss > _ROUND_TRIP_LOSS))
            top = np.interp(_ROUND_TRIP_LOSS, loss, points[: len(loss)])
            return np.append(points[:below], top), np.append(loss[:below], _ROUND_TRIP_LOSS)
    raise AssertionError(f"{ionosphere} has no top at {air.frequency} Hz")


def _last_reflection(ionosphere: Ionosphere, air: Air, altitudes: FloatArray) -> float:
    """Above this, no resonance lies ahead, and a rising whistler's phase travels upward."""
    plasma, gyro, u = ionosphere.ratios(air.frequency, altitudes)
    vertical = max(abs(math.sin(math.radians(ionosphere.dip))), 1e-3)
    thin = plasma < 2 * (np.abs(u) + gyro * (1 + 1 / vertical))
    resonant = np.abs(ionosphere.susceptibility(air.frequency, altitudes)[2, 2]) < 4
    return float(altitudes[thin | resonant].max(initial=altitudes[0]) + altitudes[1] - altitudes[0])


def _rates(ionosphere: Ionosphere, air: Air, points: ComplexArray) -> tuple[FloatArray, FloatArray]:
    """Per metre: radians that a step must resolve, and how sharply ε₃₃ nears its zero."""
    c = coefficients(ionosphere, air, points)
    size = np.abs(c)
    # About the largest eigenvalue of T, for any sine up to 1.
    vertical = size[2] * np.maximum(np.abs(1 + c[3]), 1)
    horizontal = np.maximum(size[7], np.abs(c[7] + c[8]))
    coupled = np.sqrt((size[1] * np.maximum(np.abs(1 + c[3]), 1) + size[4]) * size[9])
    largest = size[0] + size[5] + np.sqrt(np.maximum(vertical, horizontal) + coupled)
    sharpness = ionosphere.beta * np.abs(1 - c[3] / c[8])
    # The profile's own steepness matters less where the plasma is thin: the error is of order 9.
    plasma = np.minimum(np.abs(c[2] - 1) + np.abs(1 - c[3] / c[8]), 1)
    steepness = ionosphere.beta * plasma ** (1 / 9)
    return air.k * np.maximum(largest, 1) + 3 * sharpness + steepness, sharpness
