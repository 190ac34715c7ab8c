"""The last step of the grid path, and the only one that touches every point."""

import numpy as np

from sweep.core.arrays import FloatArray
from sweep.models.cutback.kernel.panels import IndexArray
from sweep.models.cutback.kernel.scattered import runs, sort_keys
from sweep.models.propagation.domain import Logs

_LONG_RUN = 32  # paths in one panel that are worth a matrix product of their own
_ROOM = 2**17  # points that stay in the processor's cache


def expand_panels(parts: FloatArray, panels: IndexArray, basis: FloatArray, out: Logs) -> None:
    """Fill [row, path] from `parts` [2, row, panel, term], `panels` and `basis` [term, path]."""
    rows, paths = out[0].shape
    changes = np.count_nonzero(panels[1:] != panels[:-1])
    if changes < parts.shape[2] or (changes * _LONG_RUN <= paths and rows >= 32):
        for panel, run in runs(panels):
            for coefficients, result in zip(parts, out, strict=True):
                np.matmul(coefficients[:, panel], basis[:, run], out=result[:, run])
        return

    order, sorted_panels = sort_keys(panels)
    spans, basis = list(runs(sorted_panels)), basis.take(order, axis=1)
    home = np.empty_like(order)
    home[order] = np.arange(paths)
    step = max(_ROOM // paths, 16)
    room = np.empty((min(step, rows), paths))
    for coefficients, result in zip(parts, out, strict=True):
        for start in range(0, rows, step):
            some = coefficients[start : start + step]
            for panel, run in spans:
                np.matmul(some[:, panel], basis[:, run], out=room[: len(some), run])
            # mode="clip" only spares NumPy a buffer.
            room[: len(some)].take(home, axis=1, out=result[start : start + step], mode="clip")
