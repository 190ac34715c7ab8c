"""The note's formulas, word for word, in 200-bit arithmetic. It shares no code with the solver."""

import cmath
import math

import numpy as np
from flint import acb, arb, ctx
from scipy.integrate import solve_ivp
from scipy.special import ai_zeros

BITS = 200
J = acb(0, 1)


def traced_roots(q, count):
    """Follow dt/dq = 1/(t − q²) from the zeros of w′ at q = 0: equation (21)."""
    start = -ai_zeros(count)[1] * cmath.exp(-1j * math.pi / 3)
    if abs(q) < 1e-9:
        return start

    def slope(log_size, t):
        here = cmath.rect(math.exp(log_size), cmath.phase(q))
        return here / (t - here**2)

    return solve_ivp(slope, (-25, math.log(abs(q))), start, rtol=1e-9, max_step=1).y[:, -1]


def _w(t):
    turn = acb(arb(-2) / 3).exp_pi_i()
    ai, ai_prime, _, _ = (t * turn).mid().airy()
    scale = 2 * arb.pi().sqrt() * acb(arb(-1) / 6).exp_pi_i()
    return (scale * ai).mid(), (scale * turn * ai_prime).mid()


def _by_trapezoids(x, q):
    depth = max(-float(x), 0.0)
    vertex = -(x**2) if depth > 1 else arb(-1)
    step = acb(0.25).exp_pi_i() * min(0.2 + depth**2 / 12, math.sqrt(1 + depth) * 0.7)

    def term(k):
        t = vertex + k * step
        w, w_prime = _w(t)
        return (-J * x * t).exp() / (w_prime - q * w)

    total = term(0)
    negligible = abs(total) * 1e-22
    for direction in (1, -1):
        k = direction
        while abs(value := term(k)) > negligible:
            total, k = total + value, k + direction
    return total * step / arb.pi().sqrt()


def exact_roots(x, q):
    """Those that a residue series needs at x."""
    for guess in traced_roots(complex(q), 3 + int(60 / float(x) ** 1.5)):
        t = acb(complex(guess))
        for _ in range(4):
            w, w_prime = _w(t)
            t = (t - (w_prime - q * w) / (t * w - q * w_prime)).mid()
        yield t


def _by_residues(x, q):
    total = sum((-J * x * t).exp() / ((t - q * q) * _w(t)[0]) for t in exact_roots(x, q))
    return -2 * J * arb.pi().sqrt() * total


def _fock(x, q):
    return _by_trapezoids(x, q) if x < 2 else _by_residues(x, q)


def fock(x, q):
    with ctx.workprec(BITS):
        return complex(_fock(arb(float(x)), acb(complex(q))))


def cutback(point, method="auto", polarization="vertical", hop=1, geometry="effective", **more):
    """ln|F|, Δ modulo 2π, F/|F|, x and d_H."""
    with ctx.workprec(BITS):
        sigma, epsilon, alpha, h, frequency, d = (arb(float(value)) for value in point)
        c, eta, a = arb(299_792_458), arb("1.000338"), arb(more.get("earth_radius", 6367e3))
        omega, effective = 2 * arb.pi() * frequency, a / alpha
        k = omega * eta / c
        n2 = (epsilon - J * sigma * arb("4e-7") * arb.pi() * c**2 / omega) / eta**2
        r = effective if geometry == "effective" else a
        u = d / (2 * hop * r)
        length = (2 * r * (r + h) * (1 - u.cos()) + h**2).sqrt()
        sine, cosine = (r + h) * u.sin() / length, (r * (u.cos() - 1) + h * u.cos()) / length
        horizon = 2 * hop * r * (r / (r + h)).acos()
        theta, m = (d - horizon) / (2 * effective), (k * effective / 2).root(3)

        steep = method in ("flat", "uniform") and d < horizon
        impedance = (n2 - (sine * sine if steep else 1)).sqrt()
        impedance /= n2 if polarization == "vertical" else 1
        x = -m * cosine if steep and method == "uniform" else m * theta
        if method == "flat":
            factor = reduced = 1 + (cosine - impedance) / (cosine + impedance)
        else:
            g = _fock(x, -J * m * impedance)
            factor = (-J * k * effective * theta).exp() * g
            reduced = g * (-J * x**3 / 3).exp() if x < 0 else g
        size = abs(factor)
        return (
            float(size.log()),
            float(reduced.arg()),
            complex(factor / size),
            float(x),
            float(horizon),
        )


def wrapped(angle):
    return np.angle(np.exp(1j * angle))
