"""A config as typed becomes a validated spec in SI units, or one error that lists its problems."""

import math
import os
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from sweep.config.draft import Draft, Source, read_draft
from sweep.config.problems import ProblemsError
from sweep.config.sections import Layout
from sweep.config.sheets.cases import case_dimension
from sweep.config.sheets.rows import read_rows
from sweep.config.values.axes import Axis
from sweep.config.values.ranges import Range
from sweep.core.spec import MAX_POINTS, Dimension, OutputSettings, Receiver, Spec
from sweep.errors import InputError
from sweep.models.cutback import MODEL
from sweep.models.propagation.domain import AXES
from sweep.models.propagation.options import SolverOptions


@dataclass(frozen=True)
class Config:
    spec: Spec
    store: str | None


@dataclass(frozen=True)
class TableConfig:
    """What `sweep table` is asked for. An axis with one value has equal ends in `ranges`."""

    name: str
    store: str | None
    solver: SolverOptions
    ranges: dict[str, tuple[float, float]]
    tolerance_db: float
    tolerance_rad: float
    layout: Layout
    output: OutputSettings


def load_config(source: Source, overrides: Sequence[str] = ()) -> Config:
    """Read a sweep from a file or a mapping. `overrides` are texts like "axes.alpha=0.85"."""
    draft = read_draft(source, overrides)
    if "table" in draft.tree:
        draft.problems.add("table", "it is for `sweep table`. Use that command, or remove [table]")
    draft.check_one_ground("axes")
    dimensions = _dimensions(draft)
    receiver = _receiver(draft)
    draft.check()
    far = {f"receiver_{k}": v for k, v in asdict(receiver).items()} if receiver else {}
    spec = Spec(
        dimensions,
        MODEL,
        MODEL.default_options | asdict(draft.solver) | far,
        draft.output,
        draft.sound.name,
    )
    for values in spec.axes.values():
        values.flags.writeable = False
    return Config(spec, draft.sound.store)


def load_table_config(source: Source, overrides: Sequence[str] = ()) -> TableConfig:
    """Read the config of a lookup table, in which an axis is one value or a bare range."""
    draft = read_draft(source, overrides)
    for key in ("cases", "receiver"):
        if key in draft.tree:
            draft.problems.add(key, "it is for `sweep run`. Use that command, or remove it")
    draft.check_one_ground("axes")
    draft.check_complete()
    ranges = {}
    grounds = draft.sound.axes.ground or ()
    if len(grounds) > 1:
        draft.problems.add("axes.ground", "a table takes one. Give ranges of sigma and epsilon")
    elif grounds:
        _, sigma, epsilon = grounds[0]
        ranges = {"sigma": (sigma, sigma), "epsilon": (epsilon, epsilon)}
    for axis in _plain_axes(draft):
        with draft.problems.at(f"axes.{axis.name}"):
            ranges[axis.name] = _ends(axis)
    draft.check()
    sound = draft.sound
    return TableConfig(
        sound.name, sound.store, draft.solver, ranges, output=draft.output, **dict(sound.table)
    )


def _plain_axes(draft: Draft) -> list[Axis]:
    return [axis for name in AXES if (axis := getattr(draft.sound.axes, name))]


def _ends(axis: Axis) -> tuple[float, float]:
    match axis.parts:
        case (float(value),):
            return value, value
        case (Range(start, stop, None),):
            return float(min(start, stop)), float(max(start, stop))
    raise InputError(
        "`sweep table` chooses the points itself. Give one value, or { start, stop } without"
        " step or num"
    )


def _dimensions(draft: Draft) -> tuple[Dimension, ...]:
    dimensions = []
    if draft.sound.cases:
        dimensions += _cases(draft, draft.sound.cases)
    elif draft.tree.get("cases") is None:
        draft.check_complete()
    if grounds := draft.sound.axes.ground:
        labels, sigma, epsilon = zip(*grounds, strict=True)
        constants = {"sigma": np.array(sigma), "epsilon": np.array(epsilon)}
        dimensions.append(Dimension("ground", constants, {"ground": labels}))

    axes = _plain_axes(draft)
    sizes = {dim.name: len(dim) for dim in dimensions} | {axis.name: axis.length for axis in axes}
    if (points := math.prod(size or 1 for size in sizes.values())) > MAX_POINTS:
        shape = " × ".join(f"{size:,} {name}" for name, size in sizes.items())
        message = f"{points:.2g} points ({shape}) exceed the limit of {MAX_POINTS:.0e}. Give fewer"
        draft.problems.add("axes", message)
    for axis in axes:
        with draft.problems.at(f"axes.{axis.name}"):
            if axis.has_bare_range:
                raise InputError(
                    "the range has neither step nor num. Add one; a bare { start, stop } is for"
                    " `sweep table`"
                )
            if points <= MAX_POINTS:
                dimensions.append(Dimension(axis.name, {axis.name: axis.values()}))
    return tuple(dimensions)


def _cases(draft: Draft, typed: str) -> list[Dimension]:
    """The `case` dimension, or nothing if its file cannot be read."""
    try:
        path = _find_cases(draft, typed)
        rows = read_rows(path)
    except InputError as error:
        draft.problems.add_error(
            f"{path}, " if isinstance(error, ProblemsError) else "cases", error
        )
        return []
    for axis in rows.values:
        if axis in draft.axes_given():
            key = axis if axis in draft.keys("axes") else "ground"
            draft.problems.add(f"axes.{key}", f"{path} gives {axis} too. Keep one of the two")
    draft.check_complete(rows.values, f", or as a column of {path}")
    return [case_dimension(rows)]


def _find_cases(draft: Draft, typed: str) -> Path:
    given = Path(os.path.expanduser(typed))  # noqa: PTH111
    folder = draft.path.parent if draft.path else Path()
    path = folder / given
    if "\\" in typed and not os.path.exists(path):  # noqa: PTH110
        path = folder / typed.replace("\\", "/")
    # On the command line, people also write paths from the working directory.
    if "cases" in draft.overridden and os.path.exists(given):  # noqa: PTH110
        if os.path.exists(path) and not path.samefile(given):  # noqa: PTH110
            raise InputError(f"{typed} may be {path} or ./{given}. Give its full path")
        return given
    return path


def _receiver(draft: Draft) -> Receiver | None:
    given, receiver = draft.keys("receiver"), draft.sound.receiver
    if not given:
        return None
    draft.check_one_ground("receiver")
    if "ground" not in given:
        for axis in sorted({"sigma", "epsilon"} - given):
            draft.problems.add(f"receiver.{axis}", "it is missing. Give ground, or both constants")
    output = draft.sound.output
    variables_known = "variables" in output.model_fields_set or "variables" not in draft.keys(
        "output"
    )
    if variables_known and not any(name.startswith("path_") for name in output.variables):
        draft.problems.add(
            "receiver",
            "it changes only the path_* variables, and none is stored. Add path_amplitude or"
            " path_phase to output.variables, or remove [receiver]",
        )
    if receiver.ground:
        return Receiver(receiver.ground.sigma, receiver.ground.epsilon)
    return (
        Receiver(receiver.sigma, receiver.epsilon) if receiver.sigma and receiver.epsilon else None
    )
