"""Where the horizon crosses a view."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq

from sweep.core.arrays import FloatArray
from sweep.core.spec import Spec
from sweep.models.propagation.geometry import horizon_distance
from sweep.plots.view import View


def is_beyond(view: View) -> NDArray[np.bool_]:
    """Whether each point of the view lies in the shadow."""
    return np.broadcast_to(_excess(view.spec, view.mesh) > 0, view.shape)


def constant_horizon(view: View) -> float | None:
    """d_H in metres, if the whole picture has the same."""
    if view.spec.is_reduced:
        return None
    mesh = view.mesh
    distances = horizon_distance(mesh["alpha"], mesh["height"], view.spec.solver)
    return float(distances.flat[0]) if distances.min() == distances.max() else None


def crossings(view: View) -> FloatArray:
    """For each row, the value of `view.along` at the horizon; NaN if it is not in the picture."""
    found = np.full(view.shape[0], np.nan)
    axis, mesh = view.along.axis, view.mesh
    inputs = ("x",) if view.spec.is_reduced else ("alpha", "height", "distance")
    if axis is None or axis not in inputs:
        return found
    others = {name: np.broadcast_to(mesh[name], view.shape) for name in inputs if name != axis}
    if any(np.ptp(values, axis=1).any() for values in others.values()):
        return found  # cases, each with a horizon of its own

    def excess(value: float, row: int) -> float:
        point = {name: values[row, 0] for name, values in others.items()}
        return float(_excess(view.spec, {**point, axis: np.asarray(value)}))

    low, high = view.along.values[[0, -1]]
    for row in range(len(found)):
        ends = excess(low, row), excess(high, row)
        if min(ends) <= 0 <= max(ends) and ends[0] != ends[1]:
            found[row] = brentq(excess, low, high, args=(row,))
    return found


def _excess(spec: Spec, axes: Mapping[str, FloatArray]) -> FloatArray:
    """Negative before the horizon and positive beyond it; monotonic in each axis."""
    if spec.is_reduced:
        return axes["x"]
    return axes["distance"] - horizon_distance(axes["alpha"], axes["height"], spec.solver)
