"""The ground wave over a smooth, uniform sphere."""

import numpy as np
from numpy.typing import ArrayLike

from sweep.models.field.ground_wave.equations import log_attenuation
from sweep.models.propagation.domain import Logs
from sweep.models.propagation.options import SolverOptions
from sweep.models.propagation.variables import fock_log_q, fock_scale


def log_ground_wave(
    sigma: ArrayLike,
    epsilon: ArrayLike,
    alpha: ArrayLike,
    frequency: ArrayLike,
    distance: ArrayLike,
    earth_radius: float,
) -> Logs:
    """ln|W| and the continuous arg W, in the broadcast shape. SI units; nothing is checked."""
    s, e, a, f, d = (np.asarray(v, float) for v in (sigma, epsilon, alpha, frequency, distance))
    options = SolverOptions(earth_radius=earth_radius)
    scale, angle = fock_scale(a, f, options), d * a / earth_radius
    x, log_q = np.broadcast_arrays(scale * angle, fock_log_q(s, e, f, scale, angle, options))
    logs = np.empty(x.shape, np.complex128)
    for value in np.unique(log_q):
        chosen = log_q == value
        logs[chosen] = log_attenuation(x[chosen], np.exp([value]))[0]
    return logs.real.copy(), logs.imag.copy()
