"""A table as columns of text, without its titles, comments and empty rows."""

import re
from array import array
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice

from sweep.config.limits import MAX_CSV_CELLS, MAX_CSV_COLUMNS, MAX_CSV_ROWS
from sweep.config.problems import Problems, shown
from sweep.config.sheets.coordinates import read_coordinate_heading
from sweep.config.sheets.headers.headings import Headings
from sweep.config.values.numerals import starts_with_number
from sweep.config.values.quantity import Quantity
from sweep.errors import InputError

Records = Iterable[tuple[int, list[str]]]  # each row that is not blank, with its number

_SAMPLE = 100  # cells that tell what kind of column it is
_SPREADSHEET_ERROR = re.compile(r"#[^\sa-z]*\s*")  # #N/A, #DIV/0!, ####
_SUMMARY = re.compile(r"(?i)\s*((grand |sub)?totals?|sum|summe|mean|average)\s*:?\s*")
_ANGLE_UNIT = re.compile(r"(?i)(°|deg|degrees?|dms)[ _]?([nsew]|north|south|east|west)?")


@dataclass(frozen=True)
class Sheet:
    header: tuple[str, ...]
    columns: tuple[tuple[str, ...], ...]
    line_numbers: Sequence[int]
    delimiter: str

    def sample(self, column: int) -> list[str]:
        """The first cells that are not empty."""
        return list(islice(filter(None, map(str.strip, self.columns[column])), _SAMPLE))

    def place(self, column: int) -> str:
        return f"column {shown(self.header[column].strip())}"

    def as_label(self, column: int) -> str:
        """The header that would make the column a label."""
        return shown(f"label {self.header[column].strip()}")

    def reporter(self, column: int, problems: Problems) -> Callable[[int, str], None]:
        place = self.place(column)
        return lambda row, fault: problems.add(f"row {self.line_numbers[row]}, {place}", fault)


def check_size(rows: int, columns: int, source: object) -> None:
    for count, limit, what in (
        (rows, MAX_CSV_ROWS, "rows"),
        (columns, MAX_CSV_COLUMNS, "columns"),
        (rows * columns, MAX_CSV_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(f"{source} has more {what} than the limit, {limit:,}. Split it")


def build_sheet(
    header: list[str], records: Records, delimiter: str, headings: Headings, problems: Problems
) -> Sheet:
    cells, numbers = _read_body(records, header, delimiter, headings, problems)
    width = len(header)
    if merged := _with_units(header, cells[:width], headings):
        header, numbers = merged, numbers[1:]
        del cells[:width]
    for name, cell in zip(header, cells[-width:] if len(numbers) > 1 else (), strict=False):
        if _SUMMARY.fullmatch(cell) and not _is_text_axis(name, headings):
            message = f"{shown(cell)} looks like a summary. Remove or rename the row"
            problems.add(f"row {numbers[-1]}", message)
            break
    columns = {i: tuple(islice(cells, i, None, width)) for i in range(width)}
    kept = [i for i in range(width) if header[i].strip() or any(map(str.strip, columns[i]))]
    return Sheet(
        tuple(header[i] for i in kept), tuple(columns[i] for i in kept), numbers, delimiter
    )


def _is_text_axis(name: str, headings: Headings) -> bool:
    named = heading.named if (heading := headings.read(name)) else None
    return isinstance(named, Quantity) and named.axis.type is str


def _read_body(
    records: Records, header: list[str], delimiter: str, headings: Headings, problems: Problems
) -> tuple[list[str], Sequence[int]]:
    """The cells, row after row, and each row's line."""
    width = len(header)
    cells: list[str] = []
    numbers, overlong = array("q"), array("q")
    only_text = width == 1 and _is_text_axis(header[0], headings)  # where #a0522d is a value
    for number, record in records:
        if record == header or (record[0].startswith("#") and _is_comment(record, only_text)):
            continue
        if len(record) != width:
            if "".join(record[width:]).strip():
                problems.add(f"row {number}", _too_wide(record, width, delimiter))
                continue
            if len(record) > width:
                overlong.append(number)
            record = (record + [""] * width)[:width]
        cells += record
        numbers.append(number)
    # An unquoted 1,5 pushes its neighbours along, unseen if the last cell was empty.
    if delimiter == "," and len(overlong) < len(numbers) and not headings.read(header[-1]):
        for number in overlong:
            problems.add(f"row {number}", "it has more cells than the header. Remove the comma")
    return cells, numbers


def _is_comment(record: list[str], only_text: bool) -> bool:
    if _SPREADSHEET_ERROR.fullmatch(record[0]) and record[0].strip() != "#":
        return False
    if record[0].startswith("# "):
        return not any(map(starts_with_number, record[1:]))
    return len(record) == 1 and not only_text


def _too_wide(record: list[str], width: int, delimiter: str) -> str:
    advice = "Quote any cell that holds " + (
        "a comma, and write numbers with a decimal point" if delimiter == "," else "the delimiter"
    )
    return f"{shown(delimiter.join(record))} has {len(record)} cells, the header {width}. {advice}"


def is_unit_of(name: str, cell: str, headings: Headings) -> bool:
    """Whether `cell` is a unit of the column `name`, and the same as any that `name` states."""
    unit = cell.strip().strip("[]()").strip()
    if not (heading := headings.read(name)):
        return bool(_ANGLE_UNIT.fullmatch(unit) and read_coordinate_heading(name))
    named, own = heading
    if not isinstance(named, Quantity) or re.match(r"[-+.0-9](?!/)", unit):
        return False
    if not named.is_unit(unit):
        return False
    return not own or (named.is_unit(own) and named.conversion(own) == named.conversion(unit))


def _with_units(header: list[str], row: list[str], headings: Headings) -> list[str] | None:
    """The header joined with the row below it, if that row holds units rather than values."""
    merged, has_units = [], False
    for name, cell in zip(header, row, strict=False):
        heading, unit = headings.read(name), cell.strip().strip("[]()").strip()
        is_blank = unit in ("", "-")
        if not is_blank and is_unit_of(name, cell, headings):
            has_units = True
        elif heading and not is_blank:
            return None
        merged.append(name if is_blank or (heading and heading.unit) else f"{name} [{unit}]")
    is_rule = len(row) > 1 and all(cell.strip() in ("", "-") for cell in row)
    return merged if has_units or is_rule else None
