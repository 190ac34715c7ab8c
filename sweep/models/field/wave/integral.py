"""E_j/E_ref = −(ik/2)·d·exp(ikd) ∫ S³ H₀⁽²⁾(kSd) f_j(S) dS, for many curves at once.

The costs are kept apart: the air is treated once for each frequency, the reflection once for each
ionosphere, f once for each ground, and a matrix product gives every distance.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from sweep.core.arrays import ComplexArray, FloatArray
from sweep.models.field.air import Air
from sweep.models.field.ionosphere.plasma import Ionosphere
from sweep.models.field.ionosphere.reflection import Reflection
from sweep.models.field.matrices import bounces, diagonal, solve
from sweep.models.field.paths import Paths, SkyWave
from sweep.models.field.terms import AIR_AXES, ALL_HOPS, IONOSPHERE_AXES
from sweep.models.field.wave.contour import contour
from sweep.models.field.wave.hankel import hankel_blocks
from sweep.models.field.wave.period import period

# The most complex numbers held at once: of integrands, and in one array that stays in the cache.
_INTEGRAND_SIZE, _CACHE_SIZE = 3_000_000, 8_000
_BLOCK_DISTANCES = 1024
_UNRELATED_CURVES, _UNRELATED_SIZE = 32, 100_000  # where curves have distances of their own

# A sum is resolved if it exceeds this share of its terms' magnitudes, this many times the estimate
# of the tail that the contour leaves off, and this share of E_ref. Each is several times the error.
_NOISE, _TAILS, _FLOOR = 6e-10, 12.0, 3e-9


def wave_hops(paths: Paths, hops: Sequence[int], earth_radius: float) -> dict[int, SkyWave]:
    """Each of `hops` on each path."""
    ratios = [np.empty(len(paths), np.complex128) for _ in hops]
    resolved = [np.empty(len(paths), np.bool_) for _ in hops]
    permittivity = paths.permittivity()
    for curves, (alpha, frequency) in paths.runs(slice(None), *AIR_AXES):
        reach = paths.distances[paths.distance[paths.on(curves)].max()]
        lowest = paths.column("height")[curves.start]
        integral = _Integral(Air(frequency, earth_radius / alpha), lowest, reach, hops)
        for batch in _batches(paths, curves, len(hops) * len(integral)):
            integrands = np.empty((len(hops), batch.stop - batch.start, len(integral)), complex)
            for run, ionosphere in paths.runs(batch, *IONOSPHERE_AXES):
                rows = integrands[:, run.start - batch.start : run.stop - batch.start]
                integral.fill(rows, Ionosphere(*ionosphere), permittivity[run])
            distances, column = paths.distances_on(batch)
            span = paths.on(batch)
            row = paths.curve[span] - batch.start
            for i, (sums, noise) in enumerate(integral.sums(integrands, distances)):
                ratios[i][span] = sums[row, column]
                resolved[i][span] = (np.abs(sums) > noise)[row, column]
    return dict(zip(hops, map(SkyWave, ratios, resolved), strict=True))


def _batches(paths: Paths, curves: slice, size: int) -> Iterator[slice]:
    """Runs of curves, each of `size` numbers, that are summed by one matrix product."""
    most, start = max(_INTEGRAND_SIZE // size, 1), curves.start
    while start < curves.stop:
        count = min(most, curves.stop - start)
        if not paths.crossed:
            points = paths.starts[start + 1 : start + min(count, _UNRELATED_CURVES) + 1]
            work = (points - paths.starts[start]) * np.arange(1, len(points) + 1)
            count = max(int(np.searchsorted(work, _UNRELATED_SIZE)), 1)
        yield slice(start, start + count)
        start += count


class _Integral:
    """What all curves of one frequency and one α share."""

    def __init__(self, air: Air, lowest_height: float, reach: float, hops: Sequence[int]) -> None:
        self._air, self._hops = air, hops
        self._contour = contour(air, lowest_height, period(air.k, air.radius, reach, max(hops)))
        self._rising, self._both = air.impedances(self._contour.sine)
        self._weight = -0.5j * air.k * self._contour.sine**3 * self._contour.weight
        self._last: tuple[Ionosphere, ComplexArray] | None = None

    def __len__(self) -> int:
        return len(self._weight)

    def fill(self, rows: ComplexArray, ionosphere: Ionosphere, permittivity: ComplexArray) -> None:
        """The weighted integrands, by hop, ground and node."""
        change = self._change(ionosphere)
        last_hop = max(self._hops)
        if last_hop:
            # Deep in the shadow Z_U + Z_D underflows, and with it every single hop.
            both = np.where(np.abs(self._both) > 1e-14, self._both, 0)
            rho = solve(diagonal(np.where(both == 0, 1, both)) - change, change)
        (y11, y12), (y21, y22) = change
        at_once = max(_CACHE_SIZE // len(self), 1)
        for start in range(0, len(permittivity), at_once):
            grounds = slice(start, start + at_once)
            square = permittivity[grounds, None]
            root = np.sqrt(square - self._contour.sine**2)
            vertical, horizontal = self._rising + root * (1 / square), self._rising + root
            if last_hop:
                ground = np.array([both / vertical - 1, both / horizontal - 1])
                terms, common = bounces(rho, ground, last_hop), self._weight * both / vertical**2
            for row, hop in zip(rows, self._hops, strict=True):
                if hop == ALL_HOPS:  # [(Z + diag(Z_e, Z_m))⁻¹]₁₁ − 1/(Z_U + Z_e), uncancelled
                    coupled = y11 + y12 * y21 / (horizontal - y22)
                    row[grounds] = self._weight * coupled / (vertical * (vertical - coupled))
                else:
                    row[grounds] = common * terms[hop - 1]

    def sums(
        self, integrands: ComplexArray, distances: FloatArray
    ) -> Iterator[tuple[ComplexArray, FloatArray]]:
        """For each hop, by curve and distance: the integral, and the least that it can resolve."""
        k, sine = self._air.k, self._contour.sine
        flat = integrands.reshape(-1, len(self))
        sums = np.zeros((len(flat), len(distances)), np.complex128)
        width = min(len(distances), _BLOCK_DISTANCES)
        # A block that stays in the cache serves a few curves best, and a large one serves many.
        height = min(_CACHE_SIZE * (3 + min(len(flat), 60)) // width, len(self))
        for start in range(0, len(distances), width):
            span = slice(start, start + width)
            for nodes, block in hankel_blocks(k, self._contour, distances[span], height):
                sums[:, span] += flat[:, nodes] @ block
        gain = np.sqrt(distances / k) * np.exp(k * sine[-1].imag * distances)
        turn, taper = k * self._contour.spacing * distances, self._contour.taper  # in one step
        leak = gain / turn * np.exp(-((turn * taper / 16) ** 2))
        for rows, values in zip(integrands, np.split(sums, len(integrands)), strict=True):
            sizes = np.stack([np.abs(rows).sum(axis=1), np.abs(rows[:, -taper])], axis=1)
            yield values, sizes @ [_NOISE * gain, _TAILS * leak] + _FLOOR

    def _change(self, ionosphere: Ionosphere) -> ComplexArray:
        if not self._last or self._last[0] != ionosphere:
            reflection = Reflection(ionosphere, self._air)
            sine, straight = self._contour.sine, self._contour.straight
            line = reflection.change_along(sine[straight:], self._both[straight:])
            self._last = ionosphere, np.concatenate([reflection.change(sine[:straight]), line], -1)
        return self._last[1]
