"""The solver beside the high-precision oracle."""

from itertools import product

import numpy as np
import pytest

import sweep
from sweep.models.propagation.domain import DOMAIN
from tests.models.cutback import oracle
from tests.models.cutback.samples import logs_of, random_points, random_q

CORNERS = list(product(*((quantity.low, quantity.high) for quantity in DOMAIN.values())))


def check(point, **solver):
    log_amplitude, phase, direction, x, horizon = oracle.cutback(point, **solver)
    methods = [solver.pop("method", "auto")]
    if methods == ["auto"]:
        methods += ["contour"] * (x <= 6) + ["residue"] * (x >= 0.5)
    for method in methods:
        result = sweep.cutback(*point, method=method, **solver)
        where = f"{method} at {point}, {solver}"
        assert logs_of(result)[0] == pytest.approx(log_amplitude, rel=0, abs=1e-9), where
        assert abs(oracle.wrapped(result.phase - phase)) < 1e-9, where
        assert x > 0 or abs(result.phase) < np.pi, where
        assert result.x == pytest.approx(x, rel=1e-13, abs=1e-12), where
        assert result.horizon_distance == pytest.approx(horizon, rel=1e-14), where
        if log_amplitude > -700:
            travelled = 2 * np.pi * point[4] / 3e8 * (point[5] + horizon)
            error = abs(result.factor / np.exp(log_amplitude) - direction)
            assert error < 1e-9 + 1e-15 * travelled + 1e-15 * abs(x) ** 3, where


@pytest.mark.parametrize(
    "solver",
    [
        {},
        {"polarization": "horizontal", "hop": 20, "geometry": "actual"},
        {"method": "uniform", "hop": 3},
    ],
    ids=str,
)
def test_corners_of_the_domain(solver):
    for corner in CORNERS:
        check(corner, **solver)


@pytest.mark.parametrize("method", ["auto", "uniform"])
@pytest.mark.parametrize("polarization", ["vertical", "horizontal"])
def test_random_points(method, polarization):
    rng = np.random.default_rng(len(method + polarization))
    for point in zip(*random_points(rng, 40), strict=True):
        check(
            point,
            method=method,
            polarization=polarization,
            hop=int(rng.choice([1, 1, 2, 7])),
            geometry=str(rng.choice(["effective", "actual"])),
            earth_radius=float(rng.choice([6367e3, 1e6, 1e8])),
        )


@pytest.mark.parametrize("polarization", ["vertical", "horizontal"])
@pytest.mark.parametrize("epsilon", [1, 1.000338**2, 15])
def test_flat_from_the_zenith_to_a_centimetre_from_the_horizon(polarization, epsilon):
    horizon = sweep.cutback(1e-6, epsilon, 0.75, 1e3, 3e7, 0).horizon_distance
    gaps = [horizon, 1e4, 1] + [0.01] * bool(np.finfo(np.longdouble).eps < 1e-18)
    for gap in gaps:
        check(
            (1e-6, epsilon, 0.75, 1e3, 3e7, horizon - gap), method="flat", polarization=polarization
        )


def test_fock_over_the_lower_half_plane():
    rng = np.random.default_rng(3)
    q = random_q(rng, 60, degrees=(-180, 0), log_size=(-3, 4))
    x = np.where(np.degrees(np.angle(q)) > -40, rng.uniform(-9, 2, 60), rng.uniform(-9, 12, 60))
    cases = [*zip(x, q, strict=True), (-150, 0), (9, 0), (1, 2), (1, -2), (20, -2), (-1, -1e30j)]
    cases += [(3.5, 1.5 - 0.9j), (4, 40 - 25j), (300, -3e7j), (5, complex(-1, -0.0))]
    expected = [oracle.fock(*case) for case in cases]
    np.testing.assert_allclose(sweep.fock(*zip(*cases, strict=True)), expected, rtol=1e-9)


def test_fock_at_the_horizon_of_a_perfect_conductor():
    assert sweep.fock(0, 0) == pytest.approx(1.3993757330211452, abs=1e-12)
