"""Two solutions of the wave equations, stepped from the top of a mesh to the ground.

The method is Dormand and Prince's of order 8, for `LANES` sines at once. The state is flat, with
real and imaginary parts apart and constant offsets, so that the compiler can use vector registers.
"""

import numpy as np
from scipy.integrate import DOP853

from sweep.core.arrays import ComplexArray, FloatArray
from sweep.models.field.air import Air
from sweep.models.field.compiled import compiled, inner
from sweep.models.field.ionosphere.plasma import Ionosphere, coefficients

LANES = 16  # so that the slopes of a step fit in the first-level cache

_STAGES = 12
_SIZE = 16 * LANES  # two solutions of four complex components
_TABLEAU = np.vstack([DOP853.A[1:], DOP853.B])
_NODES = DOP853.C
_STEPS_AT_ONCE = 512


class Descent:
    """The impedance matrix Z at the ground, as a function of the sine there."""

    def __init__(self, ionosphere: Ionosphere, air: Air, altitudes: ComplexArray) -> None:
        self._table = np.empty((len(altitudes) - 1, _STAGES, 11), np.complex128)
        for start in range(0, len(self._table), _STEPS_AT_ONCE):
            ends = altitudes[start : start + _STEPS_AT_ONCE + 1, None]
            steps = np.diff(ends, axis=0)
            c = coefficients(ionosphere, air, (ends[:-1] + steps * _NODES).ravel())
            rows = self._table[start : start + _STEPS_AT_ONCE]
            rows[..., :10], rows[..., 10] = c.T.reshape(-1, _STAGES, 10), 1
            rows *= -1j * air.k * steps[..., None]

    def __call__(self, sine: ComplexArray) -> ComplexArray:
        lanes = np.resize(sine, (-(-len(sine) // LANES), LANES))
        powers = np.stack([lanes.real, lanes.imag, (lanes**2).real, (lanes**2).imag], axis=1)
        # The top is a perfect conductor: Hy = 1 in the first solution, Hx = 1 in the second.
        states = np.zeros((len(lanes), 2, 4, 2, LANES))
        states[:, 0, 0, 0] = states[:, 1, 3, 0] = 1
        for state, block in zip(states, powers, strict=True):
            _descend(self._table, _TABLEAU, block.ravel(), state.ravel())
        fields = (states[:, :, :, 0] + 1j * states[:, :, :, 1]).transpose(2, 1, 0, 3)
        (a, b), (c, d), *lower = fields.reshape(4, 2, -1)[..., : len(sine)]
        rows = [[left * d - right * c, right * a - left * b] for left, right in lower]
        return np.asarray(np.array(rows) / (a * d - b * c))


@inner
def _get(flat: FloatArray, row: int, lane: int) -> complex:
    at = 2 * row * LANES + lane
    return complex(flat[np.uint64(at)], flat[np.uint64(at + LANES)])


@inner
def _put(flat: FloatArray, row: int, lane: int, value: complex) -> None:
    at = 2 * row * LANES + lane
    flat[np.uint64(at)] = value.real
    flat[np.uint64(at + LANES)] = value.imag


@compiled("void(complex128[:, :, ::1], float64[:, ::1], float64[::1], float64[::1])")
def _descend(table: ComplexArray, tableau: FloatArray, powers: FloatArray, y: FloatArray) -> None:
    slopes, trial = np.empty((_STAGES, _SIZE)), np.empty(_SIZE)
    for i in range(_SIZE):
        trial[i] = y[i]
    for step in range(len(table)):
        for stage in range(_STAGES):
            c = table[step, stage]
            c0, c1, c2, c3, c4, c5 = c[0], c[1], c[2], c[3], c[4], c[5]
            c6, c7, c8, c9, one = c[6], c[7], c[8], c[9], c[10]
            slope = slopes[stage]
            for first in (0, 4):
                for lane in range(LANES):
                    s, square = _get(powers, 0, lane), _get(powers, 1, lane)
                    hy, ey = _get(trial, first, lane), _get(trial, first + 1, lane)
                    ex, hx = _get(trial, first + 2, lane), _get(trial, first + 3, lane)
                    shy = s * hy
                    _put(slope, first, lane, c0 * shy + c1 * ey + c2 * ex)
                    _put(slope, first + 1, lane, one * hx)
                    _put(slope, first + 2, lane, one * hy + s * (c3 * shy + c4 * ey + c5 * ex))
                    _put(slope, first + 3, lane, c6 * shy + (c7 + c8 * square) * ey + c9 * ex)
            for i in range(_SIZE):
                trial[i] = y[i]
            for earlier in range(stage + 1):
                weight = tableau[stage, earlier]
                if weight:
                    for i in range(_SIZE):
                        trial[i] += weight * slopes[earlier, i]
        # One solution outgrows the other: recombine them, so that their rising parts are 1 and 0.
        for lane in range(LANES):
            a = _get(trial, 0, lane) + _get(trial, 2, lane)
            b = _get(trial, 4, lane) + _get(trial, 6, lane)
            e = _get(trial, 1, lane) + _get(trial, 3, lane)
            d = _get(trial, 5, lane) + _get(trial, 7, lane)
            det = a * d - b * e
            size = 1 / (det.real * det.real + det.imag * det.imag)
            inverse = complex(det.real * size, -det.imag * size)
            for row in range(4):
                left = _get(trial, row, lane) * inverse
                right = _get(trial, row + 4, lane) * inverse
                _put(y, row, lane, left * d - right * e)
                _put(y, row + 4, lane, right * a - left * b)
        for i in range(_SIZE):
            trial[i] = y[i]
