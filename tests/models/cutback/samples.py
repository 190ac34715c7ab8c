"""Inputs over the whole domain, and the stated accuracy."""

import numpy as np

from sweep.models.propagation.domain import DOMAIN


def random_axis(rng, name, shape):
    quantity = DOMAIN[name]
    low = quantity.low or 3e4
    return np.exp(rng.uniform(np.log(low), np.log(quantity.high), shape))


def random_points(rng, count):
    return [random_axis(rng, name, count) for name in DOMAIN]


def random_q(rng, count, degrees=(-165, -40), log_size=(-4, 11)):
    return np.exp(rng.uniform(*log_size, count) + 1j * np.radians(rng.uniform(*degrees, count)))


def assert_same_logs(found, expected, tolerance=1e-9):
    """Compare two pairs (ln|F|, Δ), NaN included."""
    np.testing.assert_allclose(found[0], expected[0], rtol=0, atol=tolerance)
    np.testing.assert_allclose(found[1], expected[1], rtol=1e-12, atol=tolerance)


def logs_of(result):
    return result.amplitude_db * np.log(10) / 20, result.phase
