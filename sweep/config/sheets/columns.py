"""A column's cells as the values of one quantity."""

import re
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal, InvalidOperation
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep.config.names import either
from sweep.config.problems import shown
from sweep.config.values.conversion import EXACT, Conversion
from sweep.config.values.numerals import decimal_mark, starts_with_number
from sweep.config.values.quantity import Quantity
from sweep.core.quantities import Value
from sweep.core.spec import ARRAY_TYPES
from sweep.errors import InputError

_BLOCK = 4096
_BARE_NUMBERS = re.compile(r"[-+0-9.,eEdD \n]*")
_WHOLE_NUMBERS = re.compile(r"[-+0-9 \n]*")
_LONG_EXPONENT = re.compile(r"[eEdD][-+]?[0-9]{4}")
_FORTRAN_EXPONENT = re.compile(r"[dD](?=[-+])")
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


def trusted_marks(marks: set[str], delimiter: str) -> str:
    """The mark that is taken as decimal even in a cell like 1,609 or 1.609."""
    if marks:
        return "".join(marks) if len(marks) == 1 else ""
    return "" if delimiter == ";" else "."


def read_column(
    quantity: Quantity,
    unit: str | None,
    cells: Sequence[str],
    decimal_marks: str,
    report: Callable[[int, str], None],
) -> NDArray[Any]:
    """The values as stored. The index and the fault of each wrong cell are given to `report`."""
    axis = quantity.axis
    values: NDArray[Any] = np.zeros(
        len(cells), ARRAY_TYPES[(quantity.target or quantity).axis.type]
    )
    done = np.zeros(len(cells), bool)
    conversion = quantity.conversion(unit) if unit else Conversion()
    is_plain = axis.type is not str and conversion.is_scaling and quantity.target is None
    if is_plain and (unit or not axis.needs_unit):
        for start in range(0, len(cells), _BLOCK):
            block = slice(start, start + _BLOCK)
            try:
                if axis.type is int:
                    values[block] = _whole_numbers(cells[block], conversion.factor)
                else:
                    values[block] = _bare_numbers(cells[block], conversion.factor, decimal_marks)
            except (ValueError, InvalidOperation, OverflowError):
                continue
            done[block] = True
        done &= (values >= axis.low) & (values <= axis.high) & np.isfinite(values)
        values[values == 0] = 0  # never −0
    # Whatever the quick way could not read, or read as out of range, is read cell by cell.
    known: dict[str, tuple[Value, str]] = {}
    for index in np.flatnonzero(~done).tolist():
        if (result := known.get(cell := cells[index])) is None:
            result = _read_cell(quantity, unit, cell.strip(), decimal_marks)
            if len(known) < _BLOCK:
                known[cell] = result
        values[index], fault = result
        if fault:
            report(index, fault)
    return values


def _whole_numbers(cells: Sequence[str], factor: Decimal) -> list[int]:
    if factor != 1 or not _WHOLE_NUMBERS.fullmatch("\n".join(cells)):
        raise ValueError
    return list(map(int, cells))


def _bare_numbers(cells: Sequence[str], factor: Decimal, decimal_marks: str) -> list[float]:
    text = "\n".join(cells)
    doubtful = (_EITHER_WAY[m].search(text) for m in ".," if m in text and m not in decimal_marks)
    if not _BARE_NUMBERS.fullmatch(text) or any(doubtful) or _LONG_EXPONENT.search(text):
        raise ValueError
    text = _FORTRAN_EXPONENT.sub("e", text.replace(",", "."))
    if len(numbers := text.split()) != len(cells) or not all(map(str.strip, cells)):
        raise ValueError
    if factor == 1:
        return list(map(float, numbers))
    # Parsing rounds once, as the exact product does.
    if factor == Decimal(f"1e{factor.adjusted()}") and "e" not in text and "E" not in text:
        exponent = f"e{factor.adjusted()}"
        return [float(number + exponent) for number in numbers]
    return [float(EXACT.multiply(Decimal(number), factor)) for number in numbers]


def _read_cell(
    quantity: Quantity, unit: str | None, cell: str, decimal_marks: str
) -> tuple[Value, str]:
    """The cell's value, or what is wrong with it."""
    if not cell:
        return 0, "the cell is empty. Give it a value, or remove the row"
    try:
        return quantity.read(cell, unit, decimal_marks), ""
    except InputError as error:
        if (
            (choices := quantity.axis.choices) and not any(map(starts_with_number, choices))
        ) and starts_with_number(cell):
            return 0, (
                f"{shown(cell)} is a code, and programs number {quantity.name} in different"
                f" ways. Write {either(choices)}"
            )
        return 0, str(error)
    except ArithmeticError:  # in an alternative's formula, beyond its range
        return 0, f"{shown(cell)} gives no {quantity.gives[0]}. Give another value"
