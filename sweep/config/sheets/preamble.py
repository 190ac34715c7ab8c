"""Finds a CSV file's header and delimiter below any titles, notes and comments."""

import csv
import re
from pathlib import Path
from typing import NamedTuple

from sweep.config.limits import MAX_CSV_COLUMNS
from sweep.config.problems import shown
from sweep.config.sheets.headers import read_heading, resembled_axis
from sweep.config.values.groups import NAMED
from sweep.errors import InputError

_DELIMITERS = ",;\t|"
_NUMBER = re.compile(r"\s*[-+]?\.?[0-9][0-9.,eE+-]*(\s*[^\W\d][\w/]{0,6})?\s*")


class Header(NamedTuple):
    line: int
    delimiter: str
    axes: dict[int, str]  # by position
    doubts: int  # a comment, or a line with a number in it, is less likely to be the header


def find_header(lines: list[str], path: Path) -> Header:
    """The last line that names an axis before the first line with values below those names."""
    header = None
    for index in range(len(lines)):
        following = lines[index : index + 10]  # a quoted cell may span lines
        if header and _holds_values(_first_record(following, header.delimiter), header):
            break
        candidate = _as_header(following, index + 1)
        if candidate and (header is None or candidate.doubts <= header.doubts):
            header = candidate
    if header is None:
        raise InputError(_no_header(lines, path))
    return header


def _as_header(lines: list[str], number: int) -> Header | None:
    readings = []
    for delimiter in _DELIMITERS:
        cells = _first_record(lines, delimiter)[: MAX_CSV_COLUMNS + 1]
        axes = {i: heading.axis for i, cell in enumerate(cells) if (heading := read_heading(cell))}
        doubts = 2 * any(map(_NUMBER.fullmatch, cells)) + lines[0].startswith("# ")
        # With one column, a comma in a cell can only belong to its number.
        header = Header(number, delimiter if len(cells) > 1 else "\t", axes, doubts)
        readings.append((len(axes), len(cells), header))
    _, _, best = max(readings, key=lambda reading: reading[:2])
    return best if best.axes else None


def _holds_values(cells: list[str], header: Header) -> bool:
    if len(cells) <= max(header.axes):
        return False
    numbers = [cells[i] for i, axis in header.axes.items() if axis != "ground"]
    if numbers:
        return all(map(_NUMBER.fullmatch, numbers))
    return NAMED.find(cells[min(header.axes)]) is not None


def _first_record(lines: list[str], delimiter: str) -> list[str]:
    try:
        return next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return []


def _no_header(lines: list[str], path: Path) -> str:
    first = next((line.strip() for line in lines if line.strip()), None)
    if first is None:
        return f"{path} is empty. It needs a header, such as distance [km], and a row for each case"
    cells = re.split(f"[{_DELIMITERS}]", first)[:MAX_CSV_COLUMNS]
    guesses = (f" Is {shown(c)} meant as {axis}?" for c in cells if (axis := resembled_axis(c)))
    return (
        f"{path} has no header that names an axis; it starts with {shown(first)}."
        f"{next(guesses, '')} Name columns as in distance [km], with commas, semicolons or tabs"
        " between them"
    )
