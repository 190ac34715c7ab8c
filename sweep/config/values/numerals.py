"""The number at the start of a text, as an exact decimal.

A comma or a point before exactly three digits may be a decimal mark or may group thousands.
The caller says which marks it knows to be decimal; any other is refused, never guessed.
"""

import re
from decimal import Decimal

from sweep.config.problems import shown
from sweep.errors import InputError

_MAX_LENGTH = 200
# Full-width forms, the minus sign and the zero-width space. NFKC would also turn 10³ into 103.
_TYPOGRAPHIC = {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)} | {
    0x2212: "-",
    0x200B: "",
}
_NUMERAL = re.compile(
    r"([+-]?)([.,]?[0-9]+(?:[.,_'’ ][0-9]+)*(?:\.(?![.0-9]))?)"
    r"((?:[eE][+-]?|[dD][+-]?)[0-9]{1,3}(?![0-9]))?(.*)"
)
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,_'’ ])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)([.,])([0-9]*))?")
_PLAIN = re.compile(r"[0-9]*(?:([.,])[0-9]*)?")
_EITHER_WAY = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")


def split_number(text: str, decimal_marks: str = ".") -> tuple[Decimal, str]:
    """The number in `text`, and whatever follows it."""
    match = _match(text)
    if not match:
        raise InputError(f"{shown(text)} is not a number. Write one such as 0.005 or 5e-3")
    sign, digits, exponent, rest = match.groups("")
    # Fortran's D has a point before it or a sign after it; 2d12 may be days and hours.
    if exponent[:1] in ("d", "D") and exponent[1].isdigit() and "." not in digits:
        exponent, rest = "", exponent + rest
    doubtful = None if exponent else _EITHER_WAY.fullmatch(digits)
    if doubtful and doubtful[1] not in decimal_marks:
        whole, part = digits.split(doubtful[1])
        # A fourth decimal place cannot be taken for a group of thousands.
        as_decimal = f"{whole}.{part}" if "." in decimal_marks else f"{digits}0"
        raise InputError(
            f'{shown(text)} is ambiguous: the "{doubtful[1]}" may group thousands or mark decimals.'
            f' Write "{whole}{part}{rest}" or "{as_decimal}{rest}"'
        )
    if _PLAIN.fullmatch(digits):
        digits = digits.replace(",", ".")
    elif grouped := _GROUPED.fullmatch(digits):
        whole = digits[: grouped.start(2)] if grouped[2] else digits
        digits = whole.replace(grouped[1], "") + (f".{grouped[3]}" if grouped[2] else "")
    else:
        raise InputError(f"{shown(text)} is not one number. Write a single value, such as 1609.3")
    return Decimal(sign + digits + exponent.lower().replace("d", "e")), rest.strip()


def decimal_mark(text: str) -> str | None:
    """The decimal mark that `text` shows beyond doubt, if it shows one."""
    match = _match(text)
    if not match or (not match[3] and _EITHER_WAY.fullmatch(match[2])):
        return None
    if plain := _PLAIN.fullmatch(match[2]):
        return plain[1]
    grouped = _GROUPED.fullmatch(match[2])
    return grouped[2] if grouped else None


def starts_with_number(text: str) -> bool:
    return _match(text) is not None


def _match(text: str) -> re.Match[str] | None:
    plain = " ".join((text if text.isascii() else text.translate(_TYPOGRAPHIC)).split())
    return _NUMERAL.fullmatch(plain) if len(plain) <= _MAX_LENGTH else None
