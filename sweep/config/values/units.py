"""Values with units, converted to SI in exact decimal arithmetic and checked against the domain.

A units library is not used: its registry is slow to load, and its binary factors would make
"18 mS/m" differ from 0.018.
"""

import math
import re
import unicodedata
from decimal import Context, Decimal

from sweep.config.names import either
from sweep.config.problems import shown
from sweep.config.values.numerals import decimal_mark, split_number
from sweep.errors import InputError
from sweep.models.propagation.domain import DOMAIN, EARTH_RADIUS

# Wide enough that no product of a typed number and a unit's factor is rounded.
EXACT = Context(prec=400)

QUANTITIES = {**DOMAIN, "earth_radius": EARTH_RADIUS}

_SPELLINGS = {
    "Hz": {
        "1": "Hz hertz c/s cps",
        "1e3": "kHz kilohertz kc/s kc kcps",
        "1e6": "MHz megahertz Mc/s Mc Mcps",
        "1e9": "GHz",
    },
    "m": {
        "1": "m metre metres meter meters",
        "1e3": "km kilometre kilometres kilometer kilometers",
        "1609.344": "mi mile miles statutemile statutemiles",
        "1852": "nmi nauticalmile nauticalmiles",
        "0.3048": "ft foot feet",
    },
    "S/m": {
        "1": "S/m siemens/m mho/m mhos/m ℧/m",
        "1e-3": "mS/m millisiemens/m mmho/m mmhos/m millimho/m millimhos/m",
        "1e-6": "µS/m uS/m microsiemens/m µmho/m umho/m micromho/m micromhos/m",
        "100": "S/cm mho/cm",
        "0.1": "dS/m mS/cm mmho/cm",
        "1e-4": "µS/cm uS/cm µmho/cm umho/cm",
    },
    "": {"1": "1 - – unitless dimensionless"},
}
_USUAL = {
    "Hz": ("Hz", "kHz", "MHz"),
    "m": ("m", "km", "mi", "nmi"),
    "S/m": ("S/m", "mS/m", "µS/m"),
    "": (),
}
# Letter case is forgiven, except where it changes the meaning.
_CASE_TRAPS = {
    "Hz": (r"mHz", "is millihertz. Write MHz for megahertz"),
    "m": (r"nm|Nm", "is ambiguous. Write nmi for nautical miles"),
    "S/m": (r"M(S|mho)[^A-Z]*", "may be mega or milli. Write mS/m, or give the value in S/m"),
}


def _fold_unit(unit: str) -> str:
    text = unicodedata.normalize("NFKC", unit).casefold().replace("−", "-")
    text = re.sub(r"(?<=.)(metre|meter)s?$", "m", text) if "per" in text or "/" in text else text
    text = re.sub(r"[\s·⋅*.]?(c?m)\^?-1$", r"/\1", text)
    text = re.sub(r"[\s_]*per[\s_]*|_(?=(c?m|s)$)", "/", text)
    return re.sub(r"[\s_.]", "", text)


_FACTORS = {
    si: {_fold_unit(u): Decimal(factor) for factor, units in table.items() for u in units.split()}
    for si, table in _SPELLINGS.items()
}


def unit_factor(axis: str, unit: object) -> Decimal:
    """What one `unit` of `axis` is in SI."""
    si = QUANTITIES[axis].unit
    if isinstance(unit, str):
        trap, advice = _CASE_TRAPS.get(si, ("(?!)", ""))
        if re.fullmatch(trap, unit.strip()):
            raise InputError(f"{shown(unit)} {advice}")
        if factor := _FACTORS[si].get("nmi" if unit == "NM" else _fold_unit(unit[:50])):
            return factor
    advice = f"Use {either(_USUAL[si])}" if si else "It is a plain number"
    raise InputError(f"{shown(unit)} is not a unit of {axis}. {advice}")


def usual_units(axis: str) -> tuple[str, ...]:
    return _USUAL[QUANTITIES[axis].unit]


def needs_unit(axis: str) -> bool:
    return QUANTITIES[axis].unit in ("m", "Hz")


def exact_quantity(
    axis: str, value: object, unit: str | None = None, decimal_marks: str | None = None
) -> Decimal:
    """A value of `axis` in SI units, inside the domain. `unit` serves where it has none."""
    number, own_unit = _split(axis, value, decimal_marks)
    exact = _to_si(axis, value, number, own_unit or unit)
    if not _is_inside(axis, exact):
        given = f"{shown(value)} {unit}" if unit and not own_unit else shown(value)
        advice = _likely_meaning(axis, number) or "Give a value in that range"
        raise InputError(f"{given} is outside the range of {axis}, {format_span(axis)}. {advice}")
    return exact


def exact_step(axis: str, value: object, unit: str | None) -> Decimal:
    """Like `exact_quantity`, for a difference of two values: the domain does not bound it."""
    number, own_unit = _split(axis, value, None)
    return _to_si(axis, value, number, own_unit or unit)


def format_quantity(axis: str, value: float) -> str:
    """An SI value in the unit that suits its size, in a form that reads back exactly."""
    unit = QUANTITIES[axis].unit
    number = Decimal(repr(float(value)))
    for prefix, power in {"Hz": (("M", 6), ("k", 3)), "m": (("k", 3),)}.get(unit, ()):
        if abs(value) >= 10**power:
            number, unit = number.scaleb(-power, EXACT), prefix + unit
            break
    style = "f" if -4 <= number.adjusted() < 7 or not number else "e"
    return f"{number.normalize(EXACT):{style}} {unit}".replace("e+", "e").strip()


def format_span(axis: str) -> str:
    quantity = QUANTITIES[axis]
    return f"{format_quantity(axis, quantity.low)} to {format_quantity(axis, quantity.high)}"


def _split(axis: str, value: object, decimal_marks: str | None) -> tuple[Decimal, str]:
    if isinstance(value, str):
        number, rest = split_number(value, "." if decimal_marks is None else decimal_marks)
        # Outside a CSV file, "15,80" may be meant as a list; "0,75" cannot, where 0 is no value.
        if decimal_marks is None and "," in value and decimal_mark(value) == ",":
            if not (abs(number) < 1 and QUANTITIES[axis].low > 0):
                raise InputError(
                    f'{shown(value)} is ambiguous. Write "{f"{number:f} {rest}".strip()}" for one'
                    " value, or put several in brackets, as in [1, 2]"
                )
        elif re.match(r"[,;:]|\.\.|[-–] ?[0-9]|to |\S+[,;] ?[0-9]", rest):
            raise InputError(
                f"{shown(value)} is not one value. In a config, write a list in brackets, or a"
                " range with start, stop and step"
            )
        return number, rest
    if isinstance(value, float) and math.isfinite(value):
        return Decimal(repr(value)), ""
    if type(value) is int and value.bit_length() < 1000:
        return Decimal(value), ""
    raise InputError(f"{shown(value)} is not a usable number. Write one such as 0.005 or 5e-3")


def _to_si(axis: str, value: object, number: Decimal, unit: str | None) -> Decimal:
    if not unit and number and needs_unit(axis):
        advice = _likely_meaning(axis, number) or f"Add {either(usual_units(axis))}"
        raise InputError(f"{shown(value)} has no unit. {advice}")
    try:
        factor = unit_factor(axis, unit) if unit else 1
    except InputError as error:
        raise InputError(f"in {shown(value)}, {error}") from None
    return EXACT.multiply(number, factor) if number else Decimal(0)  # never −0


def _is_inside(axis: str, exact: Decimal) -> bool:
    return QUANTITIES[axis].low <= float(exact) <= QUANTITIES[axis].high


def _likely_meaning(axis: str, number: Decimal) -> str | None:
    readings = [
        f'"{number.normalize(EXACT):f} {unit}"'
        for unit in usual_units(axis)[:3]
        if unit != "mi" and _is_inside(axis, EXACT.multiply(number, unit_factor(axis, unit)))
    ]
    return f"Did you mean {either(readings)}?" if readings and number.adjusted() > -20 else None


def whole_number(value: object) -> int:
    """A count, which may be written as 1000000, 1e6 or "1 000 000"."""
    number, rest = None, ""
    if isinstance(value, str):
        number, rest = split_number(value)
    elif isinstance(value, float) and math.isfinite(value):
        number = Decimal(repr(value))
    elif type(value) is int:
        return value
    if number is None or rest or number != number.to_integral_value():
        raise InputError(f"{shown(value)} is not a whole number. Write one such as 20")
    return int(number)
