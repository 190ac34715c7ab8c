"""`sweep.field`: its conventions, its arguments and its refusals."""

import subprocess
import sys

import numpy as np
import pytest
import xarray as xr

import sweep
from tests.models.field.samples import DOMAIN, LAND, NIGHT, SEA

PATH = LAND | NIGHT | {"frequency": 24e3, "distance": 1000e3}
SPEED = 299_792_458 / 1.000338


def test_one_kilowatt_gives_300_millivolts_a_metre_at_one_kilometre():
    near = sweep.field(**PATH | SEA | {"distance": 1e3})
    assert near.field_db == pytest.approx(109.54, abs=0.01)
    assert abs(near.field_phase) < 0.01


def test_power_scales_every_level_and_no_phase():
    found = sweep.field(**PATH, power=[1e3, 1e5])
    for term in "field", "ground_wave", "sky_wave", "hop2":
        assert np.diff(getattr(found, f"{term}_db")) == pytest.approx(20)
        assert np.diff(getattr(found, f"{term}_phase")) == 0


def test_the_ground_waves_phase_runs_on_and_gives_its_delay():
    found = sweep.field(**PATH | {"frequency": 100e3, "distance": np.linspace(1e3, 1e7, 1000)})
    assert np.abs(np.diff(found.ground_wave_phase)).max() < 0.3
    assert found.ground_wave_phase[-1] < -3 * np.pi
    np.testing.assert_allclose(found.ground_wave_delay * 2e5 * np.pi, -found.ground_wave_phase)


@pytest.mark.parametrize("hop", [1, 2, 9])
def test_a_hops_delay_is_that_of_its_ray(hop):
    radius, distance = 6367e3 / 0.75, np.array([1e3, 1000e3, 9000e3])
    top = radius + 85e3
    angle = np.minimum(distance / (2 * hop * radius), np.arccos(radius / top))
    length = 2 * hop * (np.abs(top * np.exp(1j * angle) - radius) - radius * angle)
    found = sweep.field(**PATH | {"alpha": 0.75, "distance": distance})
    np.testing.assert_allclose(getattr(found, f"hop{hop}_delay"), length / SPEED, 1e-9)


def test_arguments_broadcast_and_results_are_the_callers_own():
    found = sweep.field(**PATH | {"height": [[80e3], [85e3]], "distance": [5e5, 1e6, 2e6]})
    for name in "ground_wave_db", "ground_wave_phase", "hop1_delay", "field_db":
        values = getattr(found, name)
        assert values.shape == (2, 3)
        if name != "field_db":
            values[:] = 0
    assert found.field_db[1, 1] == pytest.approx(sweep.field(**PATH).field_db, abs=0.01)
    assert isinstance(sweep.field(**PATH).field_db, float)
    assert sweep.field(**PATH | {"distance": []}).hop1_db.shape == (0,)


def test_named_arrays_keep_their_dimensions():
    named = {
        "distance": xr.DataArray([5e5, 1e6], dims="d"),
        "sigma": xr.DataArray([5e-3], dims="g"),
    }
    assert dict(sweep.field(**PATH | named).field_db.sizes) == {"g": 1, "d": 2}


@pytest.mark.parametrize("name", sorted({*DOMAIN, "distance"} - {"azimuth"}))
def test_a_value_outside_the_domain_is_refused_by_name(name):
    low, high = (DOMAIN | {"distance": (1e3, 1e7)})[name]
    sweep.field(**PATH | {name: [low, high]})
    for value in low - abs(low) / 1000 - 1e-12, high * 1.001, np.nan:
        with pytest.raises(sweep.InputError, match=rf"^{name}\[1\] = .* outside the range"):
            sweep.field(**PATH | {name: [low, value]})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"beta": 0.3}, r"beta = 0.3 .* Is it per km\? .* give 0.0003"),
        ({"beta": [0.3, 0.5]}, r"Is it per km\?"),
        ({"height": 74}, r"Is it in km\? .* give 74000"),
        ({"magnetic_field": 50}, r"Is it in µT\? .* give 5e-05"),
        ({"beta": 40}, r"range 0.00025 to 0.001 1/m.$"),
        ({"azimuth": np.inf}, "azimuth"),
        ({"earth_radius": 3000e3, "distance": 5700e3}, "distance = 5700 km is too long .* 5654.87"),
        ({"method": "modes"}, "method = 'modes' is not one of wave, ray"),
        ({"method": "ray", "hops": 10}, "hops = 10"),
        ({"power": 0}, "power = 0"),
        ({"hop": 2}, "Did you mean hops"),
    ],
)
def test_a_refusal_says_what_to_change(change, message):
    with pytest.raises(sweep.InputError, match=message):
        sweep.field(**PATH | change)


def test_an_unknown_output_lists_the_known_ones():
    with pytest.raises(AttributeError, match=r"hop10_db is not an output.* hop1 to hop9"):
        _ = sweep.field(**PATH).hop10_db


def test_only_the_sky_waves_load_numba():
    script = f"""
import sys, sweep
sweep.cutback(5e-3, 15, 1, 70e3, 1e5, 1e6).amplitude
sweep.field(**{PATH}).ground_wave_db
sys.exit("numba" in sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)
