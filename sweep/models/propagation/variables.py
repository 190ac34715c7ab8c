"""From the six physical inputs to Fock's x and q."""

import numpy as np

from sweep.core.arrays import ComplexArray, FloatArray
from sweep.models.propagation.geometry import angle_past_horizon, incidence_cosine
from sweep.models.propagation.options import SolverOptions

_LIGHT_SPEED = 299_792_458.0
_MU_0 = 4e-7 * np.pi
_AIR_REFRACTIVITY = 0.000338  # η₁ − 1
_AIR_INDEX = 1 + _AIR_REFRACTIVITY


def fock_variables(
    sigma: FloatArray,
    epsilon: FloatArray,
    alpha: FloatArray,
    height: FloatArray,
    frequency: FloatArray,
    distance: FloatArray,
    options: SolverOptions,
) -> tuple[FloatArray, ComplexArray]:
    """x and q as the method uses them. Each has the shape of the inputs that it depends on."""
    scale = fock_scale(alpha, frequency, options)
    angle = fock_angle(alpha, height, distance, options)
    return scale * angle, np.exp(fock_log_q(sigma, epsilon, frequency, scale, angle, options))


def fock_log_q(
    sigma: FloatArray,
    epsilon: FloatArray,
    frequency: FloatArray,
    scale: FloatArray,
    angle: FloatArray,
    options: SolverOptions,
) -> ComplexArray:
    """ln q, from `fock_scale` and `fock_angle`. Only under `uniform` does the angle matter."""
    cosine = np.maximum(-angle, 0) if options.method == "uniform" else 0.0
    real, contrast, loss = ground_permittivity(sigma, epsilon, frequency)
    contrast = contrast + cosine**2
    # Equation (14) in real logarithms and arctangents, which are far faster than complex ones.
    # Without AVX-512, arctan takes half the time of arctan2.
    square = loss * loss
    size, turn = contrast * contrast + square, np.arctan(contrast / loss) / 2
    if options.polarization == "vertical":
        size, turn = size / (real * real + square) ** 2, turn + np.arctan(loss / real)
    size = np.log(size * scale**4)
    log_q = np.empty(np.shape(size), np.complex128)
    log_q.real, log_q.imag = size / 4, turn - 0.75 * np.pi
    return log_q


def fock_scale(alpha: FloatArray, frequency: FloatArray, options: SolverOptions) -> FloatArray:
    """m = (k₁a_e/2)^⅓."""
    return np.cbrt(np.pi * _AIR_INDEX / _LIGHT_SPEED * options.earth_radius * frequency / alpha)


def fock_angle(
    alpha: FloatArray, height: FloatArray, distance: FloatArray, options: SolverOptions
) -> FloatArray:
    """x/m: θ′, or −cos τ on the lit side under `uniform`."""
    angle = angle_past_horizon(alpha, height, distance, options)
    if options.method == "uniform":
        return np.where(angle < 0, -incidence_cosine(alpha, height, distance, options), angle)
    return angle


def ground_permittivity(
    sigma: FloatArray, epsilon: FloatArray, frequency: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Re n², Re n² − 1 without cancellation, and −Im n²: equation (7)."""
    loss = sigma / frequency * (_MU_0 * _LIGHT_SPEED**2 / (2 * np.pi * _AIR_INDEX**2))
    contrast = (epsilon - 1 - _AIR_REFRACTIVITY * (1 + _AIR_INDEX)) / _AIR_INDEX**2
    return epsilon / _AIR_INDEX**2, contrast, loss
