"""The last step on a grid: from a polynomial for each row and panel to the value at every path."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep.core.arrays import ComplexArray, FloatArray, IndexArray
from sweep.models.propagation.kernel.cells import Panels
from sweep.models.propagation.kernel.mesh import Destination

_LONG_LINE = 96  # rising paths that are worth a pass of their own through the panels


class Expansion:
    """The compiled loop takes lines of paths whose angles rise and whose results are adjacent.

    A row that consists of such lines, as one for each height, is written in place. Any other is
    sorted into one line, and its results are then put in order.
    """

    def __init__(
        self,
        panels: Panels,
        scale: FloatArray,
        angle: FloatArray,
        shape: tuple[int, ...],
        out: Destination,
    ) -> None:
        from sweep.models.propagation.kernel.loops import LANES

        self.span = panels.spanned(scale, angle)
        self.panels = self.span.stop - self.span.start
        self._ends = np.append(panels.edges[1:][self.span][:-1], np.inf)
        self._places = panels.slopes[self.span], panels.shifts[self.span]
        self._scale, self._angle, self._shape = scale, angle, shape
        self._results = out.whole.reshape(2, -1)
        self.row_offsets, path_offsets = out.offsets()

        paths = shape[3]
        angles = np.broadcast_to(angle, (len(angle), 1, 1, paths))[:, 0, 0]
        length, sorted_at = _line_length(angles, path_offsets), np.empty(angles.shape, np.intp)
        self._reorder = not length
        if self._reorder:
            length, rising = paths, angles.argsort(kind="stable")
            angles = np.take_along_axis(angles, rising, 1)
            np.put_along_axis(sorted_at, rising, np.arange(paths), 1)
        lines = np.full((angles.size // length, length + LANES), np.inf)
        lines[:, :length] = angles.reshape(-1, length)
        self._sizes = paths // length, length, self.panels
        self._paths = lines, sorted_at, path_offsets, np.empty(2 * (length + LANES))
        self._scales = self._by_row(scale)
        self._cases = self._by_row(np.arange(len(angle)).reshape(-1, 1, 1, 1))

    def panels_needed(self) -> tuple[IndexArray, IndexArray]:
        """Within the span, the first panel that each row meets and the one after its last."""
        least, most = (end(self._angle, axis=3, keepdims=True) for end in (np.min, np.max))
        first, last = (self._ends.searchsorted(self._scale * a, "right") for a in (least, most))
        return self._by_row(first), self._by_row(last + 1)

    def fill(
        self,
        rows: IndexArray,
        series: ComplexArray,
        chosen: IndexArray,
        starts: IndexArray,
        layouts: IndexArray,
    ) -> None:
        """Row i takes the coefficients `series[chosen[i]]`, of the powers of its place in a panel.

        Those of panel p begin at `starts[layouts[i], p]`, and end where the next begin.
        """
        from sweep.models.propagation.kernel.loops import polynomial_loop

        polynomial_loop(reorder=self._reorder)(
            *(len(rows), *self._sizes, self._ends, *self._places, *self._paths, *self._results),
            *(series.view(np.float64), starts, chosen * series.shape[1], layouts),
            *(self._scales.take(rows), self._cases.take(rows)),
            self.row_offsets.take(np.append(rows, rows[-1])),
        )

    def _by_row(self, values: NDArray[Any]) -> NDArray[Any]:
        return np.broadcast_to(values, (*self._shape[:3], 1)).ravel()


def _line_length(angles: FloatArray, offsets: IndexArray) -> int:
    """The length of the lines into which the paths fall as they are, or 0 if they do not."""
    breaks = np.flatnonzero((np.diff(angles) < 0).any(axis=0) | (np.diff(offsets) != 1)) + 1
    length = int(np.gcd.reduce(breaks, initial=len(offsets)))
    return length if length >= min(_LONG_LINE, len(offsets)) else 0
