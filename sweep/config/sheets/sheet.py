"""A CSV file as columns of text, without its titles, comments and empty rows."""

import csv
import re
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TextIO

from sweep.config.formats.text import open_text
from sweep.config.limits import MAX_CSV_BYTES, MAX_CSV_CELLS, MAX_CSV_COLUMNS, MAX_CSV_ROWS
from sweep.config.problems import Problems, shown
from sweep.config.sheets.headers import is_unit, read_heading
from sweep.config.sheets.preamble import find_header
from sweep.config.values.numerals import starts_with_number
from sweep.config.values.units import unit_factor
from sweep.errors import InputError

_HEADER_WITHIN = 200  # lines
_MAX_LINE = 2**20
_SPREADSHEET_ERROR = re.compile(r"#[^\sa-z]*\s*")  # #N/A, #DIV/0!, ####
_SUMMARY = re.compile(r"(?i)\s*((grand |sub)?totals?|sum|summe|mean|average)\s*:?\s*")

_Records = Iterator[tuple[int, list[str]]]


@dataclass(frozen=True)
class Sheet:
    header: tuple[str, ...]
    columns: tuple[tuple[str, ...], ...]
    line_numbers: Sequence[int]
    delimiter: str


def read_sheet(path: Path, problems: Problems) -> Sheet:
    with open_text(path, MAX_CSV_BYTES) as file:
        lines = _count_lines(file, path)
        file.seek(0)
        first, delimiter, _, _ = find_header(list(islice(file, _HEADER_WITHIN)), path)
        file.seek(0)
        records = _records(file, delimiter, first, path)
        _, header = next(records)
        _check_size(lines - first, len(header), path)
        cells, numbers = _read_body(records, header, delimiter, problems)

    width = len(header)
    if merged := _with_units(header, cells[:width]):
        header, numbers = merged, numbers[1:]
        del cells[:width]
    if len(numbers) > 1 and (word := next(filter(_SUMMARY.fullmatch, cells[-width:]), None)):
        problems.add(
            f"row {numbers[-1]}", f"{shown(word)} looks like a summary. Remove or rename the row"
        )
    columns = {i: tuple(islice(cells, i, None, width)) for i in range(width)}
    kept = [i for i in range(width) if header[i].strip() or any(map(str.strip, columns[i]))]
    return Sheet(
        tuple(header[i] for i in kept), tuple(columns[i] for i in kept), numbers, delimiter
    )


def _count_lines(file: TextIO, path: Path) -> int:
    """Before any is kept, so that a refusal needs little memory."""
    lines, last = 0, "\n"
    while block := file.read(_MAX_LINE):
        lines, last = lines + block.count("\n"), block[-1]
        if len(block) == _MAX_LINE and "\n" not in block:
            raise InputError(f"{path} has a line of over a million characters. Is it a CSV file?")
        _check_size(lines - _HEADER_WITHIN, 1, path)
    return lines + (last != "\n")


def _check_size(rows: int, columns: int, path: Path) -> None:
    for count, limit, what in (
        (rows, MAX_CSV_ROWS, "rows"),
        (columns, MAX_CSV_COLUMNS, "columns"),
        (rows * columns, MAX_CSV_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(f"{path} has more {what} than the limit, {limit:,}. Split it")


def _records(file: TextIO, delimiter: str, first: int, path: Path) -> _Records:
    """Each record that is not blank, from line `first` on, with the line on which it starts."""
    lines = _unpadded(islice(file, first - 1, None), delimiter)
    # Strict, or a quote that is never closed would swallow the rows below it.
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    number = first
    try:
        for record in reader:
            if "".join(record).strip().strip("\x1a"):
                yield number, record
            number = first + reader.line_num
    except csv.Error as error:
        raise InputError(
            f"{path}, row {number}: it is not valid CSV ({error}). Close every quote, and write a"
            ' quote inside a quoted cell as ""'
        ) from None


def _unpadded(lines: Iterator[str], delimiter: str) -> Iterator[str]:
    """Without spaces after a closing quote, which strict CSV forbids."""
    padded = re.compile(rf'("(?:[^"]|"")*+")(?: +(?=[{delimiter}]|$))?')
    inside_cell = False
    for line in lines:
        if line.count('"') % 2:
            inside_cell = not inside_cell
        elif '" ' in line and not inside_cell:
            line = padded.sub(r"\1", line)
        yield line


def _read_body(
    records: _Records, header: list[str], delimiter: str, problems: Problems
) -> tuple[list[str], Sequence[int]]:
    """The cells, row after row, and each row's line."""
    width = len(header)
    cells: list[str] = []
    numbers, overlong = array("q"), array("q")
    for number, record in records:
        if record == header or (record[0].startswith("#") and _is_comment(record)):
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
    if delimiter == "," and len(overlong) < len(numbers) and not read_heading(header[-1]):
        for number in overlong:
            problems.add(f"row {number}", "it has more cells than the header. Remove the comma")
    return cells, numbers


def _is_comment(record: list[str]) -> bool:
    if _SPREADSHEET_ERROR.fullmatch(record[0]) and record[0].strip() != "#":
        return False
    if record[0].startswith("# "):
        return not any(map(starts_with_number, record[1:]))
    return len(record) == 1


def _too_wide(record: list[str], width: int, delimiter: str) -> str:
    advice = "Quote any cell that holds " + (
        "a comma, and write numbers with a decimal point" if delimiter == "," else "the delimiter"
    )
    return f"{shown(delimiter.join(record))} has {len(record)} cells, the header {width}. {advice}"


def _with_units(header: list[str], row: list[str]) -> list[str] | None:
    """The header joined with the row below it, if that row holds units rather than values."""
    merged, has_units = [], False
    for name, cell in zip(header, row, strict=False):
        heading, unit = read_heading(name), cell.strip().strip("[]()").strip()
        if heading and unit not in ("", "-"):
            axis, own_unit = heading
            if axis == "ground" or unit == "1" or not is_unit(axis, unit):
                return None
            if own_unit and not (
                is_unit(axis, own_unit) and unit_factor(axis, own_unit) == unit_factor(axis, unit)
            ):
                return None
            has_units = True
        is_stated = unit in ("", "-") or (heading and heading.unit)
        merged.append(name if is_stated else f"{name} [{unit}]")
    return merged if has_units else None
