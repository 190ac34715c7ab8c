"""d·exp(ikd)·H₀⁽²⁾(kSd) for every node S and distance d.

Both the power series and the asymptotic series are polynomials in a real function of d, with
coefficients that depend on S alone.
"""

import numpy as np

from sweep.core.arrays import ComplexArray, FloatArray
from sweep.models.field.compiled import compiled, inner

_SWITCH = 10.0  # |kSd| from which the asymptotic series holds to 1e-9
_TOLERANCE = 1e-10
_MOST_TERMS = 32
_GAMMA = np.euler_gamma


def hankel_matrix(k: float, sine: ComplexArray, even: int, distance: FloatArray) -> ComplexArray:
    """Nodes by distances, which must rise. From the index `even` on, nodes are evenly spaced."""
    matrix = np.empty((len(sine), len(distance)), np.complex128)
    step = (sine[-1] - sine[even - 1]) / (len(sine) - even)
    phases = np.stack([np.exp(1j * k * distance), np.exp(-1j * k * step * distance)])
    reals = np.stack([distance, distance**2, 1 / distance, np.sqrt(distance), np.log(distance)])
    kappa: ComplexArray = k * sine
    _fill(
        kappa,
        np.asarray(np.log(kappa / 2) + _GAMMA),
        np.sqrt(2j / np.pi) / np.sqrt(kappa),
        k,
        even,
        phases,
        reals,
        matrix,
    )
    return matrix


@inner
def _horner(
    terms: ComplexArray, count: int, variable: FloatArray, real: FloatArray, imag: FloatArray
) -> None:
    for j in range(len(variable)):
        real[j], imag[j] = terms[count - 1].real, terms[count - 1].imag
    for m in range(count - 2, -1, -1):
        term = terms[m]
        for j in range(len(variable)):
            real[j] = real[j] * variable[j] + term.real
            imag[j] = imag[j] * variable[j] + term.imag


@compiled(
    "void(complex128[::1], complex128[::1], complex128[::1], float64, int64, complex128[:, ::1],"
    " float64[:, ::1], complex128[:, ::1])"
)
def _fill(
    kappa: ComplexArray,
    logarithm: ComplexArray,
    amplitude: ComplexArray,
    k: float,
    even: int,
    phases: ComplexArray,
    reals: FloatArray,
    matrix: ComplexArray,
) -> None:
    distance, log = reals[0], reals[4]
    count = len(distance)
    terms, others = np.empty(_MOST_TERMS, np.complex128), np.empty(_MOST_TERMS, np.complex128)
    sums, wave = np.empty((4, count)), np.empty(count, np.complex128)
    near = count
    for n in range(len(kappa)):
        size, row = abs(kappa[n]), matrix[n]
        while near < count and size * distance[near] < _SWITCH:
            near += 1
        while near > 0 and size * distance[near - 1] >= _SWITCH:
            near -= 1

        if n >= even:
            for j in range(count):
                wave[j] *= phases[1, j]
        else:
            for j in range(0 if n == even - 1 else near, count):
                wave[j] = np.exp(-1j * (kappa[n] - k) * distance[j]) * reals[3, j]

        if near:  # J₀ and Y₀, DLMF 10.8.2
            terms[0], others[0], harmonic, bound, m = 1, 0, 0.0, 1.0, 1
            while bound > _TOLERANCE * 1e-3 and m < _MOST_TERMS:
                harmonic += 1 / m
                terms[m] = terms[m - 1] * (kappa[n] * kappa[n]) * (-0.25 / (m * m))
                others[m] = terms[m] * harmonic
                bound *= (size * distance[near - 1] / (2 * m)) * (
                    size * distance[near - 1] / (2 * m)
                )
                m += 1
            _horner(terms, m, reals[1, :near], sums[0], sums[1])
            _horner(others, m, reals[1, :near], sums[2], sums[3])
            for j in range(near):
                bessel = complex(sums[0, j], sums[1, j])
                rest = (logarithm[n] + log[j]) * bessel - complex(sums[2, j], sums[3, j])
                row[j] = (bessel - 2j / np.pi * rest) * phases[0, j] * distance[j]

        if near < count:  # DLMF 10.17.6
            inverse = 1j * kappa[n].conjugate() * (1 / (size * size))
            terms[0], bound, m = amplitude[n], 1.0, 1
            while bound > _TOLERANCE and m < 2 * _SWITCH:
                factor = (2 * m - 1) * (2 * m - 1) / (8 * m)
                terms[m] = terms[m - 1] * inverse * factor
                bound *= factor / (size * distance[near])
                m += 1
            _horner(terms, m - 1, reals[2, near:], sums[0], sums[1])
            far_row, far_wave = row[near:], wave[near:]
            for j in range(count - near):
                far_row[j] = complex(sums[0, j], sums[1, j]) * far_wave[j]
