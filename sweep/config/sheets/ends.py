"""Finds the columns that place the two ends of each path."""

from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from sweep.config.problems import Problems, shown
from sweep.config.sheets.coordinates import (
    KINDS,
    Coordinate,
    Position,
    geodesic_lengths,
    read_angles,
    read_coordinate_heading,
)
from sweep.config.sheets.sheet import Sheet
from sweep.core.arrays import FloatArray
from sweep.core.spec import Extra

ENDS = ("transmitter", "receiver")

_UNITS = {"latitude": "degrees_north", "longitude": "degrees_east"}
_SAME_PLACE = 100.0  # metres; a position to a thousandth of a degree is this good
_PARTS = {"min", "minute", "minutes", "m", "sec", "second", "seconds", "s"}
_HEMISPHERES = {"N", "S", "E", "W", "NORTH", "SOUTH", "EAST", "WEST"}
_ADVICE = (
    "Name the columns tx_lat, tx_lon, rx_lat and rx_lon; in a config, one end may be"
    " transmitter = { latitude = …, longitude = … }"
)

_Place = dict[str, tuple[int, Coordinate]]  # by kind, a column's position and heading


@dataclass(frozen=True)
class Ends:
    lengths: FloatArray | None = None
    extras: dict[str, Extra] = field(default_factory=dict)  # as in receiver_latitude
    positions: dict[str, int] = field(default_factory=dict)  # of the extras that are columns
    lack: str = ""  # why there are no lengths, if there are coordinates


def read_ends(
    sheet: Sheet, free: Collection[int], transmitter: Position | None, problems: Problems
) -> Ends:
    """`free` holds the positions of the columns that name nothing of the model."""
    headings = {i: h for i in free if (h := read_coordinate_heading(sheet.header[i]))}
    places, lack = _places(headings, transmitter is not None)
    if lack:
        return Ends(lack=lack if headings or transmitter else "")
    before = len(problems)
    _refuse_parts(sheet, free, headings, problems)
    angles, positions = {}, {}
    for end, place in places.items():
        for kind, (index, heading) in place.items():
            report = sheet.reporter(index, problems)
            angles[end, kind] = read_angles(sheet.columns[index], heading, report)
            positions[f"{end}_{kind}"] = index
    if len(problems) > before:
        return Ends()
    if transmitter:
        rows = len(sheet.line_numbers)
        fixed = np.full(rows, transmitter[0]), np.full(rows, transmitter[1])
        if "transmitter" in places:
            own = angles["transmitter", "latitude"], angles["transmitter", "longitude"]
            report = sheet.reporter(positions["transmitter_latitude"], problems)
            for row in np.flatnonzero(geodesic_lengths(own, fixed) > _SAME_PLACE)[:1].tolist():
                report(row, "the config's transmitter is elsewhere. Keep one of the two")
        else:
            angles["transmitter", "latitude"], angles["transmitter", "longitude"] = fixed
    start, end_ = ((angles[end, "latitude"], angles[end, "longitude"]) for end in ENDS)
    extras = {
        f"{end}_{kind}": Extra(angles[end, kind], _UNITS[kind], f"{kind} of the {end}")
        for end in ENDS
        for kind in KINDS
    }
    return Ends(geodesic_lengths(start, end_), extras, positions)


def _places(
    headings: dict[int, Coordinate], has_transmitter: bool
) -> tuple[dict[str, _Place], str]:
    """The columns of each end, or what is lacking."""
    found: dict[tuple[str, frozenset[str]], _Place] = {}
    for index, heading in headings.items():
        if (end := heading.end) is not None:
            place = found.setdefault((end, frozenset() if end else heading.place), {})
            if heading.kind in place:
                return {}, f"two columns give the same {heading.kind}. {_ADVICE}"
            place[heading.kind] = index, heading
    whole = [(end, place) for (end, _), place in found.items() if len(place) == 2]
    places = {end: place for end, place in whole if end}
    unnamed = [place for end, place in whole if not end]
    missing = [end for end in ENDS[has_transmitter:] if end not in places]
    if missing and (len(unnamed) != len(missing) or len(whole) < len(found)):
        return {}, f"the coordinates do not give both ends of each path. {_ADVICE}"
    return places | dict(zip(missing, unnamed, strict=False)), ""


def _refuse_parts(
    sheet: Sheet, free: Collection[int], headings: dict[int, Coordinate], problems: Problems
) -> None:
    """A column of minutes or of hemispheres would be passed over."""
    for index in free:
        cells = {cell.strip().upper() for cell in sheet.sample(index)} - {""}
        is_beside = index - 1 in headings or index + 1 in headings or index in headings
        is_letters = is_beside and bool(cells) and cells <= _HEMISPHERES
        if index in headings:
            is_part = bool(headings[index].place & _PARTS)
        else:
            name = sheet.header[index].strip().lower()
            is_part = index - 1 in headings and name in _PARTS
        if is_part or is_letters:
            problems.add(
                sheet.place(index),
                "it looks like a part of a coordinate. Write each coordinate in one cell, as in"
                f" 50 30 45 S; or, to keep it as a label, name it {sheet.as_label(index)}",
            )


def columns_in_words(sheet: Sheet, ends: Ends) -> str:
    names = ", ".join(shown(sheet.header[i].strip()) for i in sorted(ends.positions.values()))
    return names if len(ends.positions) == 4 else f"transmitter, {names}"
