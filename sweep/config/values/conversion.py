"""Conversion between units, in decimal arithmetic, so that "18 mS/m" is exactly 0.018 S/m.

The table holds what the built-in models need. Pint, which is slow to load, knows the rest.
"""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Context, Decimal

from sweep.config.problems import shown
from sweep.errors import InputError

# Wide enough that no product of a typed number and a unit's factor is rounded.
EXACT = Context(prec=400)

_DEGREES_PER_RADIAN = "57.295779513082320876798154814105170332405472466564"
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
    "Ω·m": {
        "1": "Ω·m Ωm Ω-m ohm·m ohm-m ohm-metre ohm-metres ohm-meter ohm-meters ohm·meter meter·ohm",
        "1e3": "kΩ·m kΩ-m kohm·m kohm-m",
        "0.01": "Ω·cm Ω-cm ohm·cm ohm-cm",
    },
    "W": {"1": "W watt watts", "1e3": "kW kilowatt kilowatts", "1e6": "MW megawatt megawatts"},
    "T": {
        "1": "T tesla Wb/m2 Wb/m^2",
        "1e-3": "mT millitesla",
        "1e-4": "G gauss",
        "1e-6": "µT uT microtesla",
        "1e-9": "nT nanotesla",
    },
    "1/m": {"1": "1/m /m m-1", "1e-3": "1/km /km km-1 1/kilometer /kilometer /kilometre"},
    "degree": {"1": "degree degrees deg °", _DEGREES_PER_RADIAN: "rad radian radians"},
    "s": {
        "1": "s sec second seconds",
        "1e-3": "ms",
        "1e-6": "µs us",
        "60": "min minute minutes",
        "3600": "h hr hour hours",
    },
    "": {"1": "1 - – unitless dimensionless"},
}
_USUAL = {
    "Hz": ("Hz", "kHz", "MHz"),
    "m": ("m", "km", "mi", "nmi"),
    "S/m": ("S/m", "mS/m", "µS/m"),
    "Ω·m": ("Ω·m", "ohm-m"),
    "W": ("W", "kW", "MW"),
    "T": ("T", "µT", "nT", "gauss"),
    "1/m": ("/m", "/km"),
    "degree": ("deg", "rad"),
    "s": ("s", "min", "h"),
    "": (),
}
# Letter case is forgiven, except where it changes the meaning.
_CASE_TRAPS = {
    "Hz": (r"mHz", "is millihertz. Write MHz for megahertz"),
    "m": (r"nm|Nm", "is ambiguous. Write nmi for nautical miles"),
    "S/m": (r"M(S|mho)[^A-Z]*", "may be mega or milli. Write mS/m, or give the value in S/m"),
    "W": (r"m[wW]", "may be milli or mega. Write MW, or give the value in W"),
    "T": (r"M[tT]", "may be mega or milli. Write mT"),
    "s": (r"M[sS]", "may be mega or milli. Write ms"),
}


@dataclass(frozen=True)
class Conversion:
    """A value in the declared unit is `factor` × the typed number + `offset`."""

    factor: Decimal = Decimal(1)
    offset: Decimal = Decimal(0)  # as from °C to K
    curve: Callable[[Decimal], Decimal] | None = None  # in place of both, as from dBm to W

    @property
    def is_scaling(self) -> bool:
        return not self.offset and self.curve is None

    def __call__(self, number: Decimal) -> Decimal:
        exact = self.curve(number) if self.curve else EXACT.fma(number, self.factor, self.offset)
        return exact or Decimal(0)  # never −0


def _plain(unit: str) -> str:
    return unicodedata.normalize("NFKC", unit).replace("−", "-").strip()


def _fold(unit: str) -> str:
    text = _plain(unit).casefold()
    text = re.sub(r"(?<=.)(metre|meter)s?$", "m", text) if "per" in text or "/" in text else text
    text = re.sub(r"[\s·⋅*.]?(c?m)\^?-1$", r"/\1", text)
    text = re.sub(r"[\s_]*per[\s_]*|(?<!ohm)(?<!ω)_(?=([ck]?m|s)$)", "/", text)
    return re.sub(r"[\s_.·⋅*]", "", text)


_UNITS = {
    _plain(unit): (base, Decimal(size))
    for base, table in _SPELLINGS.items()
    for size, units in table.items()
    for unit in units.split()
} | {"": ("", Decimal(1))}
_FOLDED = {(base, _fold(unit)): size for unit, (base, size) in _UNITS.items() if unit}


def usual_units(declared: str) -> tuple[str, ...]:
    base, _ = _UNITS.get(_plain(declared), (None, None))
    return (declared,) if base is None else _USUAL[base]


def radio_conversion(typed: str, declared: str) -> Conversion | None:
    """For a built-in model: the table's units alone, in any letter case.

    Pint would read "500 nm" as nanometres and "500 nmile" as nanomiles, and both are in range.
    """
    if _plain(declared) not in _UNITS:
        return any_conversion(typed, declared)
    base, size = _UNITS[_plain(declared)]
    trap, advice = _CASE_TRAPS.get(base, ("(?!)", ""))
    if re.fullmatch(trap, typed.strip()):
        raise InputError(f"{shown(typed)} {advice}")
    found = _FOLDED.get((base, "nmi" if typed == "NM" else _fold(typed[:50])))
    return Conversion(EXACT.divide(found, size)) if found else None


def any_conversion(typed: str, declared: str) -> Conversion | None:
    """For a user's function, where mHz and nm mean what they say. None if the units differ."""
    source, target = _UNITS.get(_plain(typed)), _UNITS.get(_plain(declared))
    if _plain(typed).removeprefix("1") == _plain(declared).removeprefix("1"):
        return Conversion()
    if source and target and source[0] == target[0]:
        return Conversion(EXACT.divide(source[1], target[1]))

    from sweep.config.values.pint_units import pint_conversion

    found = pint_conversion(typed, declared)
    # "KHz" is plain enough, but "mhz" may be milli or mega.
    if found is None and target and typed.strip()[:1] in "kK":
        return radio_conversion(typed, declared)
    return found
