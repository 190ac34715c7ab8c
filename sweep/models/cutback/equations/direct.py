"""`contour` and `residue` over arrays, in pieces that keep their memory small."""

import numpy as np

from sweep.core.arrays import ComplexArray, FloatArray
from sweep.models.cutback.equations.contour import log_integral
from sweep.models.cutback.equations.residue import log_series
from sweep.models.propagation.kernel.blas import one_blas_thread
from sweep.models.propagation.options import Method

_PAIRS = 1024  # each holds a few hundred nodes or roots
_SHARED = 16  # from this many pairs on, sharing nodes or roots repays a loop in Python


@one_blas_thread()
def log_direct(method: Method, x: FloatArray, q: ComplexArray) -> ComplexArray:
    """ln|g| + iΔ as [group, ground, path], from x [group, path] and q [group, ground]."""
    (groups, paths), grounds = x.shape, q.shape[1]
    logs = np.empty((groups, grounds, paths), np.complex128)
    if method == "contour" and grounds * paths >= _SHARED:
        rows = min(grounds, 128)
        columns = min(_PAIRS, 16 * _PAIRS // rows)
        for group in range(groups):
            for row in _pieces(grounds, rows):
                for column in _pieces(paths, columns):
                    logs[group, row, column] = log_integral(x[None, group, column], q[group, row])
        return logs

    width = 1 if method == "contour" else min(paths, 4 * _PAIRS)
    function = log_integral if method == "contour" else log_series
    by_q, flat_q = logs.reshape(-1, paths), q.ravel()
    group_of = np.arange(q.size) // grounds
    for row in _pieces(q.size, min(_PAIRS, 4 * _PAIRS // width)):
        for column in _pieces(paths, width):
            by_q[row, column] = function(x[group_of[row], column], flat_q[row])
    return logs


def _pieces(length: int, size: int) -> list[slice]:
    return [slice(start, start + size) for start in range(0, length, size)]
