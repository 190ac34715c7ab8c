import tracemalloc
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
import xarray as xr
from flint import arb, ctx
from hypothesis import given
from hypothesis import strategies as st

from sweep.config.load import load_config
from sweep.config.model_names import model_names
from sweep.config.values.axes import read_axis
from sweep.core.registry import named_model

QUANTITIES = model_names(named_model("cutback")).quantities


def values(axis, given):
    return read_axis(QUANTITIES[axis], given).values().tolist()


def test_a_stepped_range_has_the_decimals_meant():
    expected = [0.01, 0.012, 0.014, 0.016, 0.018, 0.02, 0.022, 0.024, 0.026, 0.028, 0.03]
    for form in (
        {"start": 0.01, "stop": 0.03, "step": 0.002},
        {"start": 0.01, "stop": 0.03, "num": 11},
        {"start": 10, "stop": 30, "step": 2, "unit": "mS/m"},
        {"start": "10000 µS/m", "stop": "0.03 mho/m", "step": "2 mS/m"},
        {"values": [10, {"start": 12, "stop": 28, "step": 2}, "0.03 S/m"], "unit": "mS/m"},
    ):
        assert values("sigma", form) == expected


@given(st.integers(1, 10**17), st.integers(1, 10**17), st.integers(2, 40), st.integers(12, 17))
def test_each_linear_point_is_the_nearest_float(first, span, count, places):
    start, stop = Fraction(first, 10**places), Fraction(first + span + 10**9, 10**places)
    form = {"start": f"{first}e-{places} m", "stop": f"{first + span + 10**9}e-{places} m"}
    expected = [float(start + (stop - start) * i / (count - 1)) for i in range(count)]
    assert values("distance", form | {"num": count}) == expected


@given(st.integers(1, 999), st.integers(1000, 10**6), st.integers(2, 40))
def test_each_log_point_is_the_nearest_float(start, stop, count):
    with ctx.workprec(200):
        exact = (start * (arb(stop) / start) ** (arb(i) / (count - 1)) for i in range(count))
        expected = [float(point.str(50, radius=False)) for point in exact]
    form = {"start": start, "stop": stop, "num": count, "spacing": "log"}
    assert values("sigma", form) == expected


def test_a_log_range_hits_its_ends_and_decades():
    form = {"start": "1 µS/m", "stop": 1e8, "num": 14 * 7 + 1, "spacing": "LOG"}
    assert values("sigma", form)[::7] == [float(f"1e{power}") for power in range(-6, 9)]


def test_the_order_given_is_kept():
    assert values("epsilon", [80, 4, 15]) == [80, 4, 15]
    for step in (10, -10):
        assert values("epsilon", {"start": 30, "stop": 10, "step": step}) == [30, 20, 10]


def test_a_step_that_a_program_computed_lands_on_stop():
    assert values("alpha", {"start": 1, "stop": 2, "step": 1 / 3}) == [1, 4 / 3, 5 / 3, 2]


@pytest.mark.parametrize(
    ("form", "advice"),
    [
        ([], "empty"),
        ({"values": []}, "empty"),
        (None, "empty"),
        (True, "true is not a usable number"),
        (float("nan"), "nan is not a usable number"),
        ([15, 80, 15.0], "15 is repeated"),
        ([7, {"start": 1, "stop": 3, "step": 1}, 7], "7 is repeated"),
        ({"start": 5, "stop": 5, "num": 2}, "5 is repeated"),
        ({"start": 1, "stop": 9, "step": 0}, "step = 0 is zero"),
        ({"start": 1, "stop": 9, "step": -1}, "leads away from stop"),
        ({"start": 1, "stop": 9, "step": 3}, "does not land on stop, 9: it goes from 7 to 10"),
        ({"start": 1, "stop": 9, "num": 0}, "empty"),
        ({"start": 1, "stop": 9, "num": 1}, "both ends"),
        ({"start": 1, "stop": 9, "num": 2.5}, "not a whole number"),
        ({"start": 1, "stop": 9, "num": 3, "step": 4}, "both step and num"),
        ({"start": 1, "stop": 9, "step": 2, "spacing": "log"}, "takes num"),
        ({"start": 1, "stop": 9}, "`sweep table`"),
        ({"start": 1, "num": 9}, "no stop"),
        ({"start": 1, "end": 9, "num": 9}, "Did you mean stop?"),
        ({"values": [1], "num": 9}, "both values and num"),
        ([2, 0.5], "epsilon[1]: 0.5 is outside"),
        (np.ma.masked_array([2, 3], [False, True]), "epsilon[1]: it is empty"),
    ],
)
def test_a_wrong_axis_is_explained(config, refusal, form, advice):
    message = refusal(config(epsilon=form))
    assert "axes.epsilon" in message
    assert advice in message


def test_a_log_range_cannot_reach_zero(config, refusal):
    form = {"start": 0, "stop": "9 km", "num": 3, "spacing": "log"}
    assert "cannot reach 0" in refusal(config(distance=form))


def test_python_values(config):
    axes = load_config(
        config(
            sigma=xr.DataArray([18, 20], attrs={"units": "mS/m"}),
            epsilon=(np.int64(15), np.float64(80)),
            alpha=np.array([0.7, 0.85], dtype=np.float32),
            height={"values": range(70, 91, 10), "unit": np.str_("km")},
        )
    ).spec.axes
    assert [axes[name].tolist() for name in ("sigma", "epsilon", "alpha", "height")] == [
        [0.018, 0.02],
        [15, 80],
        [0.7, 0.85],
        [70e3, 80e3, 90e3],
    ]


def test_an_oversized_sweep_is_refused_before_it_is_built(config, refusal):
    long = {"start": 1, "stop": 2, "num": 1e7}
    tracemalloc.start()
    messages = [
        refusal(config(alpha=long | {"num": 1e12})),
        refusal(config(alpha={"start": 1, "stop": 2, "step": 1e-300})),
        refusal(config(alpha=[long, long])),
        refusal(config(epsilon=range(1, 10**4), sigma=long, alpha=long)),
    ]
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert all("an axis may have 10,000,000" in message for message in messages[:3])
    assert "exceed the limit of 1e+15" in messages[3]
    assert peak < 1e6


def test_a_fine_range_within_a_coarse_one_gives_their_union():
    coarse = {"start": 500, "stop": 3000, "step": 100, "unit": "km"}
    fine = {"start": 1800, "stop": 2200, "step": 10, "unit": "km"}
    expected = [*range(500, 1800, 100), *range(1800, 2200, 10), *range(2200, 3001, 100)]
    assert len(expected) == 62
    assert values("distance", [coarse, fine]) == [1e3 * km for km in expected]


@given(st.lists(st.tuples(st.integers(2, 20), st.integers(1, 4), st.integers(1, 5)), min_size=2))
def test_ranges_that_overlap_give_their_union_in_order(ranges):
    tenths = [range(10 + a, 10 + a + s * n + 1, s) for a, s, n in ranges]
    form = [{"start": r[0] / 10, "stop": r[-1] / 10, "step": r.step / 10} for r in tenths]
    listed = [tenth / 10 for r in tenths for tenth in r]
    found = values("epsilon", form)
    assert sorted(found) == sorted(set(listed))
    if any(a[0] < b[-1] and b[0] < a[-1] for a, b in combinations(tenths, 2)):
        assert found == sorted(found)


def test_ranges_that_share_an_end_or_descend():
    low, high = {"start": 1, "stop": 3, "step": 1}, {"start": 3, "stop": 7, "step": 2}
    assert values("epsilon", [low, high]) == [1, 2, 3, 5, 7]
    down = [part | {"start": part["stop"], "stop": part["start"]} for part in (high, low)]
    assert values("epsilon", down) == [7, 5, 3, 2, 1]
