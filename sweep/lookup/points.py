"""`sweep lookup`: a CSV file of points, written out again with the store's values beside them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from sweep.config.sheets.rows import Rows, read_rows
from sweep.config.values.units import format_quantity
from sweep.core.formatting import counted
from sweep.errors import InputError
from sweep.lookup.bounds import Wording
from sweep.lookup.grid import Values
from sweep.lookup.interpolator import Interpolator
from sweep.views.csv_cells import number_cells, text_cell

_ROWS_PER_PIECE = 2**14


def look_up_file(interpolator: Interpolator, path: Path) -> tuple[Rows, Values]:
    rows = read_rows(path, interpolator.coverage.grounds)
    wording = Wording(lambda row: f"row {rows.line_numbers[row]}", format_quantity, rows.grounds)
    try:
        points = interpolator.coverage.locate(rows.values, len(rows.line_numbers), wording)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return rows, interpolator(points)


def csv_pieces(rows: Rows, values: Values) -> Iterator[str]:
    """The input's columns and then the values, with the input's delimiter and decimal mark."""
    only_column = ";" if rows.decimal_comma else ","  # such a file shows no delimiter
    delimiter = rows.delimiter if len(rows.header) > 1 else only_column
    as_cell = partial(text_cell, delimiter=delimiter)
    header = [*map(as_cell, _set_apart(rows.header, values)), *values]
    yield delimiter.join(header) + "\n"
    for start in range(0, len(rows.line_numbers), _ROWS_PER_PIECE):
        piece = slice(start, start + _ROWS_PER_PIECE)
        columns: list[Iterable[str]] = [map(as_cell, cells[piece]) for cells in rows.cells]
        for array in values.values():
            numbers = number_cells(array[piece])
            if rows.decimal_comma and delimiter != ",":
                numbers = [number.replace(".", ",") for number in numbers]
            columns.append(numbers)
        yield "\n".join(map(delimiter.join, zip(*columns, strict=True))) + "\n"


def gap_message(rows: Rows, values: Values) -> str:
    """Empty unless some value is NaN."""
    gaps = np.flatnonzero(np.isnan([*values.values()]).any(axis=0))
    if not len(gaps):
        return ""
    return (
        f"NaN in {counted(len(gaps), 'row')}, first in row {rows.line_numbers[gaps[0]]}: a grid "
        "point there is outside the method's range, or its amplitude has underflowed."
    )


def _set_apart(header: Sequence[str], results: Iterable[str]) -> list[str]:
    """A column that is named like a result, as an export's are, becomes `input_…`."""
    results = set(results)
    taken = results | set(map(_without_unit, header))
    names = []
    for name in header:
        if _without_unit(name) in results:
            while _without_unit(name) in taken:
                name = f"input_{name.strip()}"
            taken.add(_without_unit(name))
        names.append(name)
    return names


def _without_unit(header: str) -> str:
    return re.split(r"[\[(]", header)[0].strip().casefold()
