import pytest
from hypothesis import given
from hypothesis import strategies as st

from sweep.config.model_names import model_names
from sweep.core.registry import named_model
from sweep.errors import InputError

NAMES = model_names(named_model("cutback"))
DOMAIN = {name: q.axis for name, q in NAMES.quantities.items() if q.axis.type is float}
AXES = list(DOMAIN)


def exact_quantity(axis, text):
    return NAMES.quantities[axis].exact(text)


SPELLINGS = {
    ("frequency", 100e3): [
        *("100 kHz", "100kHz", "100 KHz", "100 khz", "100 KHZ", "0.1 MHz", "0.1 mhz", ".1 Mc/s"),
        *("100 kc/s", "100 kc", "1e5 Hz", "1E+05Hz", "100 000 Hz", "100_000 Hz", "100\u00a0kHz"),
        *(" +100. kHz ", "１００ kHz", "0,1 MHz", "100 kilohertz"),
    ],
    ("distance", 1_609_344.0): ["1000 mi", "1609.344 km", "1,609.344 km", "1,609,344 m"],
    ("distance", 926e3): ["500 nmi", "500 NM", "500 nautical miles", "926 KM"],
    ("distance", 0.0): ["0", "0 km", "-0.0 m"],
    ("sigma", 0.018): [
        *("0.018", "18 mS/m", "18 ms/m", "18 MS/M", "18000 µS/m", "18000 μS/m", "18000 uS/m"),
        *("0.018 mho/m", "18 mmho/m", "0.018 S m-1", "0.018 S·m⁻¹", "180 µS/cm", "1.8e−2", "0,018"),
    ],
}


@pytest.mark.parametrize(
    ("axis", "text", "expected"),
    [(axis, text, value) for (axis, value), texts in SPELLINGS.items() for text in texts],
)
def test_every_spelling_gives_the_same_float(axis, text, expected):
    assert repr(float(exact_quantity(axis, text))) == repr(expected)


@pytest.mark.parametrize(
    ("axis", "text", "advice"),
    [
        ("frequency", "100", 'no unit. Did you mean "100 kHz"?'),
        ("frequency", "100 Hz", '1 kHz to 30 MHz. Did you mean "100 kHz"?'),
        ("height", "70 m", 'Did you mean "70 km"?'),
        ("frequency", "1 mHz", "Write MHz"),
        ("sigma", "5 MS/m", "mega or milli"),
        ("distance", "500 nm", "Write nmi"),
        ("distance", "2 Mm", "not a unit of distance"),
        ("distance", "2 mm", "not a unit of distance"),
        ("distance", "100 kHz", "Use m, km, mi or nmi"),
        ("alpha", "0.75 km", "plain number"),
        ("distance", "1,609 km", '"1609 km" or "1.609 km"'),
        ("epsilon", "15,80", "brackets"),
        ("epsilon", "15, 80", "not one value"),
        ("height", "70 km, 90 km", "not one value"),
        ("height", "70-90 km", "not one value"),
        ("distance", "1.2.3 km", "not one number"),
        ("distance", "-5 km", "outside the range"),
        ("epsilon", "10³", "not a unit"),
        ("alpha", "4/3", 'k_factor = "4/3"'),
        ("distance", "500/1000 km", "may be two values"),
        ("distance", "500 nmile", "not a unit"),
        ("k_factor", "4/0", "divides by zero"),
        ("alpha", "nan", "not a number"),
        ("sigma", "1e999", "outside the range"),
        ("sigma", "1e999999999", "not a unit"),
        ("sigma", "", "not a number"),
    ],
)
def test_a_doubtful_value_is_refused_with_advice(axis, text, advice):
    with pytest.raises(InputError) as caught:
        exact_quantity(axis, text)
    assert f'"{text}"' in str(caught.value)
    assert advice in str(caught.value)


@given(st.data(), st.sampled_from(AXES))
def test_a_formatted_value_reads_back_exactly(data, axis):
    value = data.draw(st.floats(DOMAIN[axis].low, DOMAIN[axis].high))
    assert float(exact_quantity(axis, NAMES.quantities[axis].format(value))) == value


@given(st.text("0123456789.,e-+ _'kmHz/S", max_size=12), st.sampled_from(AXES))
def test_any_text_is_a_value_in_the_domain_or_is_refused(text, axis):
    try:
        value = float(exact_quantity(axis, text))
    except InputError:
        return
    assert DOMAIN[axis].low <= value <= DOMAIN[axis].high


def test_axis_names():
    names = ["σ", "Conductivity", "ε₂", "EPS2", "ϵ", "α", "H", "freq", "d", "Ground", "phase"]
    assert [getattr(NAMES.find(name), "name", None) for name in names] == [
        *("sigma", "sigma", "epsilon", "epsilon", "epsilon", "alpha", "height", "frequency"),
        *("distance", "ground", None),
    ]
