"""A case list as the store's `case` dimension, with its other columns as labels."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from sweep.config.problems import Problems, shown
from sweep.config.sheets.agreement import CONVERTED, SAME, differing_rows
from sweep.config.sheets.coordinates import Position
from sweep.config.sheets.headers.headings import Headings
from sweep.config.sheets.rows import Rows, Source, read_table, source_name
from sweep.core.model import Model
from sweep.core.quantities import Value
from sweep.core.spec import Dimension
from sweep.errors import InputError

# By axis or option: its key in the config, and its values.
Given = Mapping[str, tuple[str, Sequence[Any] | NDArray[Any]]]

_MAX_KEY_LENGTH = 60
_MAX_NAMED = 30
# A key becomes a folder's name, and Windows keeps these for its devices.
_DEVICES = ("con", "prn", "aux", "nul", *(f"{p}{n}" for p in ("com", "lpt") for n in range(10)))
_RESERVED = {"case", "x", "log_q", "arg_q", *_DEVICES}  # part of the stored format


@dataclass(frozen=True)
class Cases:
    dimension: Dimension
    options: dict[str, Value]  # those that a column sets, the same in every row
    notes: tuple[str, ...]  # sentences for the user


def read_cases(
    source: Source,
    model: Model,
    given: Given,
    outputs: Sequence[str],
    *,
    transmitter: Position | None = None,
    encoding: str | None = None,
) -> Cases:
    """Read a case list beside what its config sets."""
    notes: list[str] = []
    rows = read_table(
        source,
        model,
        transmitter=transmitter,
        encoding=encoding,
        fixed={name: v[0] if len(v) == 1 else None for name, (_, v) in given.items()},
        distances=given[model.geodesic][1] if model.geodesic in given else None,
        notes=notes,
    )
    headings, problems = Headings(model), Problems()
    if rows.lacking_ends and model.geodesic not in {*rows.values, *given}:
        problems.add("", f"nothing gives {model.geodesic}: {rows.lacking_ends}")
    idle = _idle(rows, model, given, outputs)
    _check_given_once(rows, given, idle, headings, problems)
    left = {name: v for name, v in rows.values.items() if name not in given and name not in idle}
    options = _constant_options(rows, left, headings, problems)
    problems.check(source_name(source))
    coordinates = {name: values for name, values in left.items() if name not in options}
    if not coordinates:
        raise InputError(
            f"{source_name(source)} gives no axis but those in the config. Name a column after an"
            " axis, and take that axis out of [axes]"
        )
    crossed = [name for name, (key, _) in given.items() if key.startswith("axes.")]
    dimension, unused = _dimension(rows, coordinates, crossed, headings)
    remarks = _remarks(rows, options, unused, idle, headings)
    return Cases(dimension, options, (*notes, *(f"{source_name(source)}: {r}." for r in remarks)))


def _remarks(
    rows: Rows, options: Mapping[str, Value], labels: list[int], idle: set[str], headings: Headings
) -> Iterator[str]:
    """What became of the columns that are not axes of the dimension."""
    for name, value in options.items():
        setting = f"{name} = {headings.names.quantities[name].format(value)}"
        yield f"{_place(rows, name)} sets {setting} for all rows"
    setting_options = {rows.positions[name] for name in options}
    if names := [shown(rows.header[i].strip()) for i in labels if i not in setting_options]:
        more = f" and {len(names) - _MAX_NAMED} more" if len(names) > _MAX_NAMED else ""
        yield f"kept as labels, which change no value: {', '.join(names[:_MAX_NAMED])}{more}"
    if idle:
        yield f"none of output.variables depends on {' or '.join(sorted(idle))}"


def _place(rows: Rows, name: str) -> str:
    return f"column {shown(rows.sources[name])}"


def _idle(rows: Rows, model: Model, given: Given, outputs: Sequence[str]) -> set[str]:
    """The members of a group of options on which none of the outputs depends."""

    def is_refused(swept: Collection[str], wanted: Sequence[str]) -> bool:
        try:
            if model.solver:
                model.solver.check(model.default_options, wanted, swept)
        except InputError:
            return True
        return False

    idle: set[str] = set()
    for group in model.groups.values():
        members = set(group.members.values())
        if (
            members <= rows.values.keys() & model.options.keys()
            and not members & given.keys()
            and is_refused(members, outputs)
            and not is_refused((), outputs)
        ):
            idle |= set() if is_refused(members, tuple(model.outputs)) else members
    return idle


def _check_given_once(
    rows: Rows, given: Given, idle: set[str], headings: Headings, problems: Problems
) -> None:
    reported = set()
    for name, values in rows.values.items():
        if name not in given or name in idle or (given[name][0], _place(rows, name)) in reported:
            continue
        key, others = given[name]
        detail = ""
        if len(others) == 1:
            heading = headings.read(rows.sources[name])
            is_converted = heading and heading.named.name not in (name, *rows.names)
            is_converted = is_converted or key.rpartition(".")[2] in _alternatives(headings.model)
            wrong = differing_rows(values, others[0], CONVERTED if is_converted else SAME)
            if not wrong:
                continue
            quantity = headings.names.quantities[name]
            here, there = (quantity.format(_rounded(v)) for v in (values[wrong[0]], others[0]))
            detail = f": row {rows.line_numbers[wrong[0]]} has {here}, and the config {there}"
        reported.add((key, _place(rows, name)))
        problems.add(
            _place(rows, name),
            f"{name} is given twice, here and in {key}{detail}. Remove {key}; or, to keep the"
            f" column as a label, name it {shown('label ' + rows.sources[name])}",
        )


def _alternatives(model: Model) -> Collection[str]:
    return model.solver.alternatives if model.solver else ()


def _rounded(value: Any) -> Any:
    return float(f"{value:.13g}") if isinstance(value, float) else value


def _constant_options(
    rows: Rows, left: Mapping[str, NDArray[Any]], headings: Headings, problems: Problems
) -> dict[str, Value]:
    """A column that is the same in every row sets its option, as the config would."""
    model = headings.model
    changes = {n: differing_rows(v, v[0], 0) for n, v in left.items() if n in model.options}
    for name, wrong in changes.items():
        if wrong and name not in model.axes:
            quantity = headings.names.quantities[name]
            first, other = (
                f"{quantity.format(left[name][row])} in row {rows.line_numbers[row]}"
                for row in (0, wrong[0])
            )
            problems.add(
                _place(rows, name),
                f"{name} holds for a whole sweep, but is {first} and {other}. Make a list for each"
                f" {name}; or, to keep the column as a label, name it"
                f" {shown('label ' + rows.sources[name])}",
            )
    varying = {name for name, wrong in changes.items() if wrong}
    for group in headings.names.groups.values():
        if varying.intersection(group.gives):
            varying.update(group.gives)
    if left.keys() <= changes.keys() - varying:  # the dimension needs an axis
        varying = set(model.axes)
    return {name: left[name][:1].tolist()[0] for name in changes if name not in varying}


def _dimension(
    rows: Rows, coordinates: Mapping[str, NDArray[Any]], crossed: list[str], headings: Headings
) -> tuple[Dimension, list[int]]:
    """Also the positions of the columns that became labels."""
    groups = headings.names.groups
    labels = {n: v for n, v in rows.names.items() if set(groups[n].gives) <= coordinates.keys()}
    kept = {rows.positions[name] for name in (*coordinates, *labels) if name in rows.positions}
    columns = {rows.positions[name]: name for name in rows.extras if name in rows.positions}
    extras = {name: extra for name, extra in rows.extras.items() if name not in rows.positions}
    model, unused = headings.model, []
    free = _free_names(headings, {*coordinates, *crossed})
    names = (name for name in (*headings.names.all, *model.outputs) if name not in free)
    taken = {name.lower() for name in names} | _RESERVED
    for position, (header, cells) in enumerate(zip(rows.header, rows.cells, strict=True)):
        if position in kept:
            continue
        key = stem = _label_key(header, taken, free, headings) or f"column_{position + 1}"
        copy = 1
        while key in labels or key in extras or key in taken:
            copy += 1
            key = f"{stem}_{copy}"
        if position in columns:
            extras[key] = rows.extras[columns[position]]
        else:
            labels[key] = tuple(map(str.strip, cells))
            unused.append(position)
    return Dimension("case", coordinates, labels, extras), unused


def _free_names(headings: Headings, swept: set[str]) -> set[str]:
    """The model's names that are no arrays here. A label keeps one, as programs rely on."""
    names = headings.names
    options = {n for n, x in names.all.items() if names.is_option(x) and swept.isdisjoint(x.gives)}
    return options.union(_alternatives(headings.model))


def _label_key(header: str, taken: set[str], free: set[str], headings: Headings) -> str:
    """A lower-case ASCII identifier that is not, and does not read as, an array's name."""
    if not header.isascii():
        from anyascii import anyascii

        header = anyascii(header)
    key = re.sub(r"[^a-z0-9]+", "_", header.lower())[:_MAX_KEY_LENGTH].strip("_")
    heading = headings.read(key)
    if key[:1].isdigit() or key in taken or (heading and heading.named.name not in free):
        return f"label_{key}"
    return key
