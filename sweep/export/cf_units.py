"""Units as UDUNITS reads them, which CF requires.

It lacks some spellings, such as dB, and misreads others: to it, nmi is a nano-mile and mph a
milliphot. So only plain SI symbols stay, and any other unit is given by its size in base units.
"""

import re

from sweep.store.attributes import cf_unit

_SI = "m|g|s|A|K|mol|cd|rad|sr|Hz|N|Pa|J|W|C|V|F|ohm|S|Wb|T|H|eV|L|bar"
_OTHERS = "1|%|degree|degrees_north|degrees_east|degC|degF|min|h|day"
_FACTOR = re.compile(rf"(?:[pnumckMGT]?(?:{_SI})|{_OTHERS})(?:-?\d+)?")
_BASE_SYMBOLS = {"kilogram": "kg", "meter": "m", "second": "s", "ampere": "A", "kelvin": "K"} | {
    "mole": "mol",
    "candela": "cd",
    "radian": "rad",
}
_DECIBELS = re.compile(r"dB ?\(?(.*?)\)?")
# Decibels are 10 log₁₀ of a power, and 20 log₁₀ of a voltage, a current or a pressure.
_POWER, _ROOT_POWER = re.compile(r"[pnumkM]?W\b"), re.compile(r"[pnumk]?(V|A|T|Pa)\b")


def with_udunits(attributes: dict[str, str], declared: str) -> dict[str, str]:
    """A store's attributes of a quantity. Where `units` must change, `original_units` keeps it."""
    stored = attributes["units"]
    if _is_plain(stored):
        return attributes
    decibels = _DECIBELS.fullmatch(declared)
    unit = _logarithmic(decibels[1]) if decibels else _in_base_units(declared)
    return attributes | {"units": unit or "1", "original_units": declared}


def _is_plain(unit: str) -> bool:
    return all(map(_FACTOR.fullmatch, unit.split()))


def _logarithmic(reference: str) -> str | None:
    if not reference:
        return "0.1 lg(re 1)"
    unit = cf_unit("mW" if reference == "m" else reference)
    scale = 0.1 if _POWER.match(unit) else 0.05 if _ROOT_POWER.match(unit) else None
    return f"{scale} lg(re 1 {unit})" if scale and _is_plain(unit) else None


def _in_base_units(declared: str) -> str | None:
    import pint

    from sweep.config.values.pint_units import parse_unit

    if (unit := parse_unit(declared)) is None:
        return None
    try:
        zero, size = ((number * unit).to_base_units() for number in (0.0, 1.0))
    except pint.PintError:
        return None
    if zero.magnitude:  # a scale with an offset or a logarithm has no size
        return None
    powers = dict(size.unit_items())
    if not all(name in _BASE_SYMBOLS and n == int(n) for name, n in powers.items()):
        return None
    factors = (f"{_BASE_SYMBOLS[name]}{'' if n == 1 else int(n)}" for name, n in powers.items())
    return " ".join([f"{size.magnitude:.15g}", *factors])
