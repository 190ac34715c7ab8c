"""Reads a case list, or the points of `sweep lookup`, as values of a model's axes and options."""

import logging
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import inf
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep.config.problems import Problems
from sweep.config.sheets.agreement import check_columns_agree, distance_note
from sweep.config.sheets.columns import marks_in_use, read_column, trusted_marks
from sweep.config.sheets.coordinates import Position
from sweep.config.sheets.ends import Ends, columns_in_words, read_ends
from sweep.config.sheets.frames import FRAME, is_frame, read_frame
from sweep.config.sheets.groups import read_entries
from sweep.config.sheets.headers.headings import Heading, Headings
from sweep.config.sheets.headers.roles import Fixed, check_unit, column_roles
from sweep.config.sheets.sheet import Sheet
from sweep.config.sheets.sources.delimited import read_text_file
from sweep.config.sheets.sources.workbook import is_workbook, read_workbook
from sweep.config.values.presets import Presets
from sweep.config.values.quantity import Quantity
from sweep.core.model import Model
from sweep.core.spec import Extra
from sweep.errors import InputError

Source = Any  # a path or a pandas DataFrame
StoredPresets = Mapping[str, Mapping[str, tuple[float, ...]]]


@dataclass(frozen=True, eq=False)
class Rows:
    header: tuple[str, ...]  # as typed
    cells: tuple[tuple[str, ...], ...]  # the text of each column, in the header's order
    line_numbers: Sequence[int]
    decimal_comma: bool
    delimiter: str
    values: dict[str, NDArray[Any]]  # each axis and option that is given, in the model's units
    names: dict[str, tuple[str, ...]]  # by group, with known names in their usual spelling
    extras: dict[str, Extra]  # the coordinates of the ends
    positions: dict[str, int]  # the column behind each of those three, where there is one
    lacking_ends: str  # why the file's coordinates give no distance

    @property
    def sources(self) -> dict[str, str]:
        """For each of `values`, the header that it came from."""
        columns = {name: self.header[index].strip() for name, index in self.positions.items()}
        coordinates = ", ".join(columns[name] for name in self.extras if name in columns)
        return {name: columns.get(name, coordinates) for name in self.values}


def read_table(
    source: Source,
    model: Model,
    *,
    presets: StoredPresets | None = None,
    transmitter: Position | None = None,
    encoding: str | None = None,
    fixed: Fixed | None = None,
    distances: Sequence[float] | NDArray[Any] | None = None,
    check_range: bool = True,
    notes: list[str] | None = None,
) -> Rows:
    """Read a text file, a workbook or a DataFrame.

    Args:
        presets: by group, a store's own entries. They win over the model's.
        transmitter: one end of every path.
        encoding: of a text file, in place of a guess.
        fixed: what is set elsewhere. It helps to tell what an unclear header means.
        distances: values of the model's geodesic that stand, whatever the coordinates give.
        check_range: refuse numbers outside the model's ranges.
        notes: receives a sentence on anything doubtful. Without it, they are logged.
    """
    name, headings, problems = source_name(source), Headings(model), Problems()
    sheet = _read_sheet(source, encoding, headings, problems)
    if not sheet.line_numbers:
        problems.check(name)
        raise InputError(f"{name} has a header but no rows. Add a row for each case")
    roles = column_roles(sheet, headings, fixed or {}, problems)
    numeric = (
        i for i, (q, _) in roles.items() if isinstance(q, Quantity) and q.axis.type is not str
    )
    marks = marks_in_use(sheet.columns[index] for index in numeric)
    reader = _Reader(sheet, problems, trusted_marks(marks, sheet.delimiter), check_range)
    for index, (named, unit) in roles.items():
        if isinstance(named, Quantity):
            reader.add_quantity(index, named, unit)
    for index, (named, _) in roles.items():
        if isinstance(named, Presets):
            reader.add_group(index, named.with_entries((presets or {}).get(named.name, {})))
    ends = Ends()
    if model.geodesic:
        free = [index for index in range(len(sheet.header)) if index not in roles]
        ends = reader.add_ends(free, transmitter, distances, headings)
    elif transmitter:
        raise InputError(f"the model {model.name} has no distance. Remove transmitter")
    problems.check(name)
    for sentence in (f"{name}: {text}." for text in reader.notes):
        if notes is None:
            logging.getLogger(__name__).warning("note: %s", sentence)
        else:
            notes.append(sentence)
    return Rows(
        sheet.header,
        sheet.columns,
        sheet.line_numbers,
        decimal_comma=marks == {","} or (not marks and sheet.delimiter == ";"),
        delimiter=sheet.delimiter,
        values={k: reader.values[k] for k in (*model.axes, *model.options) if k in reader.values},
        names=reader.names,
        extras=ends.extras,
        positions=reader.positions | ends.positions,
        lacking_ends=ends.lack,
    )


def source_name(source: Source) -> str:
    return FRAME if is_frame(source) else os.fspath(source)


def _read_sheet(
    source: Source, encoding: str | None, headings: Headings, problems: Problems
) -> Sheet:
    if is_frame(source):
        return read_frame(source)
    if is_workbook(path := Path(source)):
        return read_workbook(path, headings, problems)
    return read_text_file(path, encoding, headings, problems)


@dataclass
class _Reader:
    """Gathers the values, column by column."""

    sheet: Sheet
    problems: Problems
    decimal_marks: str
    check_range: bool
    values: dict[str, NDArray[Any]] = field(default_factory=dict)
    names: dict[str, tuple[str, ...]] = field(default_factory=dict)
    positions: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    _headings: dict[str, Heading] = field(default_factory=dict)
    _faulty: set[str] = field(default_factory=set)

    def add_quantity(self, index: int, quantity: Quantity, unit: str | None) -> None:
        sheet, before, (axis,) = self.sheet, len(self.problems), quantity.gives
        with self.problems.at(sheet.place(index)):
            check_unit(quantity, unit, sheet.columns[index])
            quantity = quantity if self.check_range else _unbounded(quantity)
            report = sheet.reporter(index, self.problems)
            values = read_column(quantity, unit, sheet.columns[index], self.decimal_marks, report)
        if len(self.problems) > before:
            self._faulty.add(axis)
        elif axis in self.values:
            first = self.positions[axis], self._headings[axis], self.values[axis]
            second = index, Heading(quantity, unit), values
            check_columns_agree(sheet, first, second, self.problems)
        else:
            self.values[axis], self.positions[axis] = values, index
            self._headings[axis] = Heading(quantity, unit)

    def add_group(self, index: int, group: Presets) -> None:
        if self._faulty.intersection(group.gives):
            return
        sheet = self.sheet
        own = {axis: self.values[axis] for axis in group.gives if axis in self._headings}
        entries = read_entries(
            group, sheet.columns[index], own, sheet.reporter(index, self.problems)
        )
        if group.name not in self.names:
            self.names[group.name], self.positions[group.name] = entries.labels, index
            self.values |= entries.values
            self.positions |= dict.fromkeys(entries.values, index)
            self.notes += [entries.note] if entries.note else []
        elif entries.labels != self.names[group.name]:
            first = sheet.place(self.positions[group.name])
            message = f"{group.name} is also in {first}, with other names. Keep one of the two"
            self.problems.add(sheet.place(index), message)

    def add_ends(
        self,
        free: list[int],
        transmitter: Position | None,
        distances: Sequence[float] | NDArray[Any] | None,
        headings: Headings,
    ) -> Ends:
        """A distance that is given stands; the coordinates then only check it."""
        sheet, axis = self.sheet, headings.model.geodesic
        quantity = headings.names.quantities[axis]
        is_given = distances is not None or axis in self.values or axis in self._faulty
        faults = Problems() if is_given and not transmitter else self.problems
        ends = read_ends(sheet, free, transmitter, faults)
        if ends.lengths is None:
            if transmitter and ends.lack:
                self.problems.add("", f"transmitter is set, but {ends.lack}")
            elif faults and faults is not self.problems:
                self.notes.append(f"not all coordinates can be read, so {axis} was not checked")
            return ends
        if is_given:
            given = self.values[axis][:, None] if axis in self.values else np.array([distances])
            if axis not in self._faulty and (
                text := distance_note(quantity, given, ends.lengths, sheet.line_numbers)
            ):
                self.notes.append(text)
            return ends
        self.values[axis] = lengths = ends.lengths
        outside = (lengths < quantity.axis.low) | (lengths > quantity.axis.high)
        for row in np.flatnonzero(outside & self.check_range).tolist():
            self.problems.add(
                f"row {sheet.line_numbers[row]}",
                f"its ends are {quantity.format(lengths[row])} apart, outside the range of {axis},"
                f" {quantity.span}. Correct the coordinates, or remove the row",
            )
        self.notes.append(self._geodesic_note(ends, headings.model))
        return ends

    def _geodesic_note(self, ends: Ends, model: Model) -> str:
        text = f"{model.geodesic} is the geodesic from {columns_in_words(self.sheet, ends)}"
        angles = [n for n, a in model.axes.items() if a.unit == "degree" and n not in self.values]
        return (
            f"{text}. Nothing else is derived from them: not {' or '.join(angles)}"
            if angles
            else text
        )


def _unbounded(quantity: Quantity) -> Quantity:
    target = quantity.target and _unbounded(quantity.target)
    return replace(quantity, axis=replace(quantity.axis, low=-inf, high=inf), target=target)
