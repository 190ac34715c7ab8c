"""The flat-earth factor 1 + R, equations (8) to (10)."""

import numpy as np

from sweep.physics.domain import FloatArray
from sweep.physics.geometry import horizon_distance, incidence_cosine
from sweep.physics.options import SolverOptions
from sweep.physics.variables import log_impedance


def lit_cosine(
    alpha: FloatArray, height: FloatArray, distance: FloatArray, options: SolverOptions
) -> FloatArray:
    """cos τ where d < d_H, and NaN elsewhere.

    1 + R vanishes as d_H − d does, so the geometry is worked in extended precision.
    """
    alpha_, height_, distance_ = (np.asarray(v, np.longdouble) for v in (alpha, height, distance))
    cosine = incidence_cosine(alpha_, height_, distance_, options).astype(np.float64)  # type: ignore[arg-type]
    lit = (distance < horizon_distance(alpha, height, options)) & (cosine > 0)
    return np.where(lit, cosine, np.nan)


def log_flat(
    sigma: FloatArray,
    epsilon: FloatArray,
    alpha: FloatArray,
    height: FloatArray,
    frequency: FloatArray,
    distance: FloatArray,
    options: SolverOptions,
) -> tuple[FloatArray, FloatArray]:
    """ln|1 + R| and its argument: 1 + R = 2 cos τ/(cos τ + Z), with Z the ground's impedance."""
    cosine = lit_cosine(alpha, height, distance, options)
    total = cosine + np.exp(
        log_impedance(sigma, epsilon, frequency, np.nan_to_num(cosine), options)
    )
    return np.log(2 * cosine / np.abs(total)), -np.angle(total)
