"""The poles of the Fock integrand: the roots t_s of w′(t) = q w(t), for −180° ≤ arg q ≤ −40°."""

import numpy as np

from sweep.core.arrays import ComplexArray
from sweep.errors import SweepError
from sweep.models.propagation.airy import airy_w


def estimate_roots(q: ComplexArray, count: int) -> ComplexArray:
    """The first `count` roots along a new last axis, each within about 0.1.

    With t = z e^{−iπ/3}, Airy's asymptotic form turns the equation into
    ⅔z^{3/2} = (s − ¾)π + arctan(q e^{2πi/3}/√z). The arctangent never meets its cut for these q,
    so each s names one root: none is missed or found twice.
    """
    p = q[..., None] * np.exp(2j * np.pi / 3)
    turns = (np.arange(count) + 0.25) * np.pi
    root_z = np.cbrt(1.5 * (turns + np.pi / 4)) + 0j * p
    for _ in range(3):
        z = root_z * root_z
        mismatch = 2 / 3 * z * root_z - turns - np.arctan(p / root_z)
        root_z = root_z - mismatch / (2 * z + p / (z + p * p))
    estimate: ComplexArray = root_z * root_z * np.exp(-1j * np.pi / 3)
    return estimate


def find_roots(q: ComplexArray, count: int) -> tuple[ComplexArray, ComplexArray]:
    """The first `count` roots along a new last axis, and w at each, by Halley's method."""
    roots = estimate_roots(q, count)
    values = np.empty_like(roots)
    impedances = np.broadcast_to(q[..., None], roots.shape)
    unsettled = np.ones(roots.shape, bool)
    for _ in range(12):
        t, p = roots[unsettled], impedances[unsettled]
        w, w_prime = airy_w(t)
        miss, slope = w_prime - p * w, t * w - p * w_prime
        step = -miss / (slope - miss / slope * (w + t * miss) / 2)
        w, w_prime = w + step * w_prime, w_prime + step * t * w
        # For large q the root is nearly a zero of w, which only w′/q gives to full precision.
        values[unsettled] = np.divide(w_prime, p, out=w, where=np.abs(p) > 2)
        roots[unsettled] = t + step
        unsettled[unsettled.copy()] = ~(np.abs(step) < 1e-8)
        if not unsettled.any():
            return roots, values
    raise SweepError(f"The roots of w′ = q·w did not converge at q = {impedances[unsettled][0]}.")
