"""The units that our own table lacks, from Pint in rational arithmetic."""

import math
import re
import unicodedata
from decimal import Decimal
from fractions import Fraction
from functools import cache, lru_cache, partial
from typing import Any

import numpy as np
import pint

from sweep.config.problems import shown
from sweep.config.values.conversion import EXACT, Conversion
from sweep.errors import InputError

# Pint evaluates arithmetic, drops some signs unread, and would take for ever over 9**9**9.
_NAME = r"(?:°?[^\W\d](?:\w*[^\W\d])?+|[°%‰])"
_POWER = r"(?: ?(?:\^|\*\*) ?(?:[-+]?[0-9](?:\.[0-9]{1,2})?|\(-?[0-9](?:/[1-9])?\)))"
_UNIT = re.compile(rf"(?:1 ?/)?(?:[ (*/]*+{_NAME}{_POWER}?(?:\){_POWER}?)?)+")
_MAX_LENGTH = 100


@lru_cache(maxsize=256)
def pint_conversion(typed: str, declared: str) -> Conversion | None:
    """None if Pint does not know both units, or they measure different things."""
    source, target = parse_unit(typed, Fraction), parse_unit(declared, Fraction)
    if source is None or target is None:
        return None
    if source == target:
        return Conversion()
    registry = _registry(Fraction)
    try:
        if source.dimensionality != target.dimensionality:
            return None
        # To Pint an angle is a plain number, so that it would take 1 Hz for 1 rad/s.
        if registry.get_root_units(source)[1] != registry.get_root_units(target)[1]:
            raise InputError(
                f"{shown(typed)} counts turns, angles or items otherwise than the declared unit."
                f" Give the value {f'in {declared}' if declared else 'as a plain number'}"
            )
        if any(registry.Quantity(1, unit)._is_logarithmic for unit in (source, target)):
            # A bare dB may be 10 or 20 times the logarithm of a plain number.
            return None if source.dimensionless else Conversion(curve=_curve(typed, declared))
        zero, one = (Fraction(registry.convert(Fraction(x), source, target)) for x in (0, 1))
    except InputError:
        raise
    except (pint.PintError, ArithmeticError, TypeError, ValueError):
        return None
    factor, offset = (EXACT.divide(x.numerator, x.denominator) for x in (one - zero, zero))
    return Conversion(factor, offset)


def _curve(typed: str, declared: str) -> "partial[Decimal]":
    source, target = parse_unit(typed, float), parse_unit(declared, float)
    return partial(_logarithmic, source, target)


def _logarithmic(source: Any, target: Any, number: Decimal) -> Decimal:
    with np.errstate(all="ignore"):
        value = float(_registry(float).convert(np.float64(number), source, target))
    if not math.isfinite(value):
        raise InputError(f"it has no finite value in {target}. Give another")
    return Decimal(f"{value:.15g}")  # 30 dBm is 1 W, and not 1.0000000000000009


@cache
def _registry(number_type: type) -> Any:
    return pint.UnitRegistry(non_int_type=number_type)


def parse_unit(text: str, number_type: type = float) -> Any:
    """A Pint unit, or None."""
    text = unicodedata.normalize("NFKC", text[: _MAX_LENGTH + 1]).replace("−", "-").strip()
    text = re.sub(r"[·⋅]|(?<=[^\W\d])[.-](?=[^\W\d])", "*", text)
    text = re.sub(r"(?<=[^\W\d])(-?[0-9])(?!\w)", r"^\1", text)  # m s-2, and m/s² after NFKC
    text = re.sub(r"^/", "1/", text)
    if len(text) > _MAX_LENGTH or (text and not _UNIT.fullmatch(text)):
        return None
    try:
        return _registry(number_type).parse_units(text)
    except Exception:  # Pint's parser raises many kinds, its tokenizer's among them
        return None
