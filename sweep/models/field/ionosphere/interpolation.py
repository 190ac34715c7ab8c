"""A costly analytic function at many points of a line, from Chebyshev panels."""

from collections.abc import Callable, Iterable
from itertools import pairwise

import numpy as np

from sweep.core.arrays import ComplexArray

ORDER = 32
_RELATIVE, _ABSOLUTE = 1e-8, 1e-10

_ANGLES = (np.arange(ORDER) + 0.5) * np.pi / ORDER
_NODES = np.cos(_ANGLES)
_WEIGHTS = np.sin(_ANGLES) * (-1.0) ** np.arange(ORDER)  # of the barycentric formula
_LAST_COEFFICIENTS = np.cos(np.outer(_ANGLES, np.arange(ORDER - 3, ORDER))) * (2 / ORDER)


def interpolated(
    function: Callable[[ComplexArray], ComplexArray], points: ComplexArray, cuts: Iterable[int]
) -> ComplexArray:
    """`function`, a 2×2 matrix, at `points`. The first panels end at the indices `cuts`.

    A panel is halved until its series has converged, or until it holds so few points that
    they are computed directly.
    """
    values = np.empty((2, 2, len(points)), np.complex128)
    panels = [slice(*ends) for ends in pairwise(sorted({0, *cuts, len(points)}))]
    while panels:
        small = [panel for panel in panels if panel.stop - panel.start <= 1.5 * ORDER]
        large = [panel for panel in panels if panel not in small]
        direct = np.r_[(*small, slice(0, 0))]
        nodes = [_nodes(points[panel]) for panel in large]
        found = function(np.concatenate([*nodes, points[direct]]))
        values[..., direct] = found[..., len(large) * ORDER :]
        panels = []
        for i, panel in enumerate(large):
            samples = found[..., i * ORDER : (i + 1) * ORDER].reshape(4, ORDER)
            error = np.abs(samples @ _LAST_COEFFICIENTS).max()
            if error <= _RELATIVE * np.abs(samples).max() + _ABSOLUTE:
                gaps = points[panel] - nodes[i][:, None]
                weights = _WEIGHTS[:, None] / np.where(gaps == 0, 1e-100, gaps)
                values[..., panel] = (samples @ weights / weights.sum(axis=0)).reshape(2, 2, -1)
            else:
                middle = (panel.start + panel.stop) // 2
                panels += [slice(panel.start, middle), slice(middle, panel.stop)]
    return values


def _nodes(points: ComplexArray) -> ComplexArray:
    return np.asarray((points[0] + points[-1]) / 2 + (points[-1] - points[0]) / 2 * _NODES)
