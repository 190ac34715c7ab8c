"""Wrapped phases, against functions whose values are known everywhere."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sweep
from tests.lookup.support import function_store

OUTPUTS = {
    "level": sweep.Output("dB", kind="decibels", term="wave"),
    "size": sweep.Output(kind="magnitude", term="wave"),
    "angle": sweep.Output("rad", kind="wrapped_phase", term="wave"),
}
X = np.random.default_rng(3).uniform(0, 30, 4000)


def two_waves(x):
    """With nulls up to 40 dB deep."""
    return 1 + 1.2 * np.exp(-0.012 * x + 1j * x)


def one_wave(x):
    return np.exp(2j * x * x) / (3 + x)


def lookup_of(path, field, stored=("level", "angle"), interpolation=None, **nodes):
    def outputs(**at):
        z = field(**at)
        return {"level": 20 * np.log10(abs(z)), "size": abs(z), "angle": np.angle(z)}

    axes = dict.fromkeys(nodes, sweep.Axis())
    store = function_store(path, outputs, axes, OUTPUTS, stored, **nodes)
    return sweep.Lookup(store, interpolation=interpolation)


def as_complex(found):
    assert np.abs(found.angle).max() <= np.pi
    return found.size * np.exp(1j * found.angle)


@pytest.mark.parametrize("level", ["level", "size"])
@pytest.mark.parametrize(("interpolation", "most"), [("linear", 0.0075), ("cubic", 2e-4)])
def test_interfering_waves_keep_their_nulls(store, level, interpolation, most):
    """A chord misses a circle of radius 1.2 by 1.2·h²/8 = 0.006."""
    nodes = np.linspace(0, 30, 151)
    found = lookup_of(store, two_waves, (level, "angle"), interpolation, x=nodes)(X)
    assert np.abs(as_complex(found) - two_waves(X)).max() < most
    in_decibels = 10 ** np.interp(X, nodes, np.log10(abs(two_waves(nodes))))
    assert np.abs(in_decibels - abs(two_waves(X))).max() > 0.04


@pytest.mark.parametrize("interpolation", ["linear", "cubic"])
def test_a_single_waves_level_stays_smooth_however_fast_it_turns(store, interpolation):
    nodes = np.geomspace(1, 31, 90) - 1
    nodes[-1] = 30
    found = lookup_of(store, one_wave, interpolation=interpolation, x=nodes)(X)
    assert np.abs(found.level + 20 * np.log10(3 + X)).max() < 0.003


@pytest.mark.parametrize("stored", [("level", "angle"), ("angle",)])
@pytest.mark.parametrize("count", [2, 3, 9])
def test_a_phase_is_followed_across_its_wrap(store, stored, count):
    nodes = 1 + 2.5 * np.arange(count)
    lookup = lookup_of(store, lambda x, y: np.exp(1j * (x - y)), stored, x=nodes, y=nodes[::-1])
    x, y = np.random.default_rng(0).uniform(1, nodes[-1], (2, 500))
    np.testing.assert_allclose(np.exp(1j * lookup(x, y).angle), np.exp(1j * (x - y)), atol=1e-12)


def test_a_level_without_its_phase_is_interpolated_in_decibels(store):
    nodes = np.linspace(0, 30, 61)
    found = lookup_of(store, two_waves, ("level",), x=nodes)(X)
    expected = np.interp(X, nodes, 20 * np.log10(abs(two_waves(nodes))))
    np.testing.assert_allclose(found.level, expected, atol=1e-12)
    with pytest.raises(sweep.InputError, match="For angle, add it"):
        found.angle  # noqa: B018


@pytest.mark.parametrize("interpolation", ["linear", "cubic"])
def test_nodes_come_back_exactly_and_nan_spoils_only_its_own_cells(store, interpolation):
    def with_gap(x):
        return np.where(x == 5, np.nan, two_waves(x))

    nodes = np.arange(0, 10, 0.25)
    lookup = lookup_of(store, with_gap, interpolation=interpolation, x=nodes)
    np.testing.assert_array_equal(lookup(nodes).angle, np.angle(with_gap(nodes)))
    x = np.array([4.7, 4.8, 5.2, 5.3])
    found = lookup(x)
    assert np.isnan([found.level, found.angle]).tolist() == [[False, True, True, False]] * 2
    np.testing.assert_allclose(found.size[::3], abs(two_waves(x[::3])), atol=0.01)


@pytest.fixture(scope="module")
def coarse(tmp_path_factory):
    nodes = np.arange(12.0)
    path = tmp_path_factory.mktemp("coarse") / "store.zarr"
    return lookup_of(path, lambda x, y: two_waves(x + y / 2), x=nodes, y=nodes)


@given(st.integers(1, 10), st.floats(0, 11), st.booleans())
def test_the_result_does_not_jump_between_cells(coarse, node, other, swap):
    across = node + np.array([-1e-9, 0, 1e-9])
    field = as_complex(coarse(other, across) if swap else coarse(across, other))
    assert np.abs(np.diff(field)).max() < 1e-6
