import numpy as np
import pytest

import sweep
from sweep.models.propagation.domain import DOMAIN
from tests.models.cutback.samples import assert_same_logs, logs_of, random_points

LAND = {
    "sigma": 0.005,
    "epsilon": 15,
    "alpha": 1,
    "height": 40e3,
    "frequency": 1e5,
    "distance": 4e5,
}
METHODS = ["auto", "contour", "residue", "flat", "uniform"]
FIELDS = ["amplitude", "amplitude_db", "phase", "factor", "x", "horizon_distance"]


def land(**changes):
    return sweep.cutback(**LAND | changes)


@pytest.mark.parametrize("field", FIELDS)
def test_shapes(field):
    assert isinstance(getattr(land(), field), complex if field == "factor" else float)
    assert getattr(land(sigma=[[1], [2]], distance=[0, 1, 2]), field).shape == (2, 3)
    grid = sweep.cutback_grid([1, 2], 15, 1, [4e4], [1e4, 2e4, 3e4], range(4))
    assert getattr(grid, field).shape == (2, 1, 1, 1, 3, 4)


@pytest.mark.parametrize("method", METHODS)
def test_empty_input(method):
    assert land(distance=[], method=method).factor.shape == (0,)
    assert land(sigma=np.ones((0, 1)), distance=[1, 2], method=method).phase.shape == (0, 2)
    assert sweep.fock([], 0).shape == (0,)


def test_results_do_not_follow_later_changes_to_the_input():
    distance = np.array([4e5, 2e6])
    expected, result = land(distance=distance.copy()), land(distance=distance)
    distance[:] = 0
    for field in FIELDS:
        np.testing.assert_array_equal(getattr(result, field), getattr(expected, field))


def test_a_path_with_a_different_ground_at_each_end():
    distance = [4e5, 2e6, 9e6]
    near, far = land(distance=distance), land(sigma=5, epsilon=80, distance=distance)
    path = near * far
    np.testing.assert_allclose(path.amplitude, near.amplitude * far.amplitude, rtol=1e-13)
    np.testing.assert_allclose(path.amplitude_db, near.amplitude_db + far.amplitude_db)
    np.testing.assert_allclose(path.factor, near.factor * far.factor, rtol=1e-13)
    np.testing.assert_array_equal(path.phase, near.phase + far.phase)
    with pytest.raises(sweep.InputError, match="broadcast"):
        near * land(distance=[1, 2])
    with pytest.raises(TypeError):
        near * 2


def test_uniform_tends_to_flat_and_joins_the_integral_at_the_horizon():
    assert land().amplitude == pytest.approx(1.54, abs=0.005)
    assert land(method="flat").amplitude == pytest.approx(1.755, abs=0.0005)
    steep = {"frequency": 3e7, "distance": np.linspace(0, 1e5, 5)}
    flat = land(**steep, method="flat")
    assert_same_logs(logs_of(land(**steep, method="uniform")), logs_of(flat), 1e-6)
    near = land().horizon_distance + np.array([-1e-3, 0, 1e5])
    assert_same_logs(logs_of(land(distance=near, method="uniform")), logs_of(land(distance=near)))


@pytest.mark.parametrize(
    ("method", "distance"), [("flat", 3e6), ("flat", None), ("contour", 1e7), ("residue", 1e6)]
)
def test_outside_its_range_a_method_gives_nan(method, distance):
    result = land(method=method, distance=distance or land().horizon_distance)
    assert np.isnan([result.amplitude, result.amplitude_db, result.phase, result.factor]).all()


@pytest.mark.parametrize("method", METHODS)
def test_no_floating_point_error_escapes(method):
    points = random_points(np.random.default_rng(0), 300)
    points[5][:3] = 0, 5e-324, 4e7
    with np.errstate(all="raise"):
        result = sweep.cutback(*points, method=method, polarization="horizontal")
        values = [getattr(result, field) for field in FIELDS]
    assert not any(np.isinf(value).any() for value in values)


def test_decibels_stay_finite_where_the_amplitude_underflows():
    result = sweep.cutback(1e-3, 15, 2, 1e3, 3e7, 4e7)
    assert result.amplitude == result.factor == 0
    assert -12_000 < result.amplitude_db < -10_000


@pytest.mark.parametrize("function", [sweep.cutback, sweep.cutback_grid])
@pytest.mark.parametrize("name", DOMAIN)
def test_bad_values_are_refused_by_name(function, name):
    low, high = DOMAIN[name].low, DOMAIN[name].high
    for value in (np.nan, np.inf, np.nextafter(low, -1), np.nextafter(high, np.inf)):
        with pytest.raises(sweep.InputError) as refusal:
            function(**LAND | {name: [low, value]})
        assert f"{name}[1] = {value} is outside the range {low:g} to {high:g}" in str(refusal.value)
    masked, ragged = np.ma.array([1, 1], mask=[0, 1]), [[1], [1, 1]]
    for value in (
        True,
        [high, True],
        "1",
        None,
        1 + 0j,
        ragged,
        masked,
        10**400,
        np.timedelta64(1, "s"),
    ):
        with pytest.raises(sweep.InputError, match=f"^{name}"):
            function(**LAND | {name: value})


def test_a_quantity_with_a_unit_is_not_taken_for_si():
    class Kilometres(float):
        unit = "km"

    with pytest.raises(sweep.InputError, match="distance carries a unit"):
        land(distance=Kilometres(400))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"method": "exact"}, "method = 'exact' is not one of auto, contour"),
        ({"polarization": ["vertical"]}, "polarization"),
        ({"geometry": None}, "geometry"),
        ({"polarisation": "vertical"}, "Did you mean polarization"),
        *(({"hop": hop}, "hop = .* from 1 to 20") for hop in (0, 21, 1.5, True, "1", np.nan, [1])),
        ({"earth_radius": 6367}, "earth_radius = 6367.0 is outside"),
        ({"earth_radius": [6e6, 7e6]}, "earth_radius must be one number"),
        ({"sigma": [1, 2], "distance": [1, 2, 3]}, r"sigma \(2,\), distance \(3,\)"),
    ],
)
def test_bad_options_and_shapes(changes, message):
    with pytest.raises(sweep.InputError, match=message):
        land(**changes)


def test_a_grid_refuses_an_axis_of_two_dimensions():
    with pytest.raises(sweep.InputError, match=r"height has shape \(1, 1\)"):
        sweep.cutback_grid(**LAND | {"height": [[4e4]]})


@pytest.mark.parametrize(
    ("x", "q", "message"),
    [
        (np.nan, 0, "x = nan"),
        (-5000, 0, "x = -5000"),
        (1j, 0, "x = 1j"),
        (0, np.inf, "q = .inf"),
        (0, [0, np.nan], r"q\[1\] = .nan"),
        (0, "1", "q = '1'"),
        (0, 1 + 1j, "conjugate"),
        (5, 1 - 0.1j, "inductive"),
        ([1, 2], [0, 0, 0], "broadcast"),
    ],
)
def test_fock_refuses_by_name(x, q, message):
    with pytest.raises(sweep.InputError, match=message):
        sweep.fock(x, q)
