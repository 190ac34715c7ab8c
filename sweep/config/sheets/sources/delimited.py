"""A text file, whose cells are split at a delimiter or at white space."""

import csv
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import TextIO

from sweep.config.formats.text import open_text
from sweep.config.limits import MAX_CSV_BYTES
from sweep.config.problems import Problems
from sweep.config.sheets.headers.headings import Headings
from sweep.config.sheets.sheet import Sheet, build_sheet, check_size
from sweep.config.sheets.sources.preamble import HEADER_WITHIN, find_header, no_header
from sweep.config.sheets.sources.spaced import find_spaced_header, spaced_records
from sweep.errors import InputError

_DELIMITERS = ",;\t|"
_MAX_LINE = 2**20


def read_text_file(
    path: Path, encoding: str | None, headings: Headings, problems: Problems
) -> Sheet:
    with open_text(path, MAX_CSV_BYTES, encoding, "encoding (--encoding for a lookup)") as file:
        lines = _count_lines(file, path)
        file.seek(0)
        top = list(islice(file, HEADER_WITHIN))
        file.seek(0)
        header, is_table = find_header(
            lambda index, delimiter: _first_record(top[index : index + 10], delimiter),
            len(top),
            _DELIMITERS,
            headings,
        )
        # Splitting a true table of tabs at white space would close up its empty cells.
        if header and len(header.cells) > 1 and header.line < len(top):
            below = _first_record(top[header.line :], header.delimiter)
            is_table = is_table or len(below) == len(header.cells)
        if not is_table and (spaced := find_spaced_header(top, headings, header is None)):
            check_size(lines - spaced.line, len(spaced.cells), path)
            rows = spaced_records(file, spaced, headings, problems)
            return build_sheet(spaced.cells, rows, "\t", headings, problems)
        if header is None:
            raise InputError(no_header(top, path, headings))
        records = _records(file, header.delimiter, header.line, path)
        _, names = next(records)
        check_size(lines - header.line, len(names), path)
        return build_sheet(names, records, header.delimiter, headings, problems)


def _first_record(lines: list[str], delimiter: str) -> list[str]:
    """A quoted cell may span lines."""
    try:
        return next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return []


def _count_lines(file: TextIO, path: Path) -> int:
    """Before any is kept, so that a refusal needs little memory."""
    lines, last = 0, "\n"
    while block := file.read(_MAX_LINE):
        lines, last = lines + block.count("\n"), block[-1]
        if len(block) == _MAX_LINE and "\n" not in block:
            raise InputError(f"{path} has a line of over a million characters. Is it a CSV file?")
        check_size(lines - HEADER_WITHIN, 1, path)
    return lines + (last != "\n")


def _records(
    file: TextIO, delimiter: str, first: int, path: Path
) -> Iterator[tuple[int, list[str]]]:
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
