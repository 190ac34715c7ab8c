"""The ground wave over a smooth, uniform sphere."""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from sweep.models.propagation.domain import Logs
from sweep.models.propagation.options import SolverOptions


def log_ground_wave(
    sigma: ArrayLike,
    epsilon: ArrayLike,
    alpha: ArrayLike,
    frequency: ArrayLike,
    distance: ArrayLike,
    earth_radius: float,
) -> Logs:
    """ln|W| and arg W, continuous from 0 at the source, in the inputs' broadcast shape.

    W is Fock's attenuation function for vertical polarization, without the sphere's spreading.
    The inputs are in SI units and must lie in the field's domain: nothing here checks them.
    """
    from sweep.models.field.ground_wave.table import TABLE
    from sweep.models.propagation.kernel.mesh import log_mesh
    from sweep.models.propagation.kernel.products import fill_from_table

    return log_mesh(
        partial(fill_from_table, TABLE),
        lambda alpha, distance: distance * (alpha / earth_radius),
        [np.asarray(v, np.float64) for v in (sigma, epsilon, frequency, alpha, distance)],
        SolverOptions(earth_radius=earth_radius),
    )
