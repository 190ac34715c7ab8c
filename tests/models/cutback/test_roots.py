import numpy as np
import pytest

from sweep.models.propagation.roots import find_roots
from tests.models.cutback.oracle import traced_roots
from tests.models.cutback.samples import random_q


@pytest.mark.parametrize(
    ("q", "first", "eleventh"),
    [
        (1 - 1j, 1.4829223 - 1.2843356j, 6.7395876 - 11.4601047j),
        (5 - 5j, 1.2695003 - 1.9226741j, 6.9479928 - 11.7423936j),
    ],
)
def test_roots_of_ntia_lfmf(q, first, eleventh):
    roots, _ = find_roots(np.array([q]), 11)
    np.testing.assert_allclose(roots[0, [0, 10]], [first, eleventh], atol=2e-7)


def test_roots_are_those_traced_from_zero_in_order():
    rng = np.random.default_rng(0)
    hardest = random_q(rng, 20, degrees=(-40, -40), log_size=(0, 2.3))
    for q in [*hardest, *random_q(rng, 20, degrees=(-180, -40), log_size=(-6, 20))]:
        np.testing.assert_allclose(
            find_roots(np.array([q]), 128)[0][0], traced_roots(q, 128), atol=1e-4
        )


def test_no_root_is_missed_or_doubled():
    q = np.exp(np.linspace(-2, 4, 150)[:, None] + 1j * np.radians([-180, -130, -80, -50, -45, -40]))
    roots, _ = find_roots(q, 24)
    # Neighbours are a half period of the Airy function apart.
    half_periods = np.diff(2 / 3 * np.abs(roots) ** 1.5) / np.pi
    assert 0.6 < half_periods.min() < half_periods.max() < 1.4
    assert np.abs(roots[..., 0]).max() < 2.7
