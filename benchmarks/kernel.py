"""The kernel on one core, beside `numpy.exp` and `scipy.integrate.quad`."""

import cmath
import math
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy.integrate import quad
from scipy.special import airy
from threadpoolctl import threadpool_limits

import sweep
from sweep.models.propagation.options import SolverOptions
from sweep.models.propagation.variables import fock_variables

REPEATS = 5
QUAD_POINTS = 40

linear, log = np.linspace, np.geomspace
GROUNDS = log(1e-4, 5, 32), linear(3, 80, 8)
PLAIN = *GROUNDS, 0.75, linear(60e3, 90e3, 16), 1e5, linear(3e5, 4e6, 256)
# Each grid's six axes, and the most that a point may cost in complex exponentials.
GRIDS = {
    "256 grounds × 4096 paths": (PLAIN, 0.5),
    "1 ground × 2000 frequencies × 2000 distances": (
        (0.005, 15, 0.75, 70e3, log(1e4, 1e6, 2000), linear(3e5, 4e6, 2000)),
        5,
    ),
    "2e5 grounds × 20 distances": (
        (log(1e-5, 5, 500), linear(2, 80, 400), 0.75, 70e3, 1e5, linear(3e5, 4e6, 20)),
        5,
    ),
    "all deep in the shadow": (
        (*GROUNDS, 0.75, linear(60e3, 90e3, 4), log(1e5, 1e6, 8), linear(8e6, 2e7, 500)),
        5,
    ),
    "six axes of 12 or 13 values": (
        (
            log(1e-4, 5, 13),
            linear(3, 80, 13),
            linear(0.5, 1.2, 13),
            linear(60e3, 90e3, 12),
            log(1e4, 1e6, 12),
            linear(3e5, 4e6, 13),
        ),
        5,
    ),
}


def main() -> None:
    rng = np.random.default_rng(0)
    print(f"{'work':46}{'ns/point':>9}  {'beside':10}{'ns/point':>10}{'ratio':>9}  target")
    with threadpool_limits(1):
        for name, (axes, target) in GRIDS.items():
            _beside_exp(name, axes, target, rng)
        ranges = (1e-4, 5), (3, 80), (0.5, 1.2), (60e3, 90e3), (1e4, 1e6), (3e5, 4e6)
        points = [np.exp(rng.uniform(*np.log(ends), 10**6)) for ends in ranges]
        _beside_quad("1e6 scattered points", sweep.cutback, points, points, "auto", rng)
        _beside_quad(
            "uniform, 256 grounds × 4096 paths",
            sweep.cutback_grid,
            PLAIN,
            _mesh(PLAIN),
            "uniform",
            rng,
        )


def _beside_exp(name: str, axes: Sequence[Any], target: float, rng: np.random.Generator) -> None:
    solve = partial(_solve, sweep.cutback_grid, axes)
    amplitude, phase = solve()
    chosen = rng.integers(0, phase.size, 20_000)
    expected = _solve(sweep.cutback, _picked(_mesh(axes), chosen))
    np.testing.assert_allclose(amplitude.flat[chosen], expected[0], rtol=1e-9)
    np.testing.assert_allclose(phase.flat[chosen], expected[1], rtol=1e-12, atol=1e-9)

    z = rng.uniform(0, 1, 2 * phase.size).view(np.complex128)
    ours, theirs = _seconds(solve, partial(np.exp, z)) / phase.size
    _row(
        name,
        ours,
        "numpy.exp",
        theirs,
        f"{ours / theirs:.2f}",
        f"≤ {target}",
        ours <= target * theirs,
    )


def _beside_quad(
    name: str,
    function: Callable[..., Any],
    axes: Sequence[Any],
    mesh: Sequence[Any],
    method: Any,
    rng: np.random.Generator,
) -> None:
    solve = partial(_solve, function, axes, method=method)
    amplitude, phase = solve()
    chosen = rng.integers(0, phase.size, 20 * QUAD_POINTS)
    x, q = fock_variables(*_picked(mesh, chosen), SolverOptions(method))
    sound = np.flatnonzero(np.abs(x) < 3)[:QUAD_POINTS]  # elsewhere the note's contour cancels
    chosen, x, q = chosen[sound], x[sound], q[sound]

    def by_quad() -> list[complex]:
        return list(map(_fock_by_quad, x.tolist(), q.tolist()))

    g = amplitude.flat[chosen] * np.exp(1j * (phase.flat[chosen] + np.minimum(x, 0) ** 3 / 3))
    np.testing.assert_allclose(g, by_quad(), rtol=1e-9)
    ours, theirs = _seconds(solve, by_quad) / [phase.size, len(x)]
    _row(
        name, ours, "quad", theirs, f"{theirs / ours:.0f}×", "≥ 3000× faster", theirs >= 3000 * ours
    )


def _fock_by_quad(x: float, q: complex) -> complex:
    """Equation (11) to nine digits, with both rays in one integral that stops where they vanish."""
    turn = cmath.exp(-2j * math.pi / 3)

    def integrand(t: complex) -> complex:
        ai, ai_prime, _, _ = airy(t * turn)
        return cmath.exp(-1j * x * t) / complex(turn * ai_prime - q * ai)

    def both_rays(r: float) -> complex:
        return integrand(r) - turn * integrand(r * turn)

    total, _ = quad(both_rays, 0, 45, complex_func=True, epsabs=1e-12, epsrel=1e-9, limit=200)
    return complex(total * cmath.exp(1j * math.pi / 6) / (2 * math.pi))


def _solve(function: Callable[..., Any], axes: Sequence[Any], **solver: str) -> tuple[Any, Any]:
    result = function(*axes, **solver)
    return result.amplitude, result.phase


def _mesh(axes: Sequence[Any]) -> Sequence[Any]:
    return np.meshgrid(*axes, indexing="ij", sparse=True)


def _picked(mesh: Sequence[Any], chosen: Any) -> list[Any]:
    return [axis.flat[chosen] for axis in np.broadcast_arrays(*mesh)]


def _seconds(*jobs: Callable[[], object]) -> Any:
    """The median processor time of each job. They take turns, after one turn to warm up."""
    times = np.empty((1 + REPEATS, len(jobs)))
    for turn in times:
        for i, job in enumerate(jobs):
            start = time.process_time()
            job()
            turn[i] = time.process_time() - start
    return np.median(times[1:], axis=0)


def _row(
    name: str, ours: float, peer: str, theirs: float, ratio: str, target: str, met: bool
) -> None:
    verdict = "met" if met else "MISSED"
    print(
        f"{name:46}{ours * 1e9:9.1f}  {peer:10}{theirs * 1e9:10.0f}{ratio:>9}  {target}: {verdict}"
    )


if __name__ == "__main__":
    main()
