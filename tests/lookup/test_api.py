import pickle
import tracemalloc

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import RegularGridInterpolator

import sweep
from sweep.errors import DamagedStoreError, IncompleteStoreError, UnderflowWarning
from sweep.lookup import stored_nodes
from sweep.lookup.stencil import SortedAxis
from sweep.store.reader import Store
from tests.lookup.support import (
    AXES,
    LAND,
    ONE_PATH,
    ONE_PATH_SI,
    between,
    flip_a_bit,
    random_points,
    worst_errors,
)

pytestmark = pytest.mark.slow

RANGES = {
    "sigma": (1e-3, 1e-2),
    "epsilon": (10, 20),
    "alpha": (0.75, 0.8),
    "height": (60e3, 75e3),
    "frequency": (5e4, 1e5),
    "distance": (1e6, 3e6),
}
CORNER = dict(zip(AXES, (1e-3, 20, 0.75, 70e3, 5e4, 1e6), strict=True))


@pytest.mark.parametrize("interpolation", ["linear", "cubic"])
def test_grid_points_come_back_bit_for_bit(six_axes, interpolation):
    stored = xr.open_zarr(six_axes).load()
    lookup = sweep.Lookup(six_axes, interpolation=interpolation)
    mesh = np.meshgrid(*(stored[axis].values for axis in AXES), indexing="ij")
    found = lookup(*mesh)
    np.testing.assert_array_equal(found.amplitude, stored.amplitude)
    np.testing.assert_array_equal(found.phase, stored.phase)

    among_others = random_points(RANGES, 100)
    mixed = lookup(
        *(np.append(m.flat[::97], among_others[a]) for a, m in zip(AXES, mesh, strict=True))
    )
    np.testing.assert_array_equal(mixed.amplitude[:-100], stored.amplitude.values.flat[::97])
    np.testing.assert_array_equal(mixed.phase[:-100], stored.phase.values.flat[::97])


def test_linear_is_scipys_in_logarithmic_coordinates(six_axes):
    stored = xr.open_zarr(six_axes).sortby(list(AXES)).load()
    points = random_points(RANGES, 20_000)

    def scaled(values):
        return [np.log(values[a]) if a in ("sigma", "frequency") else values[a] for a in AXES]

    nodes, places = scaled({a: stored[a].values for a in AXES}), np.stack(scaled(points), axis=-1)
    decibels = RegularGridInterpolator(nodes, 20 * np.log10(stored.amplitude.values))(places)
    phase = RegularGridInterpolator(nodes, stored.phase.values)(places)
    found = sweep.Lookup(six_axes)(**points)
    np.testing.assert_allclose(found.amplitude_db, decibels, rtol=0, atol=1e-11)
    np.testing.assert_allclose(found.amplitude, 10 ** (decibels / 20), rtol=1e-12)
    np.testing.assert_allclose(found.phase, phase, rtol=0, atol=1e-12)


def test_cubic_is_nearer_the_solver(six_axes):
    points = random_points(RANGES, 1000) | {"alpha": 0.75, "epsilon": 15}
    linear = worst_errors(sweep.Lookup(six_axes)(**points), points)
    cubic = worst_errors(sweep.Lookup(six_axes, interpolation="cubic")(**points), points)
    assert max(linear) < 0.2
    assert cubic[0] < linear[0] / 5
    assert cubic[1] < linear[1] / 5


@given(st.lists(st.integers(1, 99), min_size=4, max_size=9, unique=True), st.floats(0, 1))
def test_the_cubic_stencil_reproduces_cubics(nodes, share):
    nodes = np.array(nodes, float)
    value = nodes.min() + share * np.ptp(nodes)
    indices, weights, *_ = SortedAxis(nodes, is_logarithmic=True).stencil(np.array([value]), 4)
    cubic = np.polynomial.Polynomial([3, -2, 0.5, 1])
    assert np.sum(weights * cubic(np.log(nodes[indices]))) == pytest.approx(cubic(np.log(value)))


def test_shapes_follow_numpy(six_axes):
    lookup = sweep.Lookup(six_axes)
    assert isinstance(lookup(**CORNER).amplitude, float)
    crossed = CORNER | {"height": [[61e3], [62e3]], "distance": [1.1e6, 1.2e6, 1.3e6]}
    one = lookup(**CORNER | {"height": 62e3, "distance": 1.1e6})
    assert lookup(**crossed).phase.shape == (2, 3)
    assert lookup(**crossed).phase[1, 0] == one.phase
    assert lookup(**CORNER | {"distance": []}).amplitude.shape == (0,)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"distance": [2e6, 3.1e6]}, r"row 1: distance = 3100000 m .* 1000000 m to 3000000 m"),
        ({"sigma": [[2e-3], [9e-4]]}, r"point \[1, 0\]: sigma = 0.0009 S/m is outside"),
        ({"alpha": np.nan}, "alpha = nan is outside"),
        ({"alpha": 0.8 + 1e-9}, "alpha = 0.800000001 is outside"),
        ({"height": np.full(25, 70.0)}, r"(?s)25 of 25 points.*row 9: height.*and 15 more"),
        ({"height": "70 km"}, "height = '70 km' .* numbers in SI units"),
        ({"height": None}, r"several values of height \(60000 m to 75000 m\)"),
        ({"height": [6e4] * 2, "distance": [2e6] * 3}, "do not broadcast"),
        ({"ground": "land"}, "not both"),
        ({"ground": "sea", "sigma": None, "epsilon": None}, "sigma = 5 S/m is outside"),
        ({"ground": 3, "sigma": None, "epsilon": None}, "ground takes names"),
    ],
)
def test_refusals_name_the_row_and_the_axis(six_axes, change, message):
    with pytest.raises(sweep.InputError, match=message):
        sweep.Lookup(six_axes)(**CORNER | change)


def test_rounding_at_an_end_is_forgiven(six_axes):
    lookup = sweep.Lookup(six_axes)
    assert lookup(**CORNER | {"sigma": 1e-3 * (1 - 1e-15)}).phase == lookup(**CORNER).phase


def test_grounds_go_by_name_or_by_their_constants(grounds):
    lookup = sweep.Lookup(grounds)
    constants = {"sigma": [5, 0.02, 0.005], "epsilon": [80, 20, 15]}
    found = lookup(ground=["Sea", "-marsh", "land"], distance=1234e3)
    points = {**constants, **ONE_PATH_SI, "distance": 1234e3}
    assert max(worst_errors(found, points)) < 1e-3
    np.testing.assert_array_equal(lookup(**points).phase, found.phase)

    path = sweep.cutback(**points) * sweep.cutback(5, 80, **ONE_PATH_SI, distance=1234e3)
    np.testing.assert_allclose(found.path_amplitude, path.amplitude, rtol=1e-4)
    np.testing.assert_allclose(found.path_phase, path.phase, atol=1e-4)


@pytest.mark.parametrize(
    ("point", "message"),
    [
        ({"ground": ["sea", "itu-wet"]}, 'row 1: the ground "itu-wet" .* land, sea, -marsh'),
        ({"sigma": 0.005, "epsilon": 80}, "is not one of the store's"),
        ({"ground": "lnad"}, "Did you mean land"),
        ({"k_factor": 4 / 3}, "takes no k_factor. Convert it to alpha"),
        ({"ground": "sea", "height": 71e3}, "height = 71000 m is not the store's only value"),
    ],
)
def test_nothing_lies_between_grounds_or_off_a_single_value(grounds, point, message):
    with pytest.raises(sweep.InputError, match=message):
        sweep.Lookup(grounds)(**point, distance=1e6)


def test_cases_are_found_by_their_values(cases):
    lookup = sweep.Lookup(cases)
    along = {"frequency": 77.5e3 + 1, "distance": [9e5, 24e5, 9e5]}
    found = lookup(ground=["sea", "sea", "land"], **along)
    points = {"sigma": [5, 5, 0.005], "epsilon": [80, 80, 15], **ONE_PATH_SI, **along}
    assert max(worst_errors(found, points)) < 1e-3
    with pytest.raises(sweep.InputError, match=r"no case of the store has .* 2400000 m"):
        lookup(ground="land", frequency=6e4, distance=24e5)


@pytest.mark.parametrize("interpolation", ["linear", "cubic"])
def test_nan_spoils_only_the_cells_that_it_touches(flat, interpolation):
    found = sweep.Lookup(flat, interpolation=interpolation)(distance=[2050e3, 2100e3, 2110e3])
    assert np.isnan(found.amplitude).tolist() == [False, False, True]
    truth = sweep.cutback(**LAND, **ONE_PATH_SI, distance=2100e3, method="flat")
    assert found.amplitude[1] == pytest.approx(truth.amplitude)


def test_underflowed_amplitudes_give_no_decibels(make_store):
    axes = {"ground": "land", **ONE_PATH, "frequency": "30 MHz"}
    axes["distance"] = {"values": [2000, 3000, 20000], "unit": "km"}
    with pytest.warns(UnderflowWarning):
        store = make_store(axes, output={"dtype": "float32", "variables": ["amplitude"]})
    with pytest.warns(UnderflowWarning):
        found = sweep.Lookup(store)(distance=[2.5e6, 1e7, 2e7])
    assert np.isnan(found.amplitude_db).tolist() == [False, True, True]
    assert found.amplitude[2] == 0
    with pytest.raises(sweep.InputError, match=r"For phase, add it to output\.variables"):
        found.phase  # noqa: B018


def test_only_the_needed_chunks_are_read_and_each_is_checked(scratch_copy):
    first = "c.0.0.0.0.0.0"
    for chunk in (scratch_copy / "phase").glob("c.*"):
        if chunk.name != first:
            flip_a_bit(chunk)
    near = CORNER | {"distance": 1.01e6}
    assert max(worst_errors(sweep.Lookup(scratch_copy)(**near), near)) < 0.01
    with pytest.raises(DamagedStoreError, match="sweep verify"):
        sweep.Lookup(scratch_copy)(**{axis: high for axis, (_, high) in RANGES.items()})


def test_memory_is_bounded_by_the_cache(make_store, monkeypatch):
    axes = {**LAND, **ONE_PATH, "frequency": between("20 kHz", "200 kHz", num=1000)}
    axes["distance"] = between("500 km", "3000 km", num=2000)
    store = make_store(axes, output={"chunk_points": 50_000})
    monkeypatch.setattr(stored_nodes, "_CACHE_BYTES", 2**20)
    points = random_points({"frequency": (2e4, 2e5), "distance": (5e5, 3e6)}, 2000)
    lookup = sweep.Lookup(store)
    tracemalloc.start()
    try:
        found = lookup(**points)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < Store.open(store).ledger.sizes.sum() / 8
    assert max(worst_errors(found, LAND | ONE_PATH_SI | points)) < 1e-3


def test_an_incomplete_store_is_refused(scratch_copy):
    for entry in (scratch_copy / "_sweep" / "ledger").iterdir():
        entry.unlink()
    with pytest.raises(IncompleteStoreError):
        sweep.Lookup(scratch_copy)


def test_a_lookup_travels_to_workers(six_axes, client):
    lookup = sweep.Lookup(six_axes, interpolation="cubic")
    point = CORNER | {"distance": 1.234e6}
    found = client.submit(pickle.loads(pickle.dumps(lookup)), **point).result()
    assert found.phase == lookup(**point).phase


def test_an_unknown_interpolation_is_refused(six_axes):
    with pytest.raises(sweep.InputError, match="'spline' is not one of linear, cubic"):
        sweep.Lookup(six_axes, interpolation="spline")
