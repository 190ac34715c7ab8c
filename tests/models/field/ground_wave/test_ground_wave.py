"""The ground wave beside NTIA's LFMF, a high-precision oracle, and its own direct formulas."""

from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from numpy.polynomial.chebyshev import chebval
from numpy.polynomial.polynomial import polyval

import sweep
from sweep.models.field.ground_wave import log_ground_wave
from sweep.models.field.ground_wave.equations import log_attenuation, log_integral, log_series
from sweep.models.field.ground_wave.table import TABLE
from sweep.models.field.model import MODEL
from sweep.models.propagation.kernel import products
from sweep.models.propagation.kernel.scattered import log_scattered
from sweep.models.propagation.options import SolverOptions
from sweep.models.propagation.variables import fock_log_q, fock_scale
from tests.models.cutback.oracle import wrapped
from tests.models.cutback.samples import random_q
from tests.models.field.ground_wave import oracle

NAMES = "sigma", "epsilon", "alpha", "frequency", "distance"
ENDS = {name: (MODEL.axes[name].low, MODEL.axes[name].high) for name in NAMES}
RADIUS = MODEL.options["earth_radius"]


def random_axis(rng, name, shape):
    return np.exp(rng.uniform(*np.log(ENDS[name]), shape))


def assert_as_the_oracle(point):
    log_amplitude, phase = log_ground_wave(*point)
    expected = oracle.ground_wave(*point)
    assert abs(complex(log_amplitude - expected[0], wrapped(phase - expected[1]))) < 1e-9, point


def test_ntia_lfmf():
    """lfmf.csv is from LFMF, by the NTIA's Institute for Telecommunication Sciences.

    Its levels are in dB(µV/m) for 1 kW, with 299.85 V, a radius of 6370 km and no spreading.
    """
    *point, level = np.loadtxt(Path(__file__).with_name("lfmf.csv"), delimiter=",", skiprows=1).T
    found = 20 * np.log10(299.85e6 / point[4] * np.exp(log_ground_wave(*point, 6370e3)[0]))
    np.testing.assert_allclose(found, level, rtol=0, atol=0.05)


def test_the_corners_of_the_domain():
    for point in product(*ENDS.values()):
        assert_as_the_oracle((*point, RADIUS.default))


def test_random_points():
    rng = np.random.default_rng(0)
    for _ in range(40):
        *point, distance = (random_axis(rng, name, ()) for name in NAMES)
        point[0] = 10 ** rng.uniform(-6, 0.7)  # the rest of the range is all but a conductor
        radius = np.exp(rng.uniform(*np.log([RADIUS.low, RADIUS.high])))
        assert_as_the_oracle((*point, min(distance, 0.6 * np.pi * radius), radius))


def test_the_table_covers_the_domain():
    axes = [np.geomspace(*ENDS[name], n) for name, n in zip(NAMES, (400, 9, 2, 2), strict=False)]
    sigma, epsilon, alpha, frequency = np.meshgrid(*axes, sparse=True)
    for radius in (RADIUS.low, ENDS["distance"][1] / (0.6 * np.pi), RADIUS.high):
        options = SolverOptions(earth_radius=radius)
        scale = fock_scale(alpha, frequency, options)
        angle = min(ENDS["distance"][1] / radius, 0.6 * np.pi) * alpha
        log_q = fock_log_q(sigma, epsilon, frequency, scale, angle, options).ravel()
        assert (scale * angle).max() < TABLE.panels.edges[-1] ** 2
        assert np.abs(TABLE.tiles.place(TABLE.tiles.locate(log_q), log_q)).max() < 1.02
        assert TABLE.tiles.min_arg < log_q.imag.min() < log_q.imag.max() < TABLE.tiles.max_arg


def test_every_cell_on_its_border_where_the_error_is_greatest():
    along = np.array([-0.9999, 0.1, 0.9999])
    x = TABLE.panels.at(np.arange(len(TABLE.panels))[:, None], along).ravel().clip(1e-4) ** 2
    for tile in range(len(TABLE.tiles)):
        border = TABLE.tiles.outline(tile, along)
        log_q = border + 1e-9 * (border.mean() - border)
        found = log_scattered(TABLE, np.tile(x, len(log_q)), log_q.repeat(len(x)))
        assert np.abs(found - log_attenuation(x, np.exp(log_q)).ravel()).max() < 3e-10


def test_the_generator_gives_the_shipped_table():
    places, z = np.linspace(-1, 1, 7), np.array([0, 0.5, -0.4j])
    for fresh, shipped in zip(TABLE.fit_tile(16), TABLE.coefficients[16], strict=True):
        expected = polyval(z, chebval(places, fresh))
        np.testing.assert_allclose(
            polyval(z, polyval(places, shipped)), expected, atol=TABLE.negligible
        )


def test_the_integral_equals_the_series_where_they_meet():
    x, q = np.array([1.0, 1.1]), random_q(np.random.default_rng(1), 100, log_size=(-8, 4.25))
    assert np.abs(log_integral(x, q) - log_series(x, q)).max() < 1e-11


def test_the_phase_is_continuous_from_zero():
    rng = np.random.default_rng(2)
    grounds = [random_axis(rng, name, (300, 1)) for name in NAMES[:4]]
    grounds[0] = 10 ** rng.uniform(-6, 0, (300, 1))
    _, phase = log_ground_wave(*grounds, np.linspace(0, 1e7**0.5, 3000) ** 2, RADIUS.default)
    assert np.abs(phase[:, 0]).max() < 1e-9
    assert np.abs(np.diff(phase)).max() < 0.2
    assert phase.min() < -10 * np.pi


@pytest.mark.parametrize(
    ("shapes", "way"),
    [
        ([(30, 1, 1, 1), (30, 1, 1, 1), (2, 1, 1), (3, 1), 200], "by_panel"),
        ([(), (), (), 80, (150, 1)], "by_panel"),
        ([(100, 1, 1), (90, 1), (), (), 3], "by_tile"),
    ],
)
def test_a_grid_equals_its_points(shapes, way, monkeypatch):
    rng = np.random.default_rng(3)
    mesh = [random_axis(rng, name, shape) for name, shape in zip(NAMES, shapes, strict=True)]
    expected = log_ground_wave(*(a.ravel() for a in np.broadcast_arrays(*mesh)), RADIUS.default)
    calls, real = [], getattr(products, way)
    monkeypatch.setattr(products, way, lambda *arguments: calls.append(way) or real(*arguments))
    found = log_ground_wave(*mesh, RADIUS.default)
    np.testing.assert_allclose(np.reshape(found, (2, -1)), expected, rtol=0, atol=1e-11)
    assert calls


@pytest.mark.parametrize("power", [1e3, [[1e3], [4e3]]])
def test_changing_one_result_in_place_changes_no_other(power):
    names = "ground_wave_phase", "ground_wave_db", "ground_wave_delay", "field_db"
    field = partial(sweep.field, 5e-3, 15, 1, 70e3, 0.3e-3, 24e3, [3e5, 9e5], power=power)
    result = field()
    for name in names:
        np.testing.assert_array_equal(getattr(result, name), getattr(field(), name))
        getattr(result, name)[...] = 0
