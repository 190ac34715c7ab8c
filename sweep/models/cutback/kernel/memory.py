"""Arrays for results."""

import math

import numpy as np

from sweep.core.arrays import FloatArray

_HUGE_PAGE = 2**21 // 8  # in elements


def result_array(shape: tuple[int, ...]) -> FloatArray:
    """`np.empty`, but a large array starts on a huge page.

    NumPy asks Linux for huge pages and gets only those that an array covers whole. Faulting in
    the small pages at its two ends would cost half as much again as computing a grid.
    """
    size = math.prod(shape)
    if size < 2 * _HUGE_PAGE:
        return np.empty(shape)
    room = np.empty(size + 2 * _HUGE_PAGE)
    start = -(room.ctypes.data // 8) % _HUGE_PAGE
    return room[start : start + size].reshape(shape)
