"""A column of a group's names, such as the grounds, and the constants that they stand for."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sweep.config.problems import shown
from sweep.config.values.presets import Presets
from sweep.core.arrays import FloatArray
from sweep.errors import InputError


class Entries(NamedTuple):
    labels: tuple[str, ...]  # known names in their usual spelling
    values: dict[str, FloatArray]  # the members that no other column gives
    note: str


def read_entries(
    group: Presets,
    cells: Sequence[str],
    own: Mapping[str, NDArray[Any]],
    report: Callable[[int, str], None],
) -> Entries:
    """`own` holds the members that have columns. If all have, the names are mere labels."""
    numbers = {cell: number for number, cell in enumerate(dict.fromkeys(cells))}
    codes = np.fromiter(map(numbers.__getitem__, cells), np.intp, len(cells))
    entries = [group.find(cell.strip()) for cell in numbers]
    constants = {
        axis: np.array([entry.values[axis] if entry else np.nan for entry in entries])[codes]
        for axis in group.gives
    }
    unknown = np.array([entry is None for entry in entries], bool)[codes]
    differs = np.zeros_like(unknown)
    for axis, values in own.items():
        differs |= ~unknown & (values != constants[axis])
    typed = np.array([cell.strip() for cell in numbers], object)
    usual = np.array([e.label if e else t for e, t in zip(entries, typed, strict=True)], object)
    labels = tuple(np.where(differs, typed[codes], usual[codes]).tolist())
    if len(own) == len(constants):
        return Entries(labels, {}, _note(group, cells, np.flatnonzero(differs)))

    @cache
    def fault(cell: str, *given: float) -> str:
        try:
            if not cell:
                raise InputError(f"the cell is empty. Name the {group.name}, or remove the row")
            group.check_agrees(group.require(cell), dict(zip(own, given, strict=True)))
        except InputError as error:
            return str(error)
        raise AssertionError(cell)

    for count, row in enumerate(np.flatnonzero(unknown | differs).tolist()):
        # Guessing what was meant is slow, and only the first faults are shown.
        given = (values[row] for values in own.values())
        report(row, fault(cells[row].strip(), *given) if count < 100 else "it is wrong too")
    return Entries(labels, {a: v for a, v in constants.items() if a not in own}, "")


def _note(group: Presets, cells: Sequence[str], rows: NDArray[np.intp]) -> str:
    names = dict.fromkeys(cells[row].strip() for row in rows.tolist())
    known = (
        f"{shown(name)} ({group.label_of(entry.values)})"
        for name in list(names)[:10]
        if (entry := group.find(name))
    )
    if not names:
        return ""
    return (
        f"the file's own {' and '.join(group.gives)} were used, and differ from those of the known"
        f" {group.name} {', '.join(known)}"
    )
