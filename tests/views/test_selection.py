import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sweep import InputError
from sweep.core.spec import Dimension
from sweep.views.selection import parse_selection
from tests.store.by_hand import pendulum_spec
from tests.sweeps import cutback_spec


def axis(name, values):
    return Dimension(name, {name: np.array(values, float)})


SIGMAS = np.geomspace(5e-4, 5, 25)
PLAIN = cutback_spec(
    (
        axis("sigma", SIGMAS),
        axis("epsilon", [15, 80]),
        axis("frequency", [1e5, 2e4, 5e4]),
        axis("distance", [0, 5e5, 1e6, 1.5e6]),
    )
)
LABELS = {"ground": ("land", "sea", "sea"), "site": ("Oban, west", "Oban", "Wick")}
CASES = cutback_spec((Dimension("case", {"distance": np.array([9e5, 2e6, 9e5])}, LABELS),))
PENDULUM = pendulum_spec()


@pytest.mark.parametrize(
    ("spec", "texts", "expected"),
    [
        (PLAIN, [], {}),
        (PLAIN, ["frequency=20 kHz"], {"frequency": [1]}),
        (PLAIN, ["F = 0.1MHz", "freq=50kHz"], {"frequency": [0, 2]}),
        (PLAIN, ["f=20,100kHz", "ε=80"], {"epsilon": [1], "frequency": [0, 1]}),
        (PLAIN, ["d=400..1000km"], {"distance": [1, 2]}),
        (PLAIN, ["d=1000km:400000m"], {"distance": [1, 2]}),
        (PLAIN, ["d=..500km"], {"distance": [0, 1]}),
        (PLAIN, ["d=0,1000km.."], {"distance": [0, 2, 3]}),
        (PLAIN, ["distance=900..km"], {"distance": [2, 3]}),
        (PLAIN, ["d=0,900:km"], {"distance": [0, 2, 3]}),
        (PENDULUM, ["bob=Blei, größer"], {"case": [2]}),
        (PENDULUM, ["swings=-1,9007199254740993"], {"case": [0, 2]}),
        (PENDULUM, ["swings=0..9007199254740992"], {"case": [1]}),
        (PENDULUM, ["latitude=-40..0"], {"case": [1, 2]}),
        (PENDULUM, ["Length=1,3/2"], {"length": [1, 2]}),
        (PENDULUM, ["length=9..ft"], {"length": [5, 6]}),
        (PLAIN, ["d=1200..99999km"], {"distance": [3]}),
        (PLAIN, ["sigma=5 mS/m"], {"sigma": [6]}),
        (PLAIN, ["ground=sea"], {"sigma": [24], "epsilon": [1]}),
        (CASES, ["case=2"], {"case": [2]}),
        (CASES, ["case=0..1"], {"case": [0, 1]}),
        (CASES, ["ground=SEA", "distance=900km"], {"case": [2]}),
        (CASES, ["site=Oban, west"], {"case": [0]}),
        (CASES, ["Site=Wick,Oban"], {"case": [1, 2]}),
    ],
)
def test_selects(spec, texts, expected):
    assert {k: v.tolist() for k, v in parse_selection(spec, texts).items()} == expected


@pytest.mark.parametrize(
    ("spec", "texts", "message"),
    [
        (PLAIN, ["frequency"], "AXIS=VALUE"),
        (PLAIN, ["f=30kHz"], "nearest are 20 kHz and 50 kHz"),
        (PLAIN, ["d=2000..3000km"], "nearest is 1500 km"),
        (PLAIN, ["d=500"], "has no unit"),
        (PLAIN, ["d=500kHz"], "not a unit of distance"),
        (PLAIN, ["d=1..2..3km"], "a range such as"),
        (PLAIN, ["d=500km,"], "a range such as"),
        (PLAIN, ["distanse=500km"], "Did you mean distance"),
        (PLAIN, ["d=..km"], "not a number"),
        (PLAIN, ["d=500km..far"], "not a number"),
        (PLAIN, ["hop=2"], "computed with hop = 1"),
        (PENDULUM, ["swings=9007199254740992"], "nearest are 2 and 9007199254740993"),
        (PENDULUM, ["bob=led"], 'Did you mean "lead"'),
        (CASES, ["case=3"], "nearest is 2"),
        (CASES, ["site=Wik"], 'Did you mean "Wick"'),
        (CASES, ["ground=land", "d=2000km"], "no case has that ground and distance"),
    ],
)
def test_refuses(spec, texts, message):
    with pytest.raises(InputError, match=message):
        parse_selection(spec, texts)


@given(st.integers(0, 23))
def test_a_named_neighbour_can_be_typed_back(index):
    with pytest.raises(InputError) as refusal:
        parse_selection(PLAIN, [f"sigma={SIGMAS[index] * 1.1}"])
    below, above = re.search(r"nearest are (.*) and (.*)", str(refusal.value)).groups()
    chosen = parse_selection(PLAIN, [f"sigma={below},{above}"])
    assert chosen["sigma"].tolist() == [index, index + 1]
