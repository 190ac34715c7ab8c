"""Stores of other models than the default, and of the default with its options swept."""

import pickle

import numpy as np
import pytest
import xarray as xr

import sweep
from tests.lookup.stores import swing_outputs
from tests.lookup.support import (
    LAND,
    ONE_PATH,
    ONE_PATH_SI,
    between,
    csv_rows,
    function_store,
    invoke,
)

POINT = {"bob": "lead", "swings": 5, "length": 1.2}


def test_each_kind_of_output_is_interpolated_in_its_own_form(swing):
    bob, swings = np.array([["-x"], ["Blei, größer"]]), np.array([[2**53 + 1], [1]])
    length = np.linspace(0.5, 3.5, 40)
    found = sweep.Lookup(swing)(bob, swings, length, gravity=9.81)
    expected = swing_outputs(bob, swings, length, 9.81)
    assert list(vars(found)) == ["work", "speed", "angle"]
    for name, values in vars(found).items():
        np.testing.assert_allclose(values, np.broadcast_to(expected[name], (2, 40)), atol=1e-12)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"swings": 3}, "swings = 3 is not one of the store's: 1, 5, 9007199254740993"),
        ({"swings": 2**53}, "swings = 9007199254740992 is not one"),
        ({"swings": 4.5}, "swings = 4.5 is not one"),
        ({"bob": ["lead", "tin"]}, "row 1: bob = 'tin' is not one of the store's"),
        ({"gravity": 1.62}, r"gravity = 1.62 m/s\^2 is not the store's only value, 9.81"),
        ({"length": 4}, "length = 4 ft is outside the store's range"),
    ],
)
def test_a_point_that_is_not_held_is_refused_or_nan(swing, change, message):
    with pytest.raises(sweep.InputError, match=message):
        sweep.Lookup(swing)(**POINT | change)
    lenient = pickle.loads(pickle.dumps(sweep.Lookup(swing, outside="nan")))
    *held, outside = np.ravel(lenient(**POINT | change).work)
    assert np.isnan(outside)
    assert held == pytest.approx([1.2 * 9.81 * 5 - 4] * len(held))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"bob": 3}, "bob = 3 is not text"),
        ({"bob": None}, "several values of bob .*'lead'"),
        ({"length": "1 ft"}, "Give numbers in ft"),
        ({"lenght": 1}, "takes no lenght. Did you mean length"),
        ({"l": 1}, "takes no l. Did you mean length"),
    ],
)
def test_a_wrong_call_is_refused_also_where_points_outside_are_nan(swing, change, message):
    with pytest.raises(sweep.InputError, match=message):
        sweep.Lookup(swing, outside="nan")(**POINT | change)


def test_arguments_are_counted_as_by_python(swing):
    with pytest.raises(TypeError, match="too many"):
        sweep.Lookup(swing)("lead", 5, 1.0, 9.81, 1)
    with pytest.raises(TypeError, match="bob is given both"):
        sweep.Lookup(swing)("lead", **POINT)
    with pytest.raises(sweep.InputError, match="'clip' is not one of error, nan"):
        sweep.Lookup(swing, outside="clip")


def test_data_arrays_broadcast_by_name(swing):
    bob = xr.DataArray(["lead", "-x"], dims="kind")
    length = xr.DataArray([1.1, 2.2], {"trial": [7, 8]})
    work = sweep.Lookup(swing)(bob=bob, swings=1, length=length).work
    xr.testing.assert_allclose(work, (length * 9.81 - bob.str.len()).transpose("kind", "trial"))


def test_a_store_may_have_no_axis_of_floats(store):
    axes, outputs = {"self": sweep.Axis(int)}, {"square": sweep.Output()}
    function_store(store, lambda **at: {"square": at["self"] ** 2}, axes, outputs, self=[3, -2])
    assert sweep.Lookup(store)(self=[-2, 3]).square.tolist() == [4, 9]


def test_decibels_with_a_reference_are_not_taken_for_the_magnitudes(store):
    outputs = {
        "volts": sweep.Output("V/m", kind="magnitude", term="e"),
        "level": sweep.Output("dB(µV/m)", kind="decibels", term="e"),
    }

    def field(x):
        return {"volts": 10.0**x, "level": 20 * x + 120}

    function_store(store, field, {"x": sweep.Axis()}, outputs, x=[0, 2])
    found = sweep.Lookup(store)(1)
    assert (found.volts, found.level) == pytest.approx((10, 140))


def test_a_functions_points_file(swing, tmp_path):
    path = tmp_path / "points.csv"
    path.write_text("Bob,swings,l [in],Work\nlead,5,18,0\ntin,5,18,0\n")
    assert 'row 3: bob = "tin" is not one' in invoke("lookup", swing, path, expect=2).stderr
    result = invoke("lookup", swing, path, "--outside", "nan")
    held, outside = csv_rows(result.stdout)
    assert list(held) == ["Bob", "swings", "l [in]", "input_Work", "work", "speed", "angle"]
    assert float(held["work"]) == pytest.approx(1.5 * 9.81 * 5 - 4)
    assert outside["work"] == "NaN"
    assert "NaN in 1 row, first in row 3: the store does not hold" in result.stderr


@pytest.mark.slow
def test_swept_options_are_honoured(make_store, tmp_path):
    axes = {"ground": "land", **ONE_PATH, "distance": between("1900 km", "2100 km", num=21)}
    axes |= {"hop": [1, 2], "polarization": ["vertical", "horizontal"], "receiver": ["land", "sea"]}
    store = make_store(axes, output={"variables": ["path_amplitude_db"]})
    settings = {"hop": 2, "polarization": "horizontal"}
    near, far = (
        sweep.cutback(**ground, **ONE_PATH_SI, distance=2005e3, **settings).amplitude_db
        for ground in (LAND, {"sigma": 5, "epsilon": 80})
    )
    found = sweep.Lookup(store)(distance=2005e3, receiver="sea", **settings)
    assert found.path_amplitude_db == pytest.approx(near + far, abs=1e-3)

    path = tmp_path / "points.csv"
    path.write_text("pol,hop,receiver,d [km]\nH,2,sea,2005\n")
    (row,) = csv_rows(invoke("lookup", store, path).stdout)
    assert float(row["path_amplitude_db"]) == found.path_amplitude_db
    with pytest.raises(sweep.InputError, match=r"several values of hop \(1 to 2\)"):
        sweep.Lookup(store)(distance=2005e3, receiver="sea", polarization="vertical")
