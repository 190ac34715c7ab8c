"""Interpolation of a level and a wrapped phase, which together are one complex number.

Where waves interfere, the complex number is smooth, while its level has nulls and its phase jumps.
A single wave is the opposite: its level is smooth even where its phase turns many times between
two nodes, and a chord between those phasors would invent a null. So both are interpolated, the
complex number and its logarithm, and the one that bends less around the point gets more weight.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep.core.arrays import DECIBELS_PER_NEPER, FloatArray
from sweep.lookup.stencil import Stencil

REACH = 4  # nodes along each axis, to see the bend at both ends of an interval

# A blend, where a switch would make the result jump. Half the bend has 16 times the weight.
_BLEND_POWER = 4


def interpolate_complex(
    decibels: FloatArray | None, phase: FloatArray, stencils: list[Stencil]
) -> tuple[FloatArray | None, FloatArray]:
    """The values at the nodes have a dimension for each stencil, and then one for the points."""
    level = None if decibels is None else decibels / DECIBELS_PER_NEPER
    with np.errstate(all="ignore"):
        for stencil in stencils:
            level, phase = _along_first(level, phase, stencil)
        return None if level is None else level * DECIBELS_PER_NEPER, wrapped(phase)


def wrapped(phase: FloatArray) -> FloatArray:
    """The same angle within ±π."""
    return phase - 2 * np.pi * np.round(phase / (2 * np.pi))


def _along_first(
    level: FloatArray | None, phase: FloatArray, stencil: Stencil
) -> tuple[FloatArray | None, FloatArray]:
    if len(phase) == 1:
        return None if level is None else level[0], phase[0]
    shape = (len(phase), *(1,) * (phase.ndim - 2), -1)
    weights, offsets = stencil.weights.reshape(shape), stencil.offsets.reshape(shape)

    def at_point(values: NDArray[Any]) -> Any:
        return np.where(weights == 0, 0, weights * values).sum(axis=0)

    turns = np.nan_to_num(np.round(np.diff(phase, axis=0, prepend=phase[:1]) / (2 * np.pi)))
    phase = phase - 2 * np.pi * turns.cumsum(axis=0)
    new_phase = at_point(phase)
    if level is None:
        return None, new_phase
    new_level = at_point(level)
    if len(phase) < 3:
        return new_level, new_phase

    field = np.exp(level - new_level + 1j * (phase - new_phase))
    correction = np.log(at_point(field))
    is_cubic = stencil.width == REACH
    field_bend = _differences(field, offsets)[-1 if is_cubic else 0]

    def share_of(change: FloatArray, own: FloatArray) -> FloatArray:
        second, *third = _differences(own, offsets)
        # Beside a null the third difference can vanish by symmetry, while the error is largest.
        bend = np.maximum(second**1.5, third[0]) if is_cubic else second
        change = change / (1 + (field_bend / bend) ** _BLEND_POWER)
        return np.where(np.isfinite(change), change, 0)

    return (
        new_level + share_of(correction.real, level),
        new_phase + share_of(correction.imag, phase),
    )


def _differences(values: NDArray[Any], offsets: FloatArray) -> list[FloatArray]:
    """The size of the largest known divided difference of each order, from the second."""
    sizes = []
    for order in range(1, len(offsets)):
        values = np.diff(values, axis=0) / (offsets[order:] - offsets[:-order])
        sizes.append(np.fmax.reduce(abs(values)))
    return sizes[1:]
