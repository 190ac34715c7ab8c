"""The latitudes and longitudes of a path's ends, and the distance between them."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from sweep.config.names import fold
from sweep.config.problems import Problems, shown
from sweep.config.sheets.headers.headings import FIRST, SECOND, plain_header, split_words
from sweep.core.arrays import FloatArray
from sweep.errors import InputError

Position = tuple[float, float]  # degrees north and east

KINDS = ("latitude", "longitude")
HEMISPHERES = {"latitude": ("n", "s"), "longitude": ("e", "w")}

_RANGES = {"latitude": (-90, 90), "longitude": (-180, 360)}
_KIND_WORDS = {
    **dict.fromkeys(("lat", "latitude"), "latitude"),
    **dict.fromkeys(("lon", "long", "lng", "longitude"), "longitude"),
}
_GLUED = re.compile(r"(tx|rx|t|r|)(lat|latitude|lon|long|lng|longitude)(tx|rx|t|r|)")
_DIRECTIONS = {word[:n]: word[0] for word in ("north", "south", "east", "west") for n in (1, 5)}
_REMARKS = {
    *("deg", "degree", "degrees", "decimal", "dec", "dd", "dms", "in", "of", "the", "positive"),
    *("wgs", "84", "geo", "geodetic", "geographic", "gps"),
}
_PLACES = {"site", "station", "ship", "target", "point", "observer", "monitor", "beacon"}
_DECIMALS = re.compile(r"[-+0-9.,eE \n]*")
_NUMBER = r"[0-9]{1,3}(?:[.,][0-9]{0,30})?"
_ANGLE = re.compile(
    rf"(?P<degrees>{_NUMBER}|[.,][0-9]{{1,30}})(?: ?(?:°|o|deg|d))?"
    rf"(?:[ :-]*(?<![0-9.,])(?P<minutes>{_NUMBER})(?: ?(?:'|min|m))?"
    rf"(?:[ :-]*(?<![0-9.,])(?P<seconds>{_NUMBER})(?: ?(?:''|\"|sec|s))?)?)?"
)
_EXPONENT = re.compile(r"[-+]?[0-9]+[.,]?[0-9]*(?:e[-+]?|d[-+])[0-9]{1,3}")
_LETTER_INSIDE = re.compile(r"([0-9]{1,3}) ?([nsew]) ?([0-9]{2}) ?([0-9]{2})?")  # 50N3015
_MARKS = str.maketrans(
    {"′": "'", "’": "'", "‘": "'", "´": "'", "”": '"', "“": '"', "˚": "°", "−": "-", "–": "-"}
)


class Coordinate(NamedTuple):
    """What a header says of a column of latitudes or longitudes."""

    kind: str
    place: frozenset[str]  # the header's other words, such as tx
    hemisphere: str  # that in which numbers are positive, if it says
    sexagesimal: bool

    @property
    def end(self) -> str | None:
        """`transmitter`, `receiver`, "" if it may be either, or None if it is neither."""
        words = self.place - _PLACES
        if words & FIRST and words <= FIRST | {"end"}:
            return "transmitter"
        if words:
            return "receiver" if words <= SECOND else None
        return ""


def read_coordinate_heading(header: str) -> Coordinate | None:
    words: list[str] = []
    for word in split_words(plain_header(header).replace("º", "°")):
        glued = _GLUED.fullmatch(word)
        words += [part for part in glued.groups() if part] if glued else [word]
    kinds = [_KIND_WORDS[word] for word in words if word in _KIND_WORDS]
    if len(kinds) != 1 or words[0] == "label":
        return None
    own = {w for w in words if _DIRECTIONS.get(w) in HEMISPHERES[kinds[0]]}
    letters = {_DIRECTIONS[word] for word in own}
    place = frozenset(words).difference(_KIND_WORDS, _REMARKS, own)
    return Coordinate(kinds[0], place, letters.pop() if len(letters) == 1 else "", "dms" in words)


def read_position(table: object) -> Position:
    """The config's `transmitter`."""
    if not isinstance(table, Mapping):
        raise InputError(
            f"{shown(table)} is not a position. Write {{ latitude = 50.0, longitude = 9.0 }}"
        )
    problems, angles = Problems(), {}
    kinds = [_KIND_WORDS.get(fold(str(key))) for key in table]
    for kind, (key, value) in zip(kinds, table.items(), strict=True):
        with problems.at(f".{key}"):
            if kind is None:
                raise InputError("unknown key. Use latitude and longitude")
            if kinds.count(kind) > 1:
                raise InputError(f"the {kind} is given twice. Keep one")
            text = value if isinstance(value, str) else shown(value)
            angles[kind] = read_angle(text, Coordinate(kind, frozenset(), "", False))
    for kind in KINDS:
        if kind not in kinds:
            problems.add(f".{kind}", "it is missing. Give latitude and longitude")
    problems.check()
    return angles["latitude"], angles["longitude"]


def read_angles(
    cells: Sequence[str], heading: Coordinate, report: Callable[[int, str], None]
) -> FloatArray:
    """Degrees north or east, with NaN for each cell whose index and fault are given to `report`."""
    low, high = _RANGES[heading.kind]
    values = np.full(len(cells), np.nan)
    # Leading zeros, and an E for east, need the slow way.
    if (
        not heading.sexagesimal and _DECIMALS.fullmatch(text := "\n".join(cells))
    ) and not re.search(r"(?m)^[ +-]*0[0-9]{3}|[eE](?![-+])", text):
        try:
            values[:] = [float(cell.replace(",", ".")) for cell in cells]
        except ValueError:
            values[:] = np.nan
    if heading.hemisphere in ("s", "w"):
        values = np.where(values > high, np.nan, -values)
    known: dict[str, float | str] = {}
    for row in np.flatnonzero(~((values >= low) & (values <= high))).tolist():
        if (result := known.get(cell := cells[row])) is None:
            try:
                result = read_angle(cell, heading)
            except InputError as error:
                result = str(error)
            if len(known) < 4096:
                known[cell] = result
        if isinstance(result, str):
            report(row, result)
        values[row] = np.nan if isinstance(result, str) else result
    values[values == 0] = 0  # never −0
    return values


def read_angle(cell: str, heading: Coordinate) -> float:
    """Decimal degrees, or degrees, minutes and seconds; with a sign, or with N, S, E or W."""
    kind, letters = heading.kind, HEMISPHERES[heading.kind]
    example = f"50.5125, -50.5125 or 50°30'45\"{letters[1].upper()}"
    unreadable = InputError(f"{shown(cell)} is not a {kind}. Write one such as {example}")
    text = " ".join(unicodedata.normalize("NFKC", cell[:100].translate(_MARKS)).split())
    text = text.translate(_MARKS).removeprefix("'")
    if not text:
        raise InputError("the cell is empty. Give it a value, or remove the row")
    if len(cell) > 100:
        raise unreadable
    if _EXPONENT.fullmatch(text.lower()) and not _LETTER_INSIDE.fullmatch(text.lower()):
        size, sign, letter = Fraction(re.sub("[dD]", "e", text).replace(",", ".")), "", ""
    else:
        sign, body, letter = _split_hemisphere(text, cell)
        match = _ANGLE.fullmatch(_unpacked(body, kind) if letter else body)
        parts = [part.replace(",", ".") for part in match.groups() if part] if match else []
        if not parts or any("." in part for part in parts[:-1]):
            raise unreadable
        if heading.sexagesimal and len(parts) == 1 and "." in parts[0]:
            raise InputError(f"{shown(cell)} may be decimal or packed. Write it as {example}")
        if any(Fraction(part) >= 60 for part in parts[1:]):
            raise InputError(f"{shown(cell)} has 60 or more minutes or seconds. Correct it")
        size = sum((Fraction(part) / 60**i for i, part in enumerate(parts)), Fraction(0))
    if letter and letter not in letters:
        raise InputError(
            f"{shown(cell)} is not a {kind}, which is {' or '.join(letters).upper()}. Are the"
            " latitude and the longitude swapped?"
        )
    if letter and sign == "-":
        raise InputError(f"{shown(cell)} has both a sign and a hemisphere. Keep one of the two")
    low, high = _RANGES[kind]
    if not low <= (size := -size if sign == "-" else size) <= high:
        raise InputError(f"{shown(cell)} is outside the range of a {kind}, {low}° to {high}°")
    degrees = -size if (letter or heading.hemisphere) == letters[1] else size
    return float(degrees + 360 if degrees < -180 else degrees)


def _split_hemisphere(text: str, cell: str) -> tuple[str, str, str]:
    """The sign, the angle in lower case, and the hemisphere's letter."""
    sign = text[0] if text[0] in "+-" else ""
    body = text[len(sign) :].strip().lower()
    if match := _LETTER_INSIDE.fullmatch(body):
        return sign, " ".join(filter(None, match.group(1, 3, 4))), match[2]
    if match := re.fullmatch(r"(north|south|east|west|[nsew]) ?([0-9].*)", body):
        return sign, match[2], match[1][0]
    if re.search(r"m ?[0-9.,]+ ?s$", body):  # the s of 50d30m15s
        if text.endswith("S"):
            raise InputError(f"{shown(cell)} may end in seconds or in south. Add N or S")
        return sign, body, ""
    if match := re.fullmatch(r"(.*?)[ -]?(north|south|east|west|[nsew])", body):
        return sign, match[1], match[2][0]
    return sign, body, ""


def _unpacked(body: str, kind: str) -> str:
    """503015 as 50 30 15. Packed longitudes have three digits of degrees."""
    width = 2 if kind == "latitude" else 3
    match = re.fullmatch(rf"([0-9]{{{width}}})([0-9]{{2}})([0-9]{{2}})?([.,][0-9]+)?", body)
    return " ".join(filter(None, match.groups()[:3])) + (match[4] or "") if match else body


def geodesic_lengths(
    start: tuple[FloatArray, FloatArray], end: tuple[FloatArray, FloatArray]
) -> FloatArray:
    """Metres on WGS 84, between latitudes and longitudes in degrees."""
    from pyproj import Geod

    # Lists, as pyproj would take an array of one row for a scalar, with a warning.
    angles = (start[1], start[0], end[1], end[0])
    arguments = [a.tolist() for a in angles] if len(end[0]) == 1 else angles
    _, _, lengths = Geod(ellps="WGS84").inv(*arguments)
    # To the millimetre: the last digits depend on the machine, and a store must still resume.
    return np.round(np.asarray(lengths, dtype=float), 3)
