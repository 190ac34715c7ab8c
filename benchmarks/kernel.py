"""The kernel on one core, beside `numpy.exp` and `scipy.integrate.quad`."""

import cmath
import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy.integrate import quad
from scipy.special import airy
from threadpoolctl import threadpool_limits

import sweep
from benchmarks.support.harness import in_turns, on_processor, row
from sweep.models.propagation.options import SolverOptions
from sweep.models.propagation.variables import fock_variables

REPEATS = 7
QUAD_POINTS = 40

linear, log = np.linspace, np.geomspace
GROUNDS = log(1e-4, 5, 32), linear(3, 80, 8)
PLAIN = *GROUNDS, 0.75, linear(60e3, 90e3, 16), 1e5, linear(3e5, 4e6, 256)
# Each grid's six axes, and the most that a point may cost in complex exponentials.
GRIDS = {
    "256 grounds × 4096 paths": (PLAIN, 0.3),
    "1 ground × 2000 frequencies × 2000 distances": (
        (0.005, 15, 0.75, 70e3, log(1e4, 1e6, 2000), linear(3e5, 4e6, 2000)),
        0.7,
    ),
    "2e5 grounds × 20 distances": (
        (log(1e-5, 5, 500), linear(2, 80, 400), 0.75, 70e3, 1e5, linear(3e5, 4e6, 20)),
        0.7,
    ),
    "all deep in the shadow": (
        (*GROUNDS, 0.75, linear(60e3, 90e3, 4), log(1e5, 1e6, 8), linear(8e6, 2e7, 500)),
        0.7,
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
        0.7,
    ),
}


def main() -> None:
    rng = np.random.default_rng(0)
    print("cost of a point / numpy.exp of a complex number")
    with threadpool_limits(1):
        for name, (axes, target) in GRIDS.items():
            _beside_exp(name, axes, target, rng)
        print("scipy.integrate.quad / our cost, in thousands")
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
    trials = {"ours": on_processor(solve), "exp": on_processor(partial(np.exp, z))}
    ours, theirs = (time * (1e9 / phase.size) for time in in_turns(trials, REPEATS).values())
    row(name, ours / theirs, most=target, note=f"{ours:.1f} ns against {theirs:.0f} ns")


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
    times = in_turns({"ours": on_processor(solve), "quad": on_processor(by_quad)}, REPEATS)
    ours, theirs = times["ours"] / phase.size, times["quad"] / len(x)
    note = f"{ours * 1e9:.1f} ns against {theirs * 1e3:.1f} ms"
    row(name, theirs / ours / 1000, least=3, note=note)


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


if __name__ == "__main__":
    main()
