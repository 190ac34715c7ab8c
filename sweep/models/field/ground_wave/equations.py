"""Fock's attenuation function W(x, q), directly from its integral and its residue series."""

from functools import cache

import numpy as np

from sweep.core.arrays import ComplexArray, FloatArray
from sweep.models.propagation.airy import airy_w, airy_w_envelope
from sweep.models.propagation.roots import find_roots

_SERIES_FROM = 1.0
_TERMS = 64  # at x = 1 the next is e⁻³⁶ of the first
_STEP = 0.04  # in ln|t|


def log_attenuation(x: FloatArray, q: ComplexArray) -> ComplexArray:
    """ln W as [q, x], with arg W continuous from 0. For x ≥ 1e-9 and −165° ≤ arg q ≤ −40°."""
    logs = np.empty((len(q), len(x)), np.complex128)
    near = x < _SERIES_FROM
    with np.errstate(under="ignore"):
        if near.any():
            logs[:, near] = log_integral(x[near], q)
        if not near.all():
            logs[:, ~near] = log_series(x[~near], q)
    return logs


def log_integral(x: FloatArray, q: ComplexArray) -> ComplexArray:
    """For x up to about 1, where −300° < arg W < 60°."""
    t, weights, slope = _nodes()
    integral = (weights / (slope - q[:, None])) @ np.exp(-1j * np.outer(t, x))
    centre = -2j * np.pi / 3
    logs: ComplexArray = np.log(integral * np.sqrt(1j * x / (4 * np.pi)) / np.exp(centre)) + centre
    return logs


def log_series(x: FloatArray, q: ComplexArray) -> ComplexArray:
    """For x from about 1. The first term is taken out, as the rest never circles the origin."""
    roots, _ = find_roots(q, _TERMS)
    below = roots - q[:, None] ** 2
    decay = np.exp(-1j * (roots - roots[:, :1])[:, None] * x[:, None])
    rest = (decay @ (below[:, :1] / below)[..., None])[..., 0]
    first = np.log(-1j * np.pi * x) / 2 - 1j * roots[:, :1] * x - np.log(below[:, :1])
    logs: ComplexArray = first + np.log(rest)
    return logs


@cache
def _nodes() -> tuple[ComplexArray, ComplexArray, ComplexArray]:
    """t, dt and w′/w for the trapezoidal rule in ln|t|, in along −135° and out along −15°."""
    radius = np.exp(_STEP * np.arange(-900, 660))
    t = np.exp(1j * np.radians([[-135], [-15]])) * radius
    far = radius > 20
    w, w_prime = np.empty_like(t), np.empty_like(t)
    w[:, ~far], w_prime[:, ~far] = airy_w(t[:, ~far])
    # t = −s², with s continued from the negative axis to each ray without crossing the zeros of w.
    w[:, far], w_prime[:, far] = airy_w_envelope(np.sqrt(t[:, far]) * [[1j], [-1j]])
    return t.ravel(), (t * [[-_STEP], [_STEP]]).ravel(), (w_prime / w).ravel()
