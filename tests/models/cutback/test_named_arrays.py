"""DataArrays broadcast by the names of their dimensions."""

import numpy as np
import pytest
import xarray as xr

import sweep

FIELDS = ["amplitude", "amplitude_db", "phase", "factor"]


def along(name, values):
    return xr.DataArray(values, {name: values})


F, D = along("frequency", [24e3, 60e3, 100e3]), along("distance", [1e6, 2e6, 3e6])
COLUMN = F.values[:, None]


def land(frequency, distance, sigma=0.005):
    return sweep.cutback(sigma, 15, 0.75, 70e3, frequency, distance)


def assert_named(found, expected, fields=FIELDS):
    for field in fields:
        values = getattr(found, field).transpose("frequency", "distance")
        xr.testing.assert_allclose(values, xr.DataArray(getattr(expected, field), [F, D]), 1e-9)


def test_equal_lengths_give_the_grid_and_not_its_diagonal():
    assert_named(land(F, D), land(COLUMN, D.values), [*FIELDS, "x", "horizon_distance"])


def test_dimensions_in_another_order():
    sigma = (D * 1e-8 + F * 1e-7).transpose("distance", "frequency")
    frequency = F.broadcast_like(D).transpose("frequency", "distance")
    assert_named(land(frequency, D, sigma), land(COLUMN, D.values, sigma.values.T))


def test_one_shared_dimension_stays_plain():
    found = land(D / 50, D)
    assert type(found.amplitude) is type((found * found).amplitude) is np.ndarray
    np.testing.assert_array_equal(found.amplitude, land(D.values / 50, D.values).amplitude)


@pytest.mark.parametrize(
    ("first", "second", "plain_first", "plain_second"),
    [
        ((F, D), (F, D, 5), (COLUMN, D.values), (COLUMN, D.values, 5)),
        ((F, D), (F, D, D * 1e-6), (COLUMN, D.values), (COLUMN, D.values, D.values * 1e-6)),
        ((F, 1e6), (1e5, D), (COLUMN, 1e6), (1e5, D.values)),
        ((F, 1e6), (F, D), (COLUMN, 1e6), (COLUMN, D.values)),
        ((1e5, 1e6), (F, D), (1e5, 1e6), (COLUMN, D.values)),
    ],
)
def test_products_join_by_name(first, second, plain_first, plain_second):
    expected = land(*plain_first) * land(*plain_second)
    assert_named(land(*first) * land(*second), expected)
    assert_named(land(*second) * land(*first) * land(F, D), expected * land(COLUMN, D.values))


def test_fock():
    x, q = along("x", [-1.0, 2.0]), xr.DataArray([-1j, 1 - 2j], dims="q")
    found = sweep.fock(x, q)
    assert found.dims == ("x", "q")
    np.testing.assert_array_equal(found, sweep.fock(x.values[:, None], q.values))


def test_what_cannot_be_matched_is_refused():
    other = along("distance", [1e6, 2e6, 4e6])
    with pytest.raises(sweep.InputError, match="sigma is a plain array"):
        land(F, D, [1, 2, 3])
    with pytest.raises(sweep.InputError, match="coordinates"):
        land(F, D, other * 1e-6)
    with pytest.raises(sweep.InputError, match="coordinates"):
        land(F, D) * land(F, other)
    with pytest.raises(sweep.InputError, match=r"distance\[0, 0\] = -1000000.0 is outside"):
        land(F, -D)
