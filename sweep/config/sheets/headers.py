"""What a CSV column's header says: an axis and its unit, or something else."""

import re
import unicodedata
from difflib import get_close_matches
from typing import NamedTuple

from sweep.config.names import AXIS_ALIASES, axis_name, fold
from sweep.config.values.units import unit_factor
from sweep.errors import InputError

_BRACKETED = re.compile(r"(.*?)[\s_,]*[\[({]\s*(?:in )?([^\[({]*?)\s*[\])}]")
_BREAK = re.compile(r"[\s_]+in[\s_]+|[\s_,:/.-]+|(?<=[a-z])(?=[A-Z])")
_UNIT_LIKE = re.compile(r".?(hz|cs?|ms?|mi)")
_MAX_LENGTH = 200
_LOOKALIKES = {
    **{fold(name): axis for axis, aliases in AXIS_ALIASES.items() for name in (axis, *aliases)},
    "range": "distance",
    "pathlength": "distance",
    "cond": "sigma",
}
_ORDINARY_WORDS = {"weight", "weights", "right", "eight", "round", "instance"}


class Heading(NamedTuple):
    axis: str
    unit: str | None  # as typed; in brackets it may be one that the axis does not have


def read_heading(header: str) -> Heading | None:
    """`distance [km]`, `distance (km)`, `distance_km`, `d / km` and the like."""
    words = unicodedata.normalize("NFKC", header[:_MAX_LENGTH]).split()
    text = " ".join(words).strip("#\ufeff' ")
    if axis := _named_axis(text):
        return Heading(axis, None)
    if (match := _BRACKETED.fullmatch(text)) and (axis := _named_axis(match[1])):
        is_remark = axis == "ground" or axis_name(match[2]) == axis
        return Heading(axis, None if is_remark else match[2] or None)
    for gap in _BREAK.finditer(text):
        axis, unit = axis_name(text[: gap.start()]), text[gap.end() :]
        if axis in ("sigma", "height", "frequency", "distance") and is_unit(axis, unit):
            return Heading(axis, unit)
    return None


def _named_axis(text: str) -> str | None:
    """An axis's name, alone or followed by its symbol, as in `Height h`."""
    name, _, symbol = text.rpartition(" ")
    axis = axis_name(symbol)
    return axis_name(text) or (axis if axis == axis_name(name) else None)


def is_unit(axis: str, text: str) -> bool:
    try:
        unit_factor(axis, text)
    except InputError:
        return False
    return True


def resembled_axis(header: str) -> str | None:
    """The axis that a header which names none may have been meant for."""
    text = header[:_MAX_LENGTH].strip()
    words = [fold(word) for word in re.split(r"[\W_]+|(?<=[a-z])(?=[A-Z])", text) if word]
    if not words or words[0] == "label":
        return None
    long_names = [name for name in _LOOKALIKES if len(name) > 3]
    for name in ("".join(words[:2]), words[0]):
        if name in _ORDINARY_WORDS or len(name) < 3:
            continue
        if guesses := get_close_matches(name, long_names, n=1, cutoff=0.8):
            return _LOOKALIKES[guesses[0]]
    # A symbol before something that is not its unit, as in `f_mHz` or `σ_MS_m`.
    if not words[0].isascii() or _UNIT_LIKE.fullmatch("".join(words[1:])):
        return axis_name(words[0])
    return None
