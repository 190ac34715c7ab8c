"""Whether two statements of one quantity say the same."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep.config.problems import Problems, shown
from sweep.config.sheets.headers.headings import Heading
from sweep.config.sheets.sheet import Sheet
from sweep.config.values.numerals import split_number
from sweep.config.values.quantity import Quantity
from sweep.core.arrays import FloatArray

SAME = 1e-12
CONVERTED = 1e-3  # as k = 1.333 is α = 0.75
_GEODESIC = 0.01

Column = tuple[int, Heading, NDArray[Any]]  # its position, heading and values


def differing_rows(first: NDArray[Any], second: Any, tolerance: float) -> list[int]:
    if first.dtype.kind != "f":
        return list(np.flatnonzero(first != second).tolist())
    with np.errstate(over="ignore"):
        return list(np.flatnonzero(np.abs(first - second) > tolerance * np.abs(first)).tolist())


def check_columns_agree(sheet: Sheet, first: Column, second: Column, problems: Problems) -> None:
    """Columns in different units may each be rounded, as 777 miles is 1250 km."""
    (_, heading, values), (index, other, others) = first, second
    is_converted = heading.named.name != other.named.name
    is_rounded = not is_converted and heading.unit != other.unit and values.dtype.kind == "f"
    for row in differing_rows(values, others, CONVERTED if is_converted else SAME):
        if is_rounded:
            slack = sum(_rounding(sheet.columns[i][row], h) for i, h, _ in (first, second))
            if abs(values[row] - others[row]) <= slack:
                continue
        cells = [shown(sheet.columns[i][row].strip()) for i in (index, first[0])]
        problems.add(
            sheet.place(index),
            f"{other.named.gives[0]} is also in {sheet.place(first[0])}, and row"
            f" {sheet.line_numbers[row]} has {cells[0]} here but {cells[1]} there. Keep one of the"
            f" two; or, to keep this as a label, name it {sheet.as_label(index)}",
        )
        return


def _rounding(cell: str, heading: Heading) -> float:
    """Half a unit of the cell's last digit but for zeros after the point, in the declared unit."""
    assert isinstance(heading.named, Quantity)
    number, _ = split_number(cell.strip(), ".,")
    half = Decimal(5).scaleb(min(int(number.normalize().as_tuple().exponent), 0) - 1)
    try:
        return float(half * heading.named.conversion_in(cell.strip(), heading.unit).factor)
    except ValueError:  # a decimal comma, which only a sheet may have
        return float(half * heading.named.conversion(heading.unit).factor) if heading.unit else 0.0


def distance_note(
    quantity: Quantity, given: FloatArray, lengths: FloatArray, lines: Sequence[int]
) -> str:
    """`given` has a row for each path, or one for all, and a column for each distance."""
    if not given.size:
        return ""
    low, high = (np.broadcast_to(end(given, axis=1), lengths.shape) for end in (np.min, np.max))
    worst = np.where(lengths - low > high - lengths, low, high)
    if not len(rows := np.flatnonzero(np.abs(worst - lengths) > _GEODESIC * lengths)):
        return ""
    row = rows[0]
    return (
        f"the {quantity.name} that is given was used, but differs by over 1% from that between the"
        f" coordinates in {len(rows):,} of {len(lengths):,} rows. Row {lines[row]} has"
        f" {quantity.format(worst[row])}, and its ends are {quantity.format(round(lengths[row]))}"
        " apart"
    )
