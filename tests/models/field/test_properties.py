"""What must hold on any path. The curves are random, and often lie on the domain's faces."""

import numpy as np
import pytest

import sweep
from sweep.models.field.ionosphere import interpolation, mesh
from sweep.models.field.wave import contour, integral, period
from tests.models.field.samples import (
    DAY,
    DOMAIN,
    HOPS,
    LAND,
    NIGHT,
    SEA,
    TERMS,
    assert_accurate,
    errors,
    is_physical,
    phasors,
    physical_curve,
    random_curve,
)

DISTANCES = np.union1d(np.geomspace(1e3, 1e7, 20), np.linspace(5e5, 1e7, 20))
CHEAP = {"frequency": (10e3, 100e3)}
METHODS = pytest.mark.parametrize("method", ["wave", "ray"])


def terms(curve, names=TERMS, **changes):
    return phasors(sweep.field(**{"distance": DISTANCES} | curve | changes), names)


def refine(monkeypatch):
    """Halve every step, start higher, and run the contour further and on another line."""
    for module, name, factor in [
        (mesh, "_STEP", 0.5),
        (mesh, "_ROUND_TRIP_LOSS", 1.3),
        (mesh, "_TURN", 0.75),
        (interpolation, "_RELATIVE", 0.01),
        (interpolation, "_ABSOLUTE", 0.01),
        (period, "_REACHES", 2),
        (period, "_SHORTEST", 2),
        (period, "_FOCK_LENGTHS", 2),
        (contour, "DAMPING", 1.4),
        (contour, "_TAPER", 2),
    ]:
        monkeypatch.setattr(module, name, getattr(module, name) * factor)
    monkeypatch.setattr(
        integral, "contour", lambda air, height, length: contour.contour(air, 0.8 * height, length)
    )


@pytest.mark.parametrize(
    "curve",
    [
        *(physical_curve(np.random.default_rng(seed), **CHEAP) for seed in range(6)),
        # The profile's foot reaches the ground, and the field is very weak.
        SEA
        | {"height": 55e3, "beta": 0.25e-3, "frequency": 270e3, "distance": DISTANCES * 0.3 + 1e3},
        # Far beyond its horizon, the first hop is faint beside its integrand.
        SEA | {"alpha": 0.65, "height": 77e3, "beta": 0.46e-3, "frequency": 121e3},
    ],
)
def test_halved_steps_change_nothing(curve, monkeypatch):
    names = (*TERMS[:3], *HOPS)
    found = terms(curve, names)
    refine(monkeypatch)
    finer = terms(curve, names)
    assert not np.array_equal(found["field"], finer["field"])
    assert_accurate(found, finer, share=0.2)


@METHODS
def test_a_term_too_weak_is_nan_and_never_noise(method, monkeypatch):
    curve, names = LAND | DAY | {"frequency": 150e3, "method": method}, ("sky_wave", *HOPS)
    found = terms(curve, names)
    refine(monkeypatch)
    finer = terms(curve, names)
    assert np.isnan(found["hop9"][0])
    assert np.isfinite(found["hop1"][(DISTANCES > 5e5) & (DISTANCES < 5e6)]).all()
    for name in names:
        assert not (np.abs(found[name] - finer[name]) > 0.3 * np.abs(finer[name])).any(), name


@pytest.mark.parametrize("seed", range(6))
def test_the_hops_add_up_to_the_sky_wave(seed):
    curve = physical_curve(np.random.default_rng(seed), frequency=(20e3, 100e3), beta=(3e-4, 5e-4))
    found = terms(curve, ("sky_wave", *HOPS))
    hops = np.nan_to_num([found[name] for name in HOPS])
    strongest = np.abs(hops).max(axis=0)
    died_away = (np.abs(hops[-2:]).max(axis=0) < 1e-4 * strongest) & (strongest > 0.1)
    died_away &= DISTANCES > 50e3
    assert died_away.sum() >= 3
    assert (np.abs(hops.sum(axis=0) - found["sky_wave"]) < 2e-3 * strongest)[died_away].all()


@METHODS
def test_the_field_is_the_ground_wave_plus_the_sky_wave(method):
    found = terms(SEA | NIGHT, frequency=40e3, method=method)
    np.testing.assert_allclose(found["field"], found["ground_wave"] + found["sky_wave"], 1e-10)


@pytest.mark.parametrize("hops", [1, 3, 5])
def test_ray_adds_up_as_many_hops_as_asked(hops):
    curve = SEA | NIGHT | {"frequency": 24e3, "distance": [1e6, 4e6]}
    found = terms(curve, ("sky_wave", *HOPS), method="ray", hops=hops)
    np.testing.assert_allclose(found["sky_wave"], sum(found[name] for name in HOPS[:hops]), 1e-10)


@pytest.mark.parametrize("ground", [LAND, SEA], ids=["land", "sea"])
@pytest.mark.parametrize("ionosphere", [DAY, NIGHT], ids=["day", "night"])
def test_ray_is_near_wave_on_the_lit_side_and_too_weak_far_beyond(ground, ionosphere):
    distance = np.append(np.linspace(700e3, 1700e3, 11), 5000e3)
    at = ground | ionosphere | {"frequency": np.array([[24e3], [60e3], [100e3]])}
    ray, wave = (sweep.field(**at, distance=distance, method=m) for m in ("ray", "wave"))
    excess = ray.hop1_db - wave.hop1_db
    assert np.abs(excess[:, :-1]).max() < 2.5
    assert np.abs(np.angle(np.exp(1j * (ray.hop1_phase - wave.hop1_phase))[:, :-1])).max() < 0.5
    assert (excess[:, -1] < -10).all()


@METHODS
@pytest.mark.parametrize("field", [{"magnetic_field": 0}, {"magnetic_field": 1e-15}, {"dip": 90}])
def test_without_a_horizontal_magnetic_field_the_azimuth_is_idle(method, field):
    curve = LAND | NIGHT | {"frequency": 30e3, "magnetic_field": 50e-6, "method": method} | field
    assert_accurate(terms(curve, azimuth=250), terms(curve, azimuth=70), share=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_the_sign_of_the_dip_is_idle_and_so_is_north_or_south(seed):
    rng = np.random.default_rng(seed)
    curve = physical_curve(rng, at_ends=0, **CHEAP, magnetic_field=(30e-6, 70e-6))
    found = terms(curve)
    assert_accurate(terms(curve, dip=-curve["dip"]), found, share=0.1)
    assert_accurate(terms(curve, azimuth=180 - curve["azimuth"] - 720), found, share=0.1)


def test_an_eastward_path_loses_less_than_a_westward_one():
    at = SEA | DAY | {"frequency": 20e3, "distance": 8000e3, "magnetic_field": 35e-6, "dip": 0}
    east, west = sweep.field(**at, azimuth=[90, 270]).field_db
    assert east > west + 3


@pytest.mark.parametrize("seed", range(3))
def test_a_value_does_not_depend_on_its_neighbours(seed):
    rng = np.random.default_rng(seed)
    curve = physical_curve(rng, **CHEAP)
    others = {"sigma": [[[5.0]], [[curve["sigma"]]]], "height": [[55e3], [curve["height"]]]}
    together = {name: values[1, 1] for name, values in terms(curve | others).items()}
    for i in rng.choice(len(DISTANCES), 4, replace=False):
        alone = terms(curve, distance=DISTANCES[i])
        assert_accurate(alone, {name: values[i] for name, values in together.items()}, share=0.5)


@METHODS
def test_scattered_points_equal_the_same_points_of_a_grid(method, monkeypatch):
    monkeypatch.setattr(integral, "_INTEGRAND_SIZE", 20_000)  # several batches
    monkeypatch.setattr(integral, "_BLOCK_DISTANCES", 16)
    axes = {
        "sigma": [1e-4, 1e-2, 5],
        "height": [70e3, 85e3],
        "frequency": [15e3, 22e3],
        "distance": DISTANCES,
    }
    rest = {"epsilon": 15, "alpha": 0.8, "beta": 4e-4, "magnetic_field": 4e-5, "method": method}
    full = dict(zip(axes, np.meshgrid(*axes.values(), indexing="ij"), strict=True))
    picked = np.random.default_rng(0).integers(full["sigma"].size, size=150)
    expected = {name: values.ravel()[picked] for name, values in terms(full | rest).items()}
    scattered = {name: values.ravel()[picked] for name, values in full.items()}
    assert_accurate(terms(scattered | rest), expected, share=0.1)


@METHODS
@pytest.mark.parametrize("seed", range(8))
def test_the_total_is_finite_at_the_corners(seed, method):
    curve = random_curve(np.random.default_rng(seed), at_ends=0.9)
    assert np.isfinite(terms(curve, ["field"], method=method)["field"]).all(), curve


@METHODS
def test_the_total_is_finite_where_the_profile_is_unphysical(method):
    curve = LAND | {"height": 92e3, "beta": 0.28e-3, "frequency": 290e3, "magnetic_field": 50e-6}
    assert not is_physical(curve)
    assert np.isfinite(terms(curve, ["field"], method=method, distance=[1e3, 1e6])["field"]).all()


def jump(values):
    """The worst miss of a cubic through each value's four neighbours, over the allowed error."""
    middle = {name: v[2:-2] for name, v in values.items()}
    smooth = {name: middle[name] - np.diff(v, 4, axis=0) / 6 for name, v in values.items()}
    return max(errors(middle, smooth).values())


@METHODS
def test_nothing_jumps_along_the_distance(method):
    distance = np.arange(30e3, 10_000e3, 1e3)
    curve = LAND | NIGHT | {"frequency": 12e3, "magnetic_field": 50e-6, "method": method}
    values = terms(curve, distance=distance)
    assert jump(values) < (0.05 if method == "wave" else 0.6)  # a ray has a kink at its horizon
    values["hop1"][2000:] *= 1.05
    assert jump(values) > 2


@pytest.mark.parametrize("axis", DOMAIN)
def test_nothing_jumps_along_another_axis(axis):
    """Steps of 0.1%, across which the mesh and the contour gain nodes."""
    curve = LAND | NIGHT | {"frequency": 15e3, "magnetic_field": 5e-5, "dip": 40, "azimuth": 200}
    line = curve[axis] * np.linspace(0.993, 1.007, 15)[:, None]
    assert jump(terms(curve | {axis: line}, distance=[2e5, 1e6, 3e6])) < 0.05
