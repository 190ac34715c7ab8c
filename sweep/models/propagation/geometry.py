"""The ray from the ground to the ionosphere, equations (4) and (5)."""

import numpy as np

from sweep.core.arrays import FloatArray
from sweep.models.propagation.options import SolverOptions


def horizon_distance(alpha: FloatArray, height: FloatArray, options: SolverOptions) -> FloatArray:
    """d_H in metres: the path on which the ray leaves the ground horizontally."""
    radius = _ray_radius(alpha, options)
    return 2 * options.hop * radius * _horizon_angle(radius, height)


def angle_past_horizon(
    alpha: FloatArray, height: FloatArray, distance: FloatArray, options: SolverOptions
) -> FloatArray:
    """θ′ in radians, negative on the lit side."""
    beyond = distance - horizon_distance(alpha, height, options)
    return beyond * (alpha / (2 * options.earth_radius))


def incidence_cosine(
    alpha: FloatArray, height: FloatArray, distance: FloatArray, options: SolverOptions
) -> FloatArray:
    """cos τ where d < d_H, and 0 elsewhere."""
    radius = _ray_radius(alpha, options)
    horizon = _horizon_angle(radius, height)
    u = np.minimum(distance / (2 * options.hop * radius), horizon)
    length = np.sqrt(4 * radius * (radius + height) * np.sin(u / 2) ** 2 + height**2)
    # (r + h) cos u − r as a product, which does not cancel at the horizon.
    rise = 2 * (radius + height) * np.sin((horizon + u) / 2) * np.sin((horizon - u) / 2)
    cosine: FloatArray = rise / length
    return cosine


def _ray_radius(alpha: FloatArray, options: SolverOptions) -> FloatArray:
    return options.earth_radius / (
        alpha if options.geometry == "effective" else np.ones_like(alpha)
    )


def _horizon_angle(radius: FloatArray, height: FloatArray) -> FloatArray:
    """arccos(r/(r + h)), in a form that keeps its digits when h ≪ r."""
    return np.arctan2(np.sqrt(height * (2 * radius + height)), radius)
