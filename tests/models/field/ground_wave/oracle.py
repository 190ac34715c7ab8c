"""The ground wave in high precision. It shares no code and no contour with the solver."""

from flint import acb, arb, ctx

from tests.models.cutback.oracle import BITS, J, exact_roots


def _by_powers(x, q):
    """Expand w/(w′ − qw) in s = 1/√t, and integrate term by term: W is entire in √x."""
    count = 80 + int(7 * float(x * abs(q) ** 2))
    slope = [arb(1)]  # w′/w = √t Σ slope[k] s³ᵏ, from y′ + y² = t
    for k in range(1, count // 3 + 1):
        products = sum((slope[i] * slope[k - i] for i in range(1, k)), arb(0))
        slope.append(-(products + slope[-1] * (4 - 3 * k) / 2) / 2)
    series = [acb(1)]
    for n in range(1, count):
        earlier = sum((slope[k] * series[n - 3 * k] for k in range(1, n // 3 + 1)), acb(0))
        series.append((q * series[-1] - earlier).mid())
    root = (-J * x).sqrt()
    return arb.pi().sqrt() * sum(
        c * root**n / (arb(n + 1) / 2).gamma() for n, c in enumerate(series)
    )


def _by_residues(x, q):
    total = sum((-J * x * t).exp() / (t - q * q) for t in exact_roots(x, q))
    return (-J * arb.pi() * x).sqrt() * total


def ground_wave(sigma, epsilon, alpha, frequency, distance, earth_radius):
    """ln|W|, and arg W modulo 2π."""
    with ctx.workprec(3 * BITS):
        c, eta, omega = arb(299_792_458), arb("1.000338"), 2 * arb.pi() * float(frequency)
        n2 = (float(epsilon) - J * float(sigma) * arb("4e-7") * arb.pi() * c**2 / omega) / eta**2
        effective = arb(float(earth_radius)) / float(alpha)
        m = (omega * eta / c * effective / 2).root(3)
        x, q = m * float(distance) / effective, -J * m * (n2 - 1).sqrt() / n2
        if x < 1 and x * abs(q) ** 2 < 200:
            w = _by_powers(x, q)
        else:
            with ctx.workprec(BITS):
                w = _by_residues(x, q)
        return float(abs(w).log()), float(w.arg())
