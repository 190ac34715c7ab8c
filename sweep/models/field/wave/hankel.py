"""d·exp(ikd)·H₀⁽²⁾(kSd) for every node S and distance d.

Both the power series and the asymptotic series are polynomials in a real function of d, with
coefficients that depend on S alone. They are summed four terms at a time, each four only over the
distances at which they matter.
"""

from collections.abc import Iterator

import numpy as np

from sweep.core.arrays import ComplexArray, FloatArray
from sweep.models.field.compiled import compiled, inner
from sweep.models.field.wave.contour import Contour

_SWITCH = 10.0  # |kSd| from which the asymptotic series holds to 1e-9

# J₀ and Y₀ in powers of z² (DLMF 10.8.2), and the least z at which each four terms matter.
_M = np.arange(1.0, 28.0)
_POWER = np.cumprod([1.0, *(-0.25 / _M**2)])
_HARMONIC = np.cumsum([0.0, *(1 / _M)])
_POWER_FROM = np.array([0.0, *((1e-13 / _POWER[4::4]) ** (0.5 / _M[3::4]))])
# H₀⁽²⁾ in powers of i/z (DLMF 10.17.6), and the greatest such z.
_ASYMPTOTIC = np.cumprod([1.0, *((2 * _M[:19] - 1) ** 2 / (8 * _M[:19]))])
_ASYMPTOTIC_TO = np.array([np.inf, *((_ASYMPTOTIC[4::4] / 1e-10) ** (1 / _M[3:19:4]))])


def hankel_blocks(
    k: float, contour: Contour, distance: FloatArray, rows: int
) -> Iterator[tuple[slice, ComplexArray]]:
    """The matrix of nodes by distances, `rows` nodes at a time. Each block overwrites the last.

    The distances must rise, and be less than half the contour's period.
    """
    sine, even, step = contour.sine, contour.even, contour.spacing
    carrier, turn = np.exp(1j * k * distance) * distance, np.exp(-1j * k * step * distance)
    powers = np.stack([distance, distance**2, 1 / distance, np.sqrt(distance), np.log(distance)])
    kappa, excess = k * sine, k * (np.diff(sine, prepend=0) - step)
    logarithm, amplitude = np.log(kappa / 2) + np.euler_gamma, np.sqrt(2j / np.pi) / np.sqrt(kappa)
    of_node = np.stack([kappa, excess, logarithm, amplitude], axis=1)
    of_distance = np.stack([carrier, turn, np.zeros_like(turn)])
    buffer = np.empty((rows, len(distance)), np.complex128)
    for start in range(0, len(sine), rows):
        nodes = slice(start, start + rows)
        block = buffer[: len(sine) - start]
        _fill(of_node[nodes], k, even - start, powers, of_distance, block)
        yield nodes, block


@inner
def _add_four(terms: ComplexArray, x: FloatArray, real: FloatArray, imag: FloatArray) -> None:
    """Four steps of Horner's rule."""
    a, b, c, d = terms[0], terms[1], terms[2], terms[3]
    for j in range(len(x)):
        v = x[j]
        real[j] = (((real[j] * v + d.real) * v + c.real) * v + b.real) * v + a.real
        imag[j] = (((imag[j] * v + d.imag) * v + c.imag) * v + b.imag) * v + a.imag


@inner
def _count_below(rising: FloatArray, limit: float) -> int:
    low, high = 0, len(rising)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if rising[middle] < limit else (low, middle)
    return low


@compiled(
    "void(complex128[:, ::1], float64, int64, float64[:, ::1], complex128[:, ::1],"
    " complex128[:, ::1])"
)
def _fill(
    of_node: ComplexArray,
    k: float,
    even: int,
    powers: FloatArray,
    of_distance: ComplexArray,
    matrix: ComplexArray,
) -> None:
    """The last row of `of_distance` carries √d·exp(−ik(S − 1)d) from one node to the next."""
    distance, square, inverse, root, log = powers[0], powers[1], powers[2], powers[3], powers[4]
    carrier, turn, wave = of_distance[0], of_distance[1], of_distance[2]
    count = len(distance)
    terms, others = np.empty(len(_POWER), np.complex128), np.empty(len(_POWER), np.complex128)
    sums = np.empty((4, count))
    real, imag, other_real, other_imag = sums[0], sums[1], sums[2], sums[3]
    for n in range(len(of_node)):
        kappa, excess, logarithm = of_node[n, 0], of_node[n, 1], of_node[n, 2]
        length, row = 1 / abs(kappa), matrix[n]
        near = _count_below(distance, _SWITCH * length)
        for j in range(count):
            real[j] = imag[j] = 0

        if near:
            fours = _count_below(_POWER_FROM, distance[near - 1] / length)
            power = 1 + 0j
            for m in range(4 * fours):
                terms[m], others[m] = power * _POWER[m], power * (_POWER[m] * _HARMONIC[m])
                power *= kappa * kappa
            for j in range(near):
                other_real[j] = other_imag[j] = 0
            for four in range(fours - 1, -1, -1):
                first = _count_below(distance, _POWER_FROM[four] * length)
                x = square[first:near]
                _add_four(terms[4 * four :], x, real[first:], imag[first:])
                _add_four(others[4 * four :], x, other_real[first:], other_imag[first:])
            for j in range(near):
                bessel = complex(real[j], imag[j])
                rest = (logarithm + log[j]) * bessel - complex(other_real[j], other_imag[j])
                row[j] = (bessel - 2j / np.pi * rest) * carrier[j]

        if n >= even:
            for j in range(count):
                wave[j] *= turn[j]
            if abs(excess) * distance[-1] > 1e-11:
                for j in range(count):
                    x = complex(excess.imag * distance[j], -excess.real * distance[j])
                    wave[j] *= 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24))))
        else:
            for j in range(0 if n == even - 1 else near, count):
                wave[j] = np.exp(-1j * (kappa - k) * distance[j]) * root[j]

        if near < count:
            fours = 1
            while fours < len(_ASYMPTOTIC_TO) and distance[near] < _ASYMPTOTIC_TO[fours] * length:
                fours += 1
            power, ratio = of_node[n, 3], 1j * kappa.conjugate() * (length * length)
            for m in range(4 * fours):
                terms[m] = power * _ASYMPTOTIC[m]
                power *= ratio
            far_real, far_imag = real[near:], imag[near:]
            far_row, far_wave = row[near:], wave[near:]
            for four in range(fours - 1, -1, -1):
                last = _count_below(distance, _ASYMPTOTIC_TO[four] * length)
                _add_four(terms[4 * four :], inverse[near:last], far_real, far_imag)
            for j in range(count - near):
                far_row[j] = complex(far_real[j], far_imag[j]) * far_wave[j]
