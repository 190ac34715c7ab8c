"""A CSV column's cells as SI values."""

import re
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal, InvalidOperation

import numpy as np

from sweep.config.values.numerals import decimal_mark
from sweep.config.values.units import EXACT, exact_quantity, needs_unit, unit_factor
from sweep.core.arrays import FloatArray
from sweep.errors import InputError
from sweep.models.propagation.domain import DOMAIN

_BLOCK = 4096
_BARE_NUMBERS = re.compile(r"[-+0-9.,eE \n]*")
_LONG_EXPONENT = re.compile(r"[eE][-+]?[0-9]{4}")
_EITHER_WAY = {
    mark: re.compile(rf"(?m)^[ +-]*[1-9][0-9]{{0,2}}[{mark}][0-9]{{3}} *$") for mark in ".,"
}


def marks_in_use(columns: Iterable[Sequence[str]]) -> set[str]:
    """The decimal marks that some cell shows beyond doubt."""
    found = set()
    for cells in columns:
        text = "".join(cells)
        for mark in ".,":
            if mark not in found and mark in text:
                candidates = (cell for cell in cells if mark in cell)
                if any(decimal_mark(cell) == mark for cell in candidates):
                    found.add(mark)
    return found


def read_column(
    axis: str,
    unit: str | None,
    cells: Sequence[str],
    decimal_marks: str,
    report: Callable[[int, str], None],
) -> FloatArray:
    """The values, with NaN for each cell whose index and fault are given to `report`."""
    values = np.full(len(cells), np.nan)
    if unit or not needs_unit(axis):
        factor = unit_factor(axis, unit) if unit else Decimal(1)
        for start in range(0, len(cells), _BLOCK):
            block = slice(start, start + _BLOCK)
            values[block] = _bare_numbers(cells[block], factor, decimal_marks)
    # Whatever the quick way could not read, or read as out of range, is read cell by cell.
    inside = (values >= DOMAIN[axis].low) & (values <= DOMAIN[axis].high)
    known: dict[str, float | str] = {}
    for index in np.flatnonzero(~inside).tolist():
        cell = cells[index]
        if (result := known.get(cell)) is None:
            result = _read_cell(axis, unit, cell, decimal_marks)
            if len(known) < _BLOCK:
                known[cell] = result
        if isinstance(result, str):
            report(index, result)
            result = np.nan
        values[index] = result
    values[values == 0] = 0  # never −0
    return values


def _bare_numbers(cells: Sequence[str], factor: Decimal, decimal_marks: str) -> list[float] | float:
    text = "\n".join(cells)
    doubtful = (_EITHER_WAY[m].search(text) for m in ".," if m in text and m not in decimal_marks)
    if not _BARE_NUMBERS.fullmatch(text) or any(doubtful) or _LONG_EXPONENT.search(text):
        return np.nan
    numbers = [cell.replace(",", ".") for cell in cells] if "," in text else cells
    try:
        if factor == 1:
            return list(map(float, numbers))
        return [float(EXACT.multiply(Decimal(number), factor)) for number in numbers]
    except (ValueError, InvalidOperation):
        return np.nan


def _read_cell(axis: str, unit: str | None, cell: str, decimal_marks: str) -> float | str:
    """The cell's value, or what is wrong with it."""
    if not cell.strip():
        return "the cell is empty. Give it a value, or remove the row"
    try:
        return float(exact_quantity(axis, cell.strip(), unit, decimal_marks))
    except InputError as error:
        return str(error)
