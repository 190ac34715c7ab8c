"""The same keys serve every model."""

import math

import numpy as np
import pandas as pd
import pytest

import sweep
from sweep.config.load import load_config
from sweep.errors import InputError

FIELD = {"ground": "land", "alpha": 1, "ionosphere": "day", "f": "77.5 kHz", "d": "900 km"}
PATH_LEVEL = {"output": {"variables": "path_amplitude_db"}}


def field(sections=None, overrides=(), **axes):
    source = {"model": "field", "axes": FIELD | axes, **(sections or {})}
    return load_config(source, overrides).spec


def results(spec):
    values = spec.evaluate((slice(None),) * len(spec.shape))
    return np.broadcast_to(values[spec.output.variables[0]], spec.shape).squeeze()


def test_the_field_has_two_groups_and_no_dimension_for_a_default():
    layers = ["Day", "night", {"h'": "78 km", "β": "0.35 /km"}]
    spec = field({"solver": {"power": "35 kW"}}, ionosphere=layers, magnetic_field="0.5 gauss")
    assert list(spec.sizes) == [
        *("ground", "alpha", "ionosphere", "magnetic_field", "frequency", "distance")
    ]
    assert spec.axes["height"].tolist() == [74e3, 85e3, 78e3]
    assert spec.axes["beta"].tolist() == [3e-4, 5e-4, 3.5e-4]
    assert spec.axes["magnetic_field"].tolist() == [5e-5]
    assert (spec.constants, spec.options["power"]) == ({"dip": 60, "azimuth": 90}, 35e3)


def test_set_replaces_a_group_by_its_members():
    spec = field(overrides=["axes.height=[70 km, 80 km]", "axes.beta=0.4/km", "axes.k=4/3"])
    assert [spec.axes[name].tolist() for name in ("height", "beta", "alpha")] == [
        *([70e3, 80e3], [4e-4], [0.75])
    ]
    with pytest.raises(InputError, match=r"axes\.beta: it is missing"):
        field(overrides=["axes.height=70 km"])


def test_set_chooses_the_model():
    assert load_config({"axes": FIELD}, ["model=Field"]).spec.model.name == "field"


@pytest.mark.parametrize(
    ("source", "advice"),
    [
        ({"axes": FIELD}, 'Add model = "field"'),
        ({"axes": {"mass": 1, "speed": 2}}, "--model FILE.py:NAME"),
        ({"model": "own.py:f", "axes": FIELD}, "cannot import code"),
        ({"model": "feld", "axes": FIELD}, "not a known model"),
        ({"model": "field", "axes": FIELD | {"f": "1 MHz"}}, "10 kHz to 300 kHz"),
        ({"model": "field", "axes": FIELD | {"beta": 0.3}}, '"0.3 /km"'),
        ({"model": "field", "axes": FIELD, "receiver": "sea"}, "receiver: unknown key"),
    ],
)
def test_a_config_for_the_wrong_model_is_explained(refusal, source, advice):
    assert advice in refusal(source)


def test_the_antenna_factor_is_half_of_fresnels_one_plus_r_for_a_high_ray():
    axes = {"ground": ["p684-sea", "p684-land", "p684-dry"], "alpha": 0.75, "f": "100 kHz"}
    spec = load_config({"model": "antenna_factor", "axes": axes | {"ψ": "1 rad"}}).spec
    n2 = np.array([80, 15, 15]) - 1j * np.array([5, 2e-3, 5e-4]) / (2e5 * math.pi * 8.8542e-12)
    expected = abs(n2 * math.sin(1) / (n2 * math.sin(1) + np.sqrt(n2 - math.cos(1) ** 2)))
    assert results(spec) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("replaced", "key", "given", "expected"),
    [
        ("alpha", "k_factor", ["4/3", 1], [0.75, 1]),
        ("alpha", "N_s", 301, [pytest.approx(0.750028, abs=5e-7)]),
        ("sigma", "resistivity", ["200 ohm-m", "1 kΩ·m"], [0.005, 0.001]),
        ("sigma", "rho", {"start": 100, "stop": 500, "num": 3}, [0.01, 1 / 300, 0.002]),
        ("frequency", "λ", ["2200 m", "630 m"], pytest.approx([136.27e3, 475.86e3], abs=5)),
    ],
)
def test_another_quantity_stands_in(config, refusal, replaced, key, given, expected):
    spec = load_config(config(**{replaced: ..., key: given})).spec
    assert spec.axes[replaced].tolist() == expected
    assert f"Give {replaced} in one way only" in refusal(config(**{key: given}))


@pytest.mark.parametrize(
    ("axes", "advice"),
    [
        ({"alpha": "4/3"}, 'k_factor = "4/3"'),
        ({"alpha": 301}, "refractivity = 301"),
        ({"sigma": "200 ohm-m"}, "give resistivity"),
        ({"frequency": "630 m"}, "give wavelength"),
    ],
)
def test_a_value_of_another_quantity_points_to_it(config, refusal, axes, advice):
    assert advice in refusal(config(**axes))


def test_hop_and_polarization_are_dimensions(config, store, client):
    source = config(hop={"start": 1, "stop": 10, "step": 1}, pol=["V", "H"], distance="3000 km")
    found = sweep.run(source, store, client)["amplitude"].squeeze()
    assert dict(found.sizes) == {"polarization": 2, "hop": 10}
    rows = [("vertical", 1), ("horizontal", 1), ("vertical", 2)]
    assert [float(found.sel(polarization=p, hop=hop)) for p, hop in rows] == pytest.approx(
        [0.500616, 0.000265171, 1.530313], rel=2e-6
    )


def test_the_receiver_is_a_dimension(config):
    spec = load_config(
        config(PATH_LEVEL, receiver=["sea", "itu-very-dry"], distance="1800 km")
    ).spec
    assert spec.sizes["receiver"] == 2
    assert results(spec) == pytest.approx([5.7001, -10.4596], abs=5e-5)


def test_an_option_is_swept_in_axes_and_given_once(config, refusal):
    assert "give hop in [axes]" in refusal(config({"solver": {"hop": [1, 2, 3]}}))
    assert "run one for each" in refusal(config({"solver": {"method": ["auto", "flat"]}}))
    assert "given twice" in refusal(config({"solver": {"hop": 1}}, hop=[1, 2]))
    assert load_config(config({"solver": {"hop": 2}}, hop=2)).spec.sizes["hop"] == 1
    moved = load_config(config({"solver": {"hop": 2}}), ["axes.hop=[1,3]"]).spec
    assert (moved.axes["hop"].tolist(), "hop" in moved.options) == ([1, 3], False)


@pytest.mark.parametrize(
    ("axis", "given", "expected"),
    [
        (
            "length",
            [2, "3 in", "500 nm", "1 furlong"],
            [2, 0.0762, 5e-7, pytest.approx(201.168, 1e-5)],
        ),
        ("gravity", ["981 cm/s^2", "32 ft/s²", "1 m s-2"], [9.81, 9.7536, 1]),
        (
            "temperature",
            {"start": "0 °C", "stop": "20 °C", "step": "10 °C"},
            [273.15, 283.15, 293.15],
        ),
        ("drive", ["30 dBm", "2 mW"], [1, 0.002]),
        ("swings", [3, "1e3", 4.0, 2**62 + 1], [3, 1000, 4, 2**62 + 1]),
        ("swings", {"start": 1, "stop": 4, "num": 9, "spacing": "log"}, [1, 2, 3, 4]),
        ("bob", ["lead", "Lead", "1.50", 7, "a, b"], ["lead", "Lead", "1.50", "7", "a, b"]),
    ],
)
def test_a_functions_axes_get_their_declared_unit_and_type(own, axis, given, expected):
    values = own(**{axis: given}).axes[axis]
    assert values.tolist() == expected
    assert values.dtype.kind == {"swings": "i", "bob": "O"}.get(axis, "f")


@pytest.mark.parametrize(
    ("axes", "advice"),
    [
        ({"length": "3 kg"}, "Use m, or a unit that converts to it"),
        ({"length": -1}, "0 m or more"),
        ({"swings": 2.5}, "not a whole number"),
        ({"swings": {"start": 1, "stop": 2, "num": 3}}, "falls between them"),
        ({"bob": {"start": "a", "stop": "b"}}, "has no ranges"),
        ({"bob": ["a", "a"]}, "repeated"),
        ({"drive": {"start": "0 dBm", "stop": "9 dBm", "num": 3}}, "uneven in W"),
        ({"lenght": 1}, "Did you mean length?"),
    ],
)
def test_a_wrong_value_for_a_function_is_explained(own, axes, advice):
    with pytest.raises(InputError) as caught:
        own(**axes)
    assert advice in str(caught.value)


def test_set_and_a_frame_serve_a_function(own):
    frame = pd.DataFrame({"site": ["A", "B"], "length [cm]": [25, 100], "bob": ["oak", "tin"]})
    overrides = ["axes.length=null", "axes.bob=null", "axes.g=[1, 4]", "solver.timeout=10 min"]
    spec = own({"cases": frame}, overrides)
    assert (spec.sizes, spec.options["timeout"]) == ({"case": 2, "gravity": 2, "swings": 1}, 600)
    assert spec.axes["length"].tolist() == [0.25, 1]
    assert spec.axes["bob"].tolist() == ["oak", "tin"]


def test_chunk_lengths_go_by_any_name_and_stop_at_the_dimension(config):
    source = config({"output": {"chunks": {"d": 2, "k_factor": 9}}}, distance=[0, "1 km", "2 km"])
    assert load_config(source).spec.output.chunks == {"distance": 2, "alpha": 1}
    assert load_config(source, ["output.chunks.Dist=1"]).spec.output.chunks["distance"] == 1


@pytest.mark.parametrize(
    ("output", "advice"),
    [
        ({"chunks": 5}, "is not a table"),
        ({"chunks": {"distance": 0}}, "Give 1 to"),
        ({"chunks": {"dip": 1}}, "no such dimension"),
        ({"chunks": {"beta": 1}}, "along the dimension ionosphere"),
        ({"chunks": {"frequency": 1, "wavelength": 1}}, "given twice"),
        ({"chunks": {"distance": 2}, "chunk_points": 1}, "chunk_points is 1"),
    ],
)
def test_wrong_chunk_lengths(output, advice):
    with pytest.raises(InputError, match=advice):
        field({"output": output}, d=["1 km", "2 km"])
