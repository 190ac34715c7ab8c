"""The store's dimensions, from a config's axes, groups, case list and sample."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from sweep.config.problems import ProblemsError, shown
from sweep.config.sections.draft import Draft
from sweep.config.sections.given import Given, check_complete
from sweep.config.sections.sample import read_sample, sample_dimension, sample_notes
from sweep.config.sections.settings import path_text
from sweep.core.quantities import Value
from sweep.core.spec import MAX_POINTS, Dimension
from sweep.errors import InputError


@dataclass
class Grid:
    dimensions: list[Dimension] = field(default_factory=list)
    options: dict[str, Value] = field(default_factory=dict)  # that a case list's columns set
    sample: dict[str, Any] | None = None
    notes: list[str] = field(default_factory=list)


def read_grid(draft: Draft, given: Given, outputs: Sequence[str]) -> Grid:
    """Incomplete if the draft has problems."""
    has_cases, has_sample = "cases" in draft.tree, "sample" in draft.tree
    order = list(draft.model.axes)
    axes = {name: given.axes[name] for name in order if name in given.axes}
    sampled = {name: axis for name, axis in axes.items() if has_sample and axis.bare_range}
    crossed = {name: axis for name, axis in axes.items() if name not in sampled}
    sizes = {name: len(entries) for name, entries in given.groups.items()}
    sizes |= {name: axis.length for name, axis in crossed.items()}

    grid = Grid([_group_dimension(name, given) for name in given.groups])
    if fits := _check_size(draft, sizes):
        for name, axis in crossed.items():
            with draft.problems.at(given.keys[name]):
                grid.dimensions.append(Dimension(name, {name: axis.values()}))
    grid.dimensions.sort(key=lambda dimension: min(map(order.index, dimension.coordinates)))

    if has_cases and has_sample:
        draft.problems.add("sample", "it and cases both make the dimension case. Keep one of them")
    elif has_cases:
        _add_cases(draft, given, outputs, grid)
    else:
        _check_without_cases(draft, given)
        if has_sample and (sample := read_sample(draft)):
            with draft.problems.at("sample"):
                if sampled:
                    grid.dimensions.insert(0, sample_dimension(sample, sampled))
                elif not draft.problems:
                    raise InputError(
                        "no axis is a bare { start, stop }, so there is nothing to sample. Take"
                        " step or num out of a range, or remove [sample]"
                    )
            grid.sample, grid.notes = sample, sample_notes(sample)
    if fits:
        _check_size(draft, {dimension.name: len(dimension) for dimension in grid.dimensions})
    return grid


def _group_dimension(name: str, given: Given) -> Dimension:
    entries = given.groups[name]
    values = {
        axis: np.array([e.values[axis] for e in entries], float) for axis in entries[0].values
    }
    return Dimension(name, values, {name: tuple(entry.label for entry in entries)})


def _check_size(draft: Draft, sizes: Mapping[str, int]) -> bool:
    if (points := math.prod(sizes.values())) > MAX_POINTS:
        shape = " × ".join(f"{size:,} {name}" for name, size in sizes.items())
        count = f"{points:.2g}" if points < 10**300 else "over 1e300"
        draft.problems.add(
            "axes", f"{count} points ({shape}) exceed the limit of {MAX_POINTS:.0e}. Give fewer"
        )
    return points <= MAX_POINTS


def _check_without_cases(draft: Draft, given: Given) -> None:
    check_complete(draft, given)
    for key in ("transmitter", "encoding"):
        if key in draft.tree:
            draft.problems.add(key, "it is for a case list. Name one with cases, or remove the key")
    if not draft.table("axes") and not draft.problems:
        name = next(iter(draft.model.axes))
        draft.problems.add("axes", f"nothing is swept. Give at least one axis, such as {name}")


def _add_cases(draft: Draft, given: Given, outputs: Sequence[str], grid: Grid) -> None:
    from sweep.config.sheets.cases import read_cases
    from sweep.config.sheets.coordinates import read_position
    from sweep.config.sheets.frames import is_frame
    from sweep.config.sheets.rows import source_name

    before = len(draft.problems)
    extra = draft.read("", {"transmitter": read_position, "encoding": _encoding})
    if len(draft.problems) > before:
        return
    known: dict[str, Any] = {name: [value] for name, value in given.options.items()}
    known |= {name: v for dim in grid.dimensions for name, v in dim.coordinates.items()}
    explicit = {name: (key, known.get(name, ())) for name, key in given.keys.items()}
    source = draft.tree["cases"]
    try:
        if not is_frame(source):
            source = _find_cases(draft, path_text(source))
        cases = read_cases(source, draft.model, explicit, outputs, **extra)
    except InputError as error:
        place = f"{source_name(source)}, " if isinstance(error, ProblemsError) else "cases"
        draft.problems.add_error(place, error)
        return
    name = source_name(source)
    check_complete(draft, given, cases.dimension.coordinates, f", or as a column of {name}")
    grid.dimensions.insert(0, cases.dimension)
    grid.options, grid.notes = cases.options, list(cases.notes)


def _encoding(value: object) -> str:
    if not isinstance(value, str):
        raise InputError(f'{shown(value)} is not an encoding\'s name. Give one such as "cp1252"')
    return value


def _find_cases(draft: Draft, typed: str) -> Path:
    given = Path(os.path.expanduser(typed))  # noqa: PTH111
    folder = draft.path.parent if draft.path else Path()
    path = folder / given
    if "\\" in typed and not os.path.exists(path):  # noqa: PTH110
        path = folder / typed.replace("\\", "/")
    # On the command line, people also write paths from the working directory.
    if ("cases",) in draft.overridden and os.path.exists(given):  # noqa: PTH110
        if os.path.exists(path) and not path.samefile(given):  # noqa: PTH110
            raise InputError(f"{typed} may be {path} or ./{given}. Give its full path")
        return given
    return path
