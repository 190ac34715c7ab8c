"""A reduced table: a cubic spline over x, ln|q| and arg q."""

from collections.abc import Mapping

import numpy as np
from scipy.interpolate import NdBSpline, make_interp_spline

from sweep.core.arrays import FloatArray
from sweep.core.spec import REDUCED_AXES, Spec
from sweep.lookup.grid import Points, Values, part_of
from sweep.models.propagation.domain import AXES
from sweep.models.propagation.options import SolverOptions
from sweep.models.propagation.variables import fock_variables

_BATCH = 2**14  # points whose temporaries stay in the processor's cache


def reduced_points(points: Points, solver: SolverOptions) -> Values:
    sigma, epsilon, alpha, height, frequency, distance = (points[axis] for axis in AXES)
    x, q = fock_variables(sigma, epsilon, alpha, height, frequency, distance, solver)
    return dict(zip(REDUCED_AXES, (x, np.log(np.abs(q)), np.angle(q)), strict=True))


class ReducedSpline:
    """The tensor product of not-a-knot splines.

    The third derivative of Δ jumps at x = 0. So may a cubic spline's at any knot, and a table has
    one there.
    """

    def __init__(self, spec: Spec, values: Mapping[str, FloatArray]) -> None:
        self._solver = spec.solver
        self._variables = tuple(values)
        coefficients = np.stack([*values.values()], axis=-1, dtype=np.float64)
        knots = []
        for position, axis in enumerate(REDUCED_AXES):
            spline = make_interp_spline(spec.axes[axis], coefficients, k=3, axis=position)
            knots.append(spline.t)
            coefficients = np.moveaxis(spline.c, 0, position)
        self._spline = NdBSpline(tuple(knots), coefficients, 3, extrapolate=False)

    def __call__(self, points: Points) -> Values:
        """At points given by their six physical values."""
        count = len(points["distance"])
        values = {name: np.empty(count) for name in self._variables}
        for start in range(0, count, _BATCH):
            batch = slice(start, start + _BATCH)
            found = self.at_reduced(reduced_points(part_of(points, batch), self._solver))
            for name in values:
                values[name][batch] = found[name]
        return values

    def at_reduced(self, points: Points) -> Values:
        found = self._spline(np.stack([points[axis] for axis in REDUCED_AXES], axis=-1))
        return dict(zip(self._variables, found.T, strict=True))
