"""The CSV reader for case lists and for the points of `sweep lookup`."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from sweep.config.problems import Problems, shown
from sweep.config.sheets.columns import marks_in_use, read_column
from sweep.config.sheets.headers import Heading, read_heading, resembled_axis
from sweep.config.sheets.sheet import Sheet, read_sheet
from sweep.config.values.groups import GroundNames, check_constants
from sweep.config.values.numerals import starts_with_number
from sweep.config.values.units import QUANTITIES, needs_unit, unit_factor
from sweep.core.arrays import FloatArray
from sweep.errors import InputError
from sweep.models.propagation.domain import AXES

_SAMPLE = 100  # cells that tell what kind of column it is


@dataclass(frozen=True, eq=False)
class Rows:
    header: tuple[str, ...]  # as typed
    cells: tuple[tuple[str, ...], ...]  # the text of each column, in the header's order
    values: dict[str, FloatArray]  # the axes that the file gives, in SI units
    grounds: tuple[str, ...] | None  # the `ground` column, with known names in their usual spelling
    line_numbers: Sequence[int]
    decimal_comma: bool
    delimiter: str


def read_rows(
    path: str | os.PathLike[str], extra_grounds: Mapping[str, tuple[float, float]] | None = None
) -> Rows:
    """Read a CSV file. `extra_grounds` adds names, each with its sigma and epsilon."""
    path, problems, names = Path(path), Problems(), GroundNames(extra_grounds)
    sheet = read_sheet(path, problems)
    if not sheet.line_numbers and not problems:
        raise InputError(f"{path} has a header but no rows. Add a row for each case")

    columns = _axis_columns(sheet, names, problems)
    ground = columns.pop("ground", None)
    marks = marks_in_use(sheet.columns[index] for index, _ in columns.values())
    trusted = _trusted_marks(marks, sheet.delimiter)
    values = {}
    for axis, (index, unit) in columns.items():
        cells = sheet.columns[index]
        try:
            _check_unit(axis, unit, cells)
            values[axis] = read_column(
                axis, unit, cells, trusted, _reporter(sheet, index, problems)
            )
        except InputError as error:
            problems.add(f"column {shown(sheet.header[index])}", str(error))
    grounds = None
    if ground:
        report = _reporter(sheet, ground[0], problems)
        needed = [axis for axis in ("sigma", "epsilon") if axis not in columns]
        grounds = _read_grounds(sheet.columns[ground[0]], names, needed, values, report)
    problems.check(str(path))
    return Rows(
        sheet.header,
        sheet.columns,
        {axis: values[axis] for axis in AXES if axis in values},
        grounds,
        sheet.line_numbers,
        decimal_comma=marks == {","} or (not marks and sheet.delimiter == ";"),
        delimiter=sheet.delimiter,
    )


def _reporter(sheet: Sheet, column: int, problems: Problems) -> Callable[[int, str], None]:
    name = shown(sheet.header[column].strip())
    return lambda row, fault: problems.add(f"row {sheet.line_numbers[row]}, column {name}", fault)


def _axis_columns(
    sheet: Sheet, names: GroundNames, problems: Problems
) -> dict[str, tuple[int, str | None]]:
    """The position and the unit of each axis's column."""
    headings: list[Heading | None] = [read_heading(name) for name in sheet.header]
    columns: dict[str, tuple[int, str | None]] = {}
    for index, heading in enumerate(headings):
        if heading and heading.axis in columns:
            first = shown(sheet.header[columns[heading.axis][0]])
            message = f"{heading.axis} is also in column {first}. Keep one of the two"
            problems.add(f"column {shown(sheet.header[index])}", message)
        elif heading:
            columns[heading.axis] = index, heading.unit

    for name, heading, cells in zip(sheet.header, headings, sheet.columns, strict=True):
        axis = None if heading else resembled_axis(name)
        if axis is None or axis in columns or (axis == "ground" and "sigma" in columns):
            continue
        fits = names.find if axis == "ground" else starts_with_number
        if any(fits(cell) for cell in cells[:_SAMPLE]):
            problems.add(
                f"column {shown(name)}",
                f"it looks like {axis}, but is not. Name it {_model_header(axis)}; or, to keep it"
                f" as a label, {shown('label ' + name.strip())}",
            )
    return columns


def _model_header(axis: str) -> str:
    si = QUANTITIES[axis].unit if axis in QUANTITIES else ""
    unit = {"m": "km", "Hz": "kHz"}.get(si, si)
    return f'"{axis} [{unit}]", with the unit that it has' if unit else f'"{axis}"'


def _check_unit(axis: str, unit: str | None, cells: Sequence[str]) -> None:
    """A fault of the whole column is reported once, not for each row."""
    if unit:
        unit_factor(axis, unit)
    elif needs_unit(axis) and cells and not any(cell.strip()[-1:].isalpha() for cell in cells):
        raise InputError(f"{shown(cells[0])} has no unit. Name the column {_model_header(axis)}")


def _trusted_marks(marks: set[str], delimiter: str) -> str:
    """The mark that is taken as decimal even in a cell like 1,609 or 1.609."""
    if marks:
        return "".join(marks) if len(marks) == 1 else ""
    return "" if delimiter == ";" else "."


def _read_grounds(
    cells: Sequence[str],
    names: GroundNames,
    needed: list[str],
    values: dict[str, FloatArray],
    report: Callable[[int, str], None],
) -> tuple[str, ...]:
    """The column's labels. It supplies the `needed` constants, and must agree with the others."""
    known = {cell: names.find(cell.strip()) for cell in set(cells)}
    unknown = np.array([known[cell] is None for cell in cells], dtype=bool)
    faulty = unknown if needed else np.zeros_like(unknown)
    given = {axis: values[axis] for axis in ("sigma", "epsilon") if axis in values}
    for axis in ("sigma", "epsilon"):
        by_name = {cell: getattr(ground, axis, np.nan) for cell, ground in known.items()}
        constants = np.array([by_name[cell] for cell in cells], dtype=float)
        if axis in given:
            faulty = faulty | (np.abs(given[axis] - constants) > 0)
        elif axis in needed:
            values[axis] = constants

    @cache
    def fault(cell: str, *numbers: float) -> str:
        try:
            if not cell.strip():
                raise InputError("the cell is empty. Name a ground, or remove the row")
            check_constants(names.require(cell.strip()), dict(zip(given, numbers, strict=True)))
        except InputError as error:
            return str(error)
        raise AssertionError(cell)

    for row in np.flatnonzero(faulty).tolist():
        report(row, fault(cells[row], *(column[row] for column in given.values())))
    labels = {cell: ground.label if ground else cell.strip() for cell, ground in known.items()}
    return tuple(labels[cell] for cell in cells)
