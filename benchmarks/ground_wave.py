"""The ground wave on one core: on grids beside the cut-back factor, and at points beside LFMF.

Each side gives a level and a phase through its public function. LFMF, from the NTIA's Institute
for Telecommunication Sciences, gives a level alone, one point a call.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from ITS.Propagation.LFMF import LFMF, Polarization
from threadpoolctl import threadpool_limits

import sweep
from benchmarks.support.harness import in_turns, on_processor, row

REPEATS = 7
LFMF_POINTS = 5000
RADIUS = 6370e3  # as in LFMF
REFRACTIVITY = 301.0
ALPHA = 1 - 0.04665 * np.exp(0.005577 * REFRACTIVITY)
HEIGHT, BETA = 70e3, 0.3e-3  # which the ground wave does not depend on

linear, log = np.linspace, np.geomspace
# σ, ε₂, f and d.
GRIDS = {
    "256 grounds × 4096 distances": (
        log(1e-4, 5, 32),
        linear(3, 80, 8),
        1e5,
        linear(1e4, 4e6, 4096),
    ),
    "1 ground × 2000 frequencies × 2000 distances": (
        0.005,
        15,
        log(1e4, 3e5, 2000),
        linear(1e4, 4e6, 2000),
    ),
    "64 grounds × 64 frequencies × 256 distances": (
        log(1e-4, 5, 16),
        linear(3, 80, 4),
        log(1e4, 3e5, 64),
        log(1e3, 1e7, 256),
    ),
    "2e5 grounds × 20 distances": (
        log(1e-5, 5, 500),
        linear(2, 80, 400),
        1e5,
        linear(1e4, 4e6, 20),
    ),
}
DISTANCES = {"1 km to 10 000 km": (1e3, 1e7), "300 km to 4000 km": (3e5, 4e6)}


def ground_wave(sigma: Any, epsilon: Any, frequency: Any, distance: Any) -> tuple[Any, Any]:
    result = sweep.field(
        sigma, epsilon, ALPHA, HEIGHT, BETA, frequency, distance, earth_radius=RADIUS
    )
    return result.ground_wave_db, result.ground_wave_phase


def cutback(sigma: Any, epsilon: Any, frequency: Any, distance: Any) -> tuple[Any, Any]:
    result = sweep.cutback(sigma, epsilon, ALPHA, HEIGHT, frequency, distance)
    return result.amplitude, result.phase


def lfmf(points: Sequence[Sequence[float]]) -> list[float]:
    vertical = Polarization.Vertical
    return [
        LFMF(0, 0, f / 1e6, 1e3, REFRACTIVITY, d / 1e3, epsilon, sigma, vertical).E__dBuVm
        for sigma, epsilon, f, d in points
    ]


def beside_cutback(name: str, axes: Sequence[Any], rng: np.random.Generator) -> None:
    mesh = np.meshgrid(*axes, indexing="ij", sparse=True)
    found = ground_wave(*mesh)
    chosen = rng.integers(0, found[0].size, 20_000)
    expected = ground_wave(*(axis.flat[chosen] for axis in np.broadcast_arrays(*mesh)))
    np.testing.assert_allclose([values.flat[chosen] for values in found], expected, 0, 1e-8)

    trials = {job.__name__: on_processor(partial(job, *mesh)) for job in (ground_wave, cutback)}
    ours, theirs = (time * (1e9 / found[0].size) for time in in_turns(trials, REPEATS).values())
    row(name, ours / theirs, most=1, note=f"{ours:.1f} ns against {theirs:.1f} ns")


def beside_lfmf(name: str, distances: tuple[float, float], rng: np.random.Generator) -> None:
    ranges = (1e-4, 5), (3, 80), (1e4, 3e5), distances
    points = np.array([np.exp(rng.uniform(*np.log(ends), 10**6)) for ends in ranges])
    few = points[:, :LFMF_POINTS]
    angle = few[3] / RADIUS
    spreading = 10 * np.log10(angle / np.sin(angle))  # which LFMF leaves out
    np.testing.assert_allclose(ground_wave(*few)[0] - spreading, lfmf(few.T.tolist()), 1e-3, 0.05)

    ours, theirs = partial(ground_wave, *points), partial(lfmf, few.T.tolist())
    times = in_turns({"ours": on_processor(ours), "lfmf": on_processor(theirs)}, REPEATS)
    each, peer = times["ours"] / points.shape[1], times["lfmf"] / LFMF_POINTS
    note = f"{each * 1e9:.0f} ns against {peer * 1e9:.0f} ns"
    row(f"1e6 scattered points, {name}", peer / each, least=20, note=note)


def main() -> None:
    rng = np.random.default_rng(0)
    with threadpool_limits(1):
        print("ground wave / cut-back factor")
        for name, axes in GRIDS.items():
            beside_cutback(name, axes, rng)
        print("LFMF / ground wave")
        for name, distances in DISTANCES.items():
            beside_lfmf(name, distances, rng)


if __name__ == "__main__":
    main()
