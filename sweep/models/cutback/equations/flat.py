"""The flat-earth factor 1 + R, equations (8) to (10)."""

import numpy as np

from sweep.core.arrays import FloatArray
from sweep.models.propagation.domain import Logs
from sweep.models.propagation.geometry import horizon_distance, incidence_cosine
from sweep.models.propagation.options import SolverOptions
from sweep.models.propagation.variables import ground_permittivity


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
) -> Logs:
    """ln|1 + R| and its argument: 1 + R = 2 cos τ/(cos τ + Z), with Z the ground's impedance."""
    cosine = lit_cosine(alpha, height, distance, options)
    real, contrast, loss = ground_permittivity(sigma, epsilon, frequency)
    # √(n² − sin²τ) in real arithmetic, for speed. The loss outweighs any negative real part.
    contrast = contrast + cosine**2
    resistance = np.sqrt((np.sqrt(contrast**2 + loss**2) + contrast) / 2)
    reactance = loss / -2 / resistance
    if options.polarization == "vertical":
        a, b = real / (real**2 + loss**2), loss / (real**2 + loss**2)  # 1/n² = a + ib
        resistance, reactance = a * resistance - b * reactance, b * resistance + a * reactance
    total = cosine + resistance
    return np.log(4 * cosine**2 / (total**2 + reactance**2)) / 2, -np.arctan2(reactance, total)
