import numpy as np

import sweep

AXES = {"ground": ["p684-sea", "p684-land", "p684-dry"], "alpha": 0.75, "frequency": "100 kHz"}
GROUNDS = np.array([[5, 80], [2e-3, 15], [5e-4, 15]])
RADIUS, HEIGHT = 6367e3 / 0.75, 70e3


def factor(elevation, **axes):
    config = {"model": "antenna-factor", "axes": AXES | axes | {"elevation": elevation}}
    return sweep.lazy(config).squeeze().compute()


def test_it_is_half_the_cut_back_factor_of_the_path_with_that_elevation():
    elevation = np.radians([-15, -3, 0, 2, 20, 89])
    lit = np.maximum(elevation, 0)
    angle = np.arccos(RADIUS * np.cos(lit) / (RADIUS + HEIGHT)) - elevation
    sigma, epsilon = GROUNDS.T[..., None]
    path = sweep.cutback(sigma, epsilon, 0.75, HEIGHT, 1e5, 2 * RADIUS * angle, method="uniform")
    found = factor([-15, -3, 0, 2, 20, 89])
    np.testing.assert_allclose(found.factor, path.amplitude / 2, 1e-8)
    np.testing.assert_allclose(found.factor_db, path.amplitude_db - 6.0206, atol=1e-4)
    np.testing.assert_allclose(found.phase, path.phase, atol=1e-8)


def test_a_perfect_conductor_gives_1_above_and_focks_value_at_the_horizon():
    found = factor([0, 45, 90], ground={"sigma": 1e8, "epsilon": 1})
    np.testing.assert_allclose(found.factor, [1.3993757330211452 / 2, 1, 1], 1e-4)
