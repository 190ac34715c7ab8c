"""A CSV file as columns of text: its delimiter and header found, titles and empty rows dropped."""

import csv
import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TextIO

from sweep.config.headers import is_unit, read_heading, resembled_axis
from sweep.config.limits import MAX_CSV_BYTES, MAX_CSV_COLUMNS, MAX_CSV_ROWS
from sweep.config.problems import Problems, shown
from sweep.config.text import open_text
from sweep.errors import InputError

_DELIMITERS = ",;\t|"
_HEADER_WITHIN = 200  # lines
_MAX_LINE = 2**20
_NUMBER = re.compile(r"\s*[-+]?[0-9][0-9.,eE+-]*(\s*[A-Za-z/]{1,4})?\s*")


@dataclass(frozen=True)
class Sheet:
    header: tuple[str, ...]
    header_line: int
    columns: tuple[tuple[str, ...], ...]
    line_numbers: "array[int]"
    delimiter: str


def read_sheet(path: Path, problems: Problems) -> Sheet:
    with open_text(path, MAX_CSV_BYTES) as file:
        _check_size(file, path)
        file.seek(0)
        delimiter, header_line = _find_header(list(islice(file, _HEADER_WITHIN)), path)
        file.seek(0)
        records = _records(file, delimiter, header_line, path)
        _, header = next(records)
        return _read_body(records, header, header_line, delimiter, problems)


def _check_size(file: TextIO, path: Path) -> None:
    """Count lines before any is kept, so that a refusal needs little memory."""
    lines = 0
    while block := file.read(_MAX_LINE):
        lines += (ends := block.count("\n"))
        if not ends and len(block) == _MAX_LINE:
            raise InputError(f"{path} has a line of over a million characters. Is it a CSV file?")
        if lines > MAX_CSV_ROWS + _HEADER_WITHIN:
            raise InputError(f"{path} has more rows than the limit, {MAX_CSV_ROWS:,}. Split it")


def _find_header(lines: list[str], path: Path) -> tuple[str, int]:
    """The delimiter and the line, above the first data, that together name the most axes."""
    best: tuple[tuple[int, ...], str, int] | None = None
    for number, line in enumerate(lines, start=1):
        has_data = False
        for delimiter in _DELIMITERS:
            cells = _first_record(lines[number - 1 : number + 9], delimiter)
            if len(cells) > MAX_CSV_COLUMNS and any(map(read_heading, cells[:MAX_CSV_COLUMNS])):
                raise InputError(f"{path} has more columns than the limit, {MAX_CSV_COLUMNS:,}")
            cells = cells[:MAX_CSV_COLUMNS]
            numeric = any(map(_NUMBER.fullmatch, cells))
            has_data |= numeric
            if axes := {heading.axis for cell in cells if (heading := read_heading(cell))}:
                score = (not numeric, len(axes), len(cells), not line.startswith("#"))
                if best is None or score > best[0]:
                    best = score, delimiter if delimiter in line else "\t", number
        if best and best[0][0] and has_data:
            break
    if best:
        return best[1:]
    raise InputError(_no_header(lines, path))


def _first_record(lines: list[str], delimiter: str) -> list[str]:
    try:
        record = next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return []
    return [cell for cell in record if cell.strip()]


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


def _records(
    file: TextIO, delimiter: str, first: int, path: Path
) -> Iterator[tuple[int, list[str]]]:
    """Each record that is not blank, from line `first` on, with the line on which it starts."""
    # A quote that is never closed would otherwise swallow the rows below it without a word.
    lines = (
        _trim(line, delimiter) if '"' in line else line for line in islice(file, first - 1, None)
    )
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


def _trim(line: str, delimiter: str) -> str:
    """Drop spaces after a closing quote, which strict CSV forbids."""
    if '" ' not in line:
        return line
    return re.sub(rf'("(?:[^"]|"")*+")(?: +(?=[{delimiter}]|$))?', r"\1", line)


def _read_body(
    records: Iterator[tuple[int, list[str]]],
    header: list[str],
    header_line: int,
    delimiter: str,
    problems: Problems,
) -> Sheet:
    width = len(header)
    cells: list[str] = []
    numbers = array("q")
    overlong: list[int] = []
    for number, record in records:
        if record == header:  # files joined end to end
            continue
        if len(record) != width or record[0].startswith("#"):
            if record[0].startswith("#") and not "".join(record[1:]).strip():
                continue
            if "".join(record[width:]).strip():
                problems.add(f"row {number}", _too_wide(record, width, delimiter))
                continue
            if len(record) > width:
                overlong.append(number)
            record = (record + [""] * width)[:width]
        cells += record
        numbers.append(number)
    columns = [tuple(cells[i::width]) for i in range(width)]
    del cells
    # An unquoted 1,5 pushes its neighbours along, unseen if the last cell was empty.
    if delimiter == "," and len(overlong) < len(numbers) and not read_heading(header[-1]):
        for number in overlong:
            problems.add(
                f"row {number}", "it has more cells than the header. Remove the extra comma"
            )
    if numbers and (merged := _with_units(header, [column[0] for column in columns])):
        header, columns, numbers = merged, [column[1:] for column in columns], numbers[1:]
    kept = [i for i in range(width) if header[i].strip() or "".join(columns[i]).strip()]
    return Sheet(
        tuple(header[i] for i in kept),
        header_line,
        tuple(columns[i] for i in kept),
        numbers,
        delimiter,
    )


def _too_wide(record: list[str], width: int, delimiter: str) -> str:
    advice = "Quote any cell that holds " + (
        "a comma, and write numbers with a decimal point" if delimiter == "," else "the delimiter"
    )
    return f"{shown(delimiter.join(record))} has {len(record)} cells, the header {width}. {advice}"


def _with_units(header: list[str], row: list[str]) -> list[str] | None:
    """The header joined with the row below it, if that row holds units rather than values."""
    units = [cell.strip().strip("[]()").strip() for cell in row]
    below_axes = [
        (heading, unit)
        for name, unit in zip(header, units, strict=True)
        if (heading := read_heading(name)) and unit not in ("", "-")
    ]
    if not below_axes or not all(
        h.axis != "ground" and not h.unit and unit != "1" and is_unit(h.axis, unit)
        for h, unit in below_axes
    ):
        return None
    return [
        name if unit in ("", "-") else f"{name} [{unit}]"
        for name, unit in zip(header, units, strict=True)
    ]
