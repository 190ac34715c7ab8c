"""The sky waves by slow and plain means, which share no idea with the solver's own.

The impedance follows a Riccati equation down the real axis with adaptive steps, from a top where
the profile has been levelled off. The integral is by Gauss's rule, with SciPy's Hankel function.
"""

import numpy as np
from scipy import constants
from scipy.integrate import solve_ivp
from scipy.special import hankel2e, roots_legendre

AIR_INDEX = 1.000338


def hankel(z):
    """H₀⁽²⁾. In SciPy 1.16, `hankel2` itself can be far out where it nearly underflows."""
    return hankel2e(0, z) * np.exp(-1j * z)


def wavenumber(frequency):
    return 2 * np.pi * frequency * AIR_INDEX / constants.c


def permittivity(ionosphere, frequency, z):
    height, beta, field, dip, azimuth = ionosphere
    dip, azimuth, omega = np.radians(dip), np.radians(azimuth), 2 * np.pi * frequency
    density = 1.43e13 * np.exp(-0.15e-3 * height + (beta - 0.15e-3) * (z - height))
    collisions = 1.816e11 * np.exp(-0.15e-3 * z)
    x, y = field * np.cos(dip) * np.cos(azimuth), field * np.cos(dip) * np.sin(azimuth)
    up = -field * np.sin(dip)
    cross = np.array([[0, up, -y], [-up, 0, x], [y, -x, 0]])  # v × B
    motion = constants.m_e * (1j * omega + collisions) * np.eye(3) + constants.e * cross
    conductivity = density * constants.e**2 * np.linalg.inv(motion)
    return np.eye(3) + conductivity / (1j * omega * constants.epsilon_0)


def wave_matrix(e, s):
    t = np.zeros((len(s), 4, 4), complex)
    t[:, 0, 0] = -s * e[0, 2] / e[2, 2]
    t[:, 0, 1] = e[0, 2] * e[2, 1] / e[2, 2] - e[0, 1]
    t[:, 0, 2] = e[0, 0] - e[0, 2] * e[2, 0] / e[2, 2]
    t[:, 1, 3] = 1
    t[:, 2, 0] = 1 - s**2 / e[2, 2]
    t[:, 2, 1] = s * e[2, 1] / e[2, 2]
    t[:, 2, 2] = -s * e[2, 0] / e[2, 2]
    t[:, 3, 0] = s * e[1, 2] / e[2, 2]
    t[:, 3, 1] = e[1, 1] - s**2 - e[1, 2] * e[2, 1] / e[2, 2]
    t[:, 3, 2] = e[1, 2] * e[2, 0] / e[2, 2] - e[1, 0]
    return t


def impedance(ionosphere, frequency, radius, sines, tolerance=1e-9):
    """Z at the ground for real sines, with the matrix indices first."""
    k, (height, beta, *_) = wavenumber(frequency), ionosphere

    def matrix(z, level):
        return wave_matrix(
            permittivity(ionosphere, frequency, level), sines * radius / (radius + z)
        )

    top, loss = height, 0
    while loss < 12:  # until no wave gets through, or every wave is short beside the profile
        top += 0.1 / beta
        q = np.linalg.eigvals(matrix(top, top))
        loss += k * np.abs(q.imag).min() * 0.1 / beta
        if np.abs(q).min() > max(60 * beta / k, 15):
            break
    width = 0.3 / beta
    start = top if loss >= 12 else top + 12 * width

    def level(z):
        return z if loss >= 12 else top - width * np.logaddexp(0, (top - z) / width)

    q, vectors = np.linalg.eig(matrix(start, level(start)))
    rising = np.take_along_axis(vectors, np.argsort(q.imag)[:, None, :2], axis=2)
    first = rising[:, 2:] @ np.linalg.inv(rising[:, :2])

    def slope(z, flat):
        t, now = matrix(z, level(z)), flat.reshape(-1, 2, 2)
        upper, lower = t[:, :2, :2] + t[:, :2, 2:] @ now, t[:, 2:, :2] + t[:, 2:, 2:] @ now
        return (-1j * k * (lower - now @ upper)).ravel()

    settings = {"rtol": tolerance, "atol": tolerance, "first_step": 1e-2, "max_step": 1 / k}
    with np.errstate(all="ignore"):
        found = solve_ivp(slope, (start, 0), first.ravel(), "DOP853", [0], **settings)
    return np.moveaxis(found.y.reshape(-1, 2, 2), 0, -1)


def contour(k, radius, height, reach, fineness=1):
    """Nodes and weights. The lift is below every pole that single hops have above the axis."""
    lift = min(2 / (k * reach), 0.05 / (k * radius / 2) ** (2 / 3))
    last = 1.04 * np.hypot(1, 14 / (k * height))
    near = np.geomspace(1e-6, 1, 30 * fineness)
    corners = [
        *(near[::-1] * np.exp(-0.75j * np.pi) * (2 * last - 1.5)),
        0,
        *(near[::2] * lift * (2 + 1j)),
        *(np.arange(3 * lift, last, 4 * lift / fineness) + 1j * lift),
    ]
    starts, widths = np.array(corners[:-1])[:, None], np.diff(corners)[:, None]
    nodes, weights = roots_legendre(16)
    return (starts + widths * (nodes + 1) / 2).ravel(), (widths * weights / 2).ravel()


def sky_waves(k, sines, weights, air, z, n2, distances, hops):
    """E/(G·E_ref) of the sum of all hops, then of each. `air` is Z_U and Z_U + Z_D."""
    rising, both = air
    z, unit = np.moveaxis(z, -1, 0), np.eye(2)
    ground = np.sqrt(n2 - sines**2)[:, None] * [1 / n2, 1]
    vertical = rising + ground[:, 0]
    rows = [np.linalg.inv(z + ground[..., None] * unit)[:, 0, 0] - 1 / vertical]
    falling = np.where(np.abs(both) > 1e-13, both, 1) - rising
    rho = np.linalg.solve(z + falling[:, None, None] * unit, rising[:, None, None] * unit - z)
    bounce = ((falling[:, None] - ground) / (rising[:, None] + ground))[..., None] * rho
    for j in range(hops):
        rows.append(both / vertical**2 * (rho @ np.linalg.matrix_power(bounce, j))[:, 0, 0])
    kernel = hankel(k * np.outer(sines, distances)) * distances * np.exp(1j * k * distances)
    return -0.5j * k * (np.array(rows) * sines**3 * weights) @ kernel
