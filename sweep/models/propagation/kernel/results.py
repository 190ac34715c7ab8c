"""Large arrays of results: allocating them, and turning logarithms into levels."""

import math

import numpy as np

from sweep.core.arrays import DECIBELS_PER_NEPER, FloatArray

_HUGE_PAGE = 2**21 // 8  # in elements
WORTH_COMPILING = 2**16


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


def has_loops() -> bool:
    """Whether compiled loops can run here. Asking imports LLVM, so ask only when one would pay."""
    from sweep.models.propagation.kernel.compiler import can_compile

    return can_compile()


@np.errstate(under="ignore")
def exponential(logs: FloatArray, out: FloatArray) -> FloatArray:
    """For logs below 600. NumPy's own has vector instructions only where there is AVX-512."""
    is_plain = logs.flags.c_contiguous and out.flags.c_contiguous
    if not (logs.size >= WORTH_COMPILING and is_plain and has_loops()):
        return np.exp(logs, out=out)
    from sweep.models.propagation.kernel.loops import LANES, exponential_loop

    whole = out.size - out.size % LANES
    exponential_loop()(whole, logs, out)
    np.exp(logs.reshape(-1)[whole:], out=out.reshape(-1)[whole:])
    return out


def decibels_over(logs: FloatArray, reference: FloatArray) -> FloatArray:
    """`logs` in decibels plus `reference`, which has as many dimensions. Uses up `logs`."""
    is_one_row = reference.size == reference.shape[-1] == logs.shape[-1]
    if logs.size >= WORTH_COMPILING and is_one_row and logs.flags.c_contiguous and has_loops():
        from sweep.models.propagation.kernel.loops import decibel_loop

        row = np.ascontiguousarray(reference)
        decibel_loop()(logs.size // row.size, row.size, logs, row)
        return logs
    logs *= DECIBELS_PER_NEPER
    fits = np.broadcast(logs, reference).shape == logs.shape
    return np.add(logs, reference, out=logs if fits else None)
