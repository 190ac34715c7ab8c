"""A config as typed becomes a validated spec, or one error that lists its problems."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from sweep.config.sections.dimensions import read_grid
from sweep.config.sections.draft import Draft, Source, read_draft
from sweep.config.sections.given import Given, check_complete, read_given
from sweep.config.sections.settings import (
    TableLayout,
    read_chunks,
    read_name_and_store,
    read_output,
    read_table_settings,
)
from sweep.config.values.axes import AxisValues
from sweep.core.model import Model
from sweep.core.registry import DEFAULT_MODEL
from sweep.core.spec import OutputSettings, Spec
from sweep.errors import InputError

_RUN_KEYS: tuple[str, ...] = ("cases", "sample", "transmitter", "encoding")


@dataclass(frozen=True)
class Config:
    spec: Spec
    store: str | None
    notes: tuple[str, ...] = ()  # sentences on how it was understood, for plan and run to print


@dataclass(frozen=True)
class TableConfig:
    """What `sweep table` is asked for. An axis with one value has equal ends in `ranges`."""

    name: str
    store: str | None
    model: Model
    options: Mapping[str, Any]
    ranges: dict[str, tuple[float, float]]
    tolerance_db: float
    tolerance_rad: float
    layout: TableLayout
    output: OutputSettings


def load_config(
    source: Source, overrides: Sequence[str] = (), model: Model | None = None
) -> Config:
    """Read a sweep from a file or a mapping.

    `overrides` are texts like "output.dtype=float32". `model` takes the place of the key `model`.
    """
    draft = read_draft(source, overrides, model)
    model = draft.model
    if "table" in draft.tree:
        draft.problems.add("table", "it is for `sweep table`. Use that command, or remove [table]")
    name, store = read_name_and_store(draft)
    output, given = read_output(draft), read_given(draft)
    grid = read_grid(draft, given, output.variables)
    draft.check()

    swept = {axis: v for dimension in grid.dimensions for axis, v in dimension.coordinates.items()}
    options = model.default_options | grid.options | given.options
    options = {key: value for key, value in options.items() if key not in swept}
    output = replace(output, chunks=read_chunks(draft, grid.dimensions, output))
    _check_together(draft, options, output.variables, swept)
    for values in swept.values():
        values.flags.writeable = False
    spec = Spec(tuple(grid.dimensions), model, options, output, name, sample=grid.sample)
    return Config(spec, store, tuple(grid.notes))


def load_table_config(source: Source, overrides: Sequence[str] = ()) -> TableConfig:
    """Read the config of a lookup table, in which an axis is one value or a bare range."""
    draft = read_draft(source, overrides, None)
    model = draft.model
    if model.name != DEFAULT_MODEL:
        raise InputError(
            f"`sweep table` builds tables of the model {DEFAULT_MODEL} only, not of {model.name}."
            " `sweep run` and `sweep lookup --check` serve any model"
        )
    name, store = read_name_and_store(draft)
    output, given = read_output(draft), read_given(draft)
    settings = read_table_settings(draft)
    unused = [key for key in _RUN_KEYS if key in draft.tree]
    unused += ["output.chunks"] if draft.table("output").get("chunks") is not None else []
    far = [axis for group in draft.keys.group_tables.values() for axis in group.gives]
    for key in dict.fromkeys(unused + [given.keys[axis] for axis in far if axis in given.keys]):
        draft.problems.add(key, "it is for `sweep run`. Use that command, or remove it")
    check_complete(draft, given)
    options = model.default_options | given.options
    for key in (key for key in model.options if key in given.axes and key not in far):
        options[key] = given.only_value(key)
        if options[key] is None:
            draft.problems.add(given.keys[key], f"a table takes one {key}. Build one for each")
    ranges = _table_ranges(draft, given)
    draft.check()
    return TableConfig(name, store, model, options, ranges, output=output, **settings)


def _check_together(
    draft: Draft, options: Mapping[str, Any], outputs: Sequence[str], swept: Mapping[str, Any]
) -> None:
    if draft.model.solver:
        with draft.problems.at(""):
            draft.model.solver.check(options, outputs, set(swept))
            draft.model.solver.check_values(swept, options)
    draft.check()


def _table_ranges(draft: Draft, given: Given) -> dict[str, tuple[float, float]]:
    ranges: dict[str, tuple[float, float]] = {}
    for name, entries in given.groups.items():
        if len(entries) > 1:
            members = " and ".join(entries[0].values)
            draft.problems.add(f"axes.{name}", f"a table takes one. Give ranges of {members}")
        ranges |= {axis: (value, value) for axis, value in entries[0].values.items()}
    for name in draft.model.required_axes:
        if name in given.axes:
            with draft.problems.at(given.keys[name]):
                ranges[name] = _ends(given.axes[name])
    return ranges


def _ends(axis: AxisValues) -> tuple[float, float]:
    if (span := axis.bare_range) and not span.log:
        ends: tuple[Decimal, Decimal] = span.start, span.stop
        low, high = sorted(map(axis.quantity.stored, ends))
        return low, high
    if len(axis.parts) == 1 and isinstance(value := axis.parts[0], float):
        return value, value
    raise InputError(
        "`sweep table` chooses the points itself. Give one value, or { start, stop } without"
        " step, num or spacing"
    )
