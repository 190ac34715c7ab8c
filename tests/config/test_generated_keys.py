"""Whatever is typed as a value, a unit, a range or an override, it ends in a result or an error."""

import random
from contextlib import suppress

import numpy as np
import pytest

from sweep.config.load import load_config
from sweep.config.point import read_point
from sweep.core.registry import named_model
from sweep.errors import InputError
from sweep.views.selection import parse_selection
from tests.config.generated import ROUNDS, spoilt

VALUES = [
    *("1", "2.5", "-3", "4/3", "1e3", "0", "70 km", "5 mS/m", "100 kHz", "0.35 1/km", "50 µT"),
    *("3 ft/s^2", "20 °C", "30 dBm", "2 kg m**2 s-3", "9 m^(1/2)", "1 1/s", "5 %", "sea", "V"),
]
OVERRIDES = [
    *("axes.alpha=0.85", "axes.k=[4/3, 1]", "axes.h={start=60 km, stop=80 km, num=2}"),
    *("axes.ground=[sea, {sigma=1, eps=3}]", "axes.d={values=[1, 2], unit=km}", "solver.hop=2"),
    *('axes.pol=["V", "H"]', "output.chunks.d=5", "output={dtype=float32}", "receiver=null"),
    *("name='a=b'", "model=cutback", "sample.points=4", "axes.eps={start=1, stop=9}", "store=a"),
    *("transmitter={lat=1, lon=2}", "encoding=gbk", "axes.hop.num=3", "axes=null", "axes={}"),
]


def assert_sound(spec):
    for name, values in spec.axes.items():
        axis = spec.model.axes[name]
        assert len(values)
        if axis.type is not str:
            assert np.isfinite(values).all()
            assert axis.low <= values.min() <= values.max() <= axis.high


def test_overrides(config):
    rng, accepted = random.Random(13), 0
    for _ in range(500 * ROUNDS):
        texts = [spoilt(rng, text, 0.6) for text in rng.sample(OVERRIDES, rng.randint(1, 2))]
        with suppress(InputError):
            assert_sound(load_config(config(), texts).spec)
            accepted += 1
    assert 50 < accepted / ROUNDS < 450


def test_values_units_and_ranges_of_a_function(own):
    rng, accepted = random.Random(13), 0
    for _ in range(500 * ROUNDS):
        usual = rng.choice(VALUES)
        start, stop, step = (spoilt(rng, rng.choice([usual, "9", "1"]), 0.3) for _ in "abc")
        span = {"start": start, "stop": stop, "spacing": rng.choice(["linear", "log"])}
        unit = spoilt(rng, usual.partition(" ")[2], 0.5)
        forms = [start, span, span | {"num": 3}, span | {"step": step}]
        given = rng.choice([*forms, {"values": [start, stop], "unit": unit}])
        axis = rng.choice(["length", "gravity", "temperature", "drive", "swings", "bob"])
        with suppress(InputError):
            assert_sound(own({"sample": {"points": 4}} if given is span else {}, **{axis: given}))
            accepted += 1
    assert 25 < accepted / ROUNDS < 450


@pytest.mark.parametrize("name", ["cutback", "field", "antenna-factor"])
def test_the_flags_of_a_point(name):
    rng, model, accepted = random.Random(13), named_model(name), 0
    usual = {"ground": "sigma=1,eps=3", "k_factor": "4/3", "frequency": "100kHz"}
    usual |= {"height": "70km", "beta": "0.3/km", "distance": "1e3 km", "elevation": "5°"}
    for _ in range(200 * ROUNDS):
        with suppress(InputError):
            assert_sound(read_point(model, {k: spoilt(rng, v, 0.2) for k, v in usual.items()}))
            accepted += 1
    assert 20 < accepted / ROUNDS < 180


def test_selections(own):
    rng, accepted = random.Random(13), 0
    spec = own(length=[1, 2, 3], swings=[1, 5], bob=["a", "b"], temperature=["20 °C"])
    usual = ["length=1..200cm", "length=1,3", "swings=2..", "bob=a,b", "temperature=20°C"]
    for _ in range(1000 * ROUNDS):
        with suppress(InputError):
            for name, rows in parse_selection(spec, [spoilt(rng, rng.choice(usual), 1)]).items():
                assert 0 <= min(rows) <= max(rows) < spec.sizes[name]
                accepted += 1
    assert accepted > 50 * ROUNDS
