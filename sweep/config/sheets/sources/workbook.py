"""The first sheet of an Excel workbook."""

import logging
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, closing
from datetime import datetime, time
from itertools import islice
from pathlib import Path
from typing import Any

from sweep.config.limits import MAX_CSV_BYTES
from sweep.config.problems import Problems, shown
from sweep.config.sheets.headers.headings import Headings
from sweep.config.sheets.sheet import Sheet, build_sheet, check_size
from sweep.config.sheets.sources.preamble import HEADER_WITHIN, find_header, no_header
from sweep.errors import InputError

# Real sheets unpack to 5 to 20 times their size, and openpyxl holds some parts whole.
_MAX_RATIO = 100
_ANY_RATIO_BELOW = 16 * 2**20

_EITHER_WAY = re.compile(r"\s*[-+]?[1-9][0-9]{0,2}\.[0-9]{3}\s*")

_Rows = list[tuple[int, list[str]]]


def is_workbook(path: Path) -> bool:
    """By its first bytes, whatever its name."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return file.read(4) == b"PK\x03\x04"
    except (OSError, ValueError):
        return False


def read_workbook(path: Path, headings: Headings, problems: Problems) -> Sheet:
    try:
        _check_archive(path)
        with warnings.catch_warnings(), ExitStack() as files:
            warnings.simplefilter("ignore")  # of styles and extensions that openpyxl drops
            rows, doubtful = _read_rows(path, files)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged part causes
        raise InputError(
            f"{path} is not a readable .xlsx workbook ({shown(str(error))}). Save it again as"
            " .xlsx, or save the sheet as CSV"
        ) from None
    top = [cells for _, cells in rows[:HEADER_WITHIN]]
    header, _ = find_header(lambda index, _: top[index], len(top), ",", headings)
    if header is None:
        raise InputError(no_header(list(map(",".join, top)), path, headings))
    for column, (number, text) in doubtful.items():
        name = header.cells[column] if column < len(header.cells) else ""
        if number > rows[header.line - 1][0] and headings.is_numeric(name):
            problems.add(
                f"row {number}, column {shown(name.strip())}",
                f"{shown(text)} is text, and its point may group thousands. Store it as a number",
            )
    width = max(len(cells) for _, cells in islice(rows, header.line - 1, None))
    names = header.cells + [""] * (width - len(header.cells))
    body = (row for row in islice(rows, header.line, None) if row[1] != header.cells)
    return build_sheet(names, body, ",", headings, problems)


def _check_archive(path: Path) -> None:
    """zipfile never unpacks more than the sizes that are checked here."""
    packed = path.stat().st_size
    if packed > MAX_CSV_BYTES:
        raise _too_large(path, "is")
    with zipfile.ZipFile(path) as archive:
        unpacked = sum(part.file_size for part in archive.infolist())
    if unpacked > MAX_CSV_BYTES:
        raise _too_large(path, "unpacks to")
    if unpacked > max(_ANY_RATIO_BELOW, _MAX_RATIO * packed):
        raise InputError(
            f"{path} unpacks to over {_MAX_RATIO} times its size, which is the limit. Save the"
            " sheet as CSV"
        )


def _too_large(path: Path, verb: str) -> InputError:
    return InputError(
        f"{path} {verb} more than the limit, {MAX_CSV_BYTES // 2**20:,} MiB. Split it"
    )


def _read_rows(path: Path, files: ExitStack) -> tuple[_Rows, dict[int, tuple[int, str]]]:
    """The rows that are not blank, with their numbers; and by column, the last text like 1.800."""
    sheets, formulas = _open(path, files, results=False)
    if len(sheets) > 1:
        logging.getLogger(__name__).warning(
            "note: %s has %d sheets. Only the first, %s, was read.",
            *(path, len(sheets), shown(sheets[0].title)),
        )
    results: Iterator[Any] | None = None
    rows: _Rows = []
    doubtful = {}
    width = characters = visited = 0
    for number, row in enumerate(formulas, start=1):
        if results is None and any(cell.data_type == "f" for cell in row):
            results = islice(_open(path, files, results=True)[1], number - 1, None)
        values = next(results) if results else row
        cells = list(map(_text, row, values))
        for column, cell in enumerate(values):
            if isinstance(cell.value, str) and _EITHER_WAY.fullmatch(cell.value):
                doubtful[column] = number, cell.value
        visited += len(cells)
        while cells and not cells[-1].strip():
            cells.pop()
        width, characters = max(width, len(cells)), characters + sum(map(len, cells))
        check_size(number - HEADER_WITHIN, max(width, visited // max(number, 10_000)), path)
        if characters > MAX_CSV_BYTES:
            raise _too_large(path, "holds text of")
        if cells:
            rows.append((number, cells))
    return rows, doubtful


def _open(path: Path, files: ExitStack, results: bool) -> tuple[list[Any], Iterator[Any]]:
    """The sheets that are not hidden, and the rows of the first."""
    from openpyxl import load_workbook

    file = files.enter_context(path.open("rb"))
    book = load_workbook(file, read_only=True, data_only=results, keep_links=False)
    files.callback(book.close)
    sheets: list[Any] = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    sheets[0].reset_dimensions()  # some programs state them wrongly, and rows would be lost
    return sheets, files.enter_context(closing(sheets[0].iter_rows(min_row=1)))


def _text(cell: Any, result: Any) -> str:
    """A formula that no program has computed stays a formula, so that its row is not lost."""
    value = result.value
    if value is None:
        is_uncomputed = cell.data_type == "f" and result.data_type == "n"
        return str(getattr(cell.value, "text", cell.value)) if is_uncomputed else ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime) and value.time() == time():
        return str(value.date())
    return str(value)
