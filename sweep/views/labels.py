"""What axes, outputs, values and rows are called, in pictures and on the dashboard."""

from collections.abc import Sequence
from typing import Any

from numpy.typing import NDArray

from sweep.core.formatting import shown_unit, shown_value
from sweep.core.model import Model
from sweep.core.quantities import Axis, Value
from sweep.core.spec import Dimension, Spec

_LONGEST_NAME = 40
_KIND_TITLES = {
    "value": "Value",
    "magnitude": "Magnitude",
    "decibels": "Level",
    "phase": "Phase",
    "wrapped_phase": "Phase",
}


def declaration(spec: Spec, name: str) -> Axis:
    """How to show an axis, an option, a dimension or a column of a case list."""
    model = spec.model
    if name in model.axes or name in model.options:
        return model.quantity(name)
    for dimension in spec.dimensions:
        if name in dimension.extras:
            return Axis(dimension.extras[name].unit)
    is_ours = name in spec.sizes or name in model.groups
    return Axis(type=str, label=name.capitalize() if is_ours else name)


def title(spec: Spec, name: str) -> str:
    return declaration(spec, name).label or name


def axis_label(spec: Spec, name: str) -> str:
    return _with_unit(title(spec, name), shown_unit(declaration(spec, name))[0])


def output_title(model: Model, name: str) -> str:
    return model.outputs[name].label or name


def output_label(model: Model, names: Sequence[str]) -> str:
    """For the axis of one output, or of several that share a unit."""
    first = model.outputs[names[0]]
    text = output_title(model, names[0]) if len(names) == 1 else _KIND_TITLES[first.kind]
    return _with_unit(text, first.unit)


def output_names(model: Model, names: Sequence[str]) -> list[str]:
    """For a legend: their titles, if those tell them apart."""
    titles = [output_title(model, name) for name in names]
    return titles if len(set(titles)) == len(titles) else list(names)


def value_name(axis: Axis, value: Value, digits: int = 6) -> str:
    if axis.type is not float:
        return _shortened(shown_value(axis, value))
    # Rounding first gives 30000 kHz, where a format of so few digits would give 3e+04 kHz.
    size = shown_unit(axis)[1]
    rounded = float(f"{float(value) / size:.{digits}g}") * size
    text = shown_value(axis, rounded, 14 if digits < 15 else digits)
    return text.replace(" degree", "°") if axis.unit == "degree" else text.replace(" 1/", " /")


def value_names(axis: Axis, values: NDArray[Any]) -> list[str]:
    """Numbers get the digits that tell them apart."""
    listed = values.tolist()
    for digits in (4, 5, 6, 7, 8, 10, 12, 17):
        names = [value_name(axis, value, digits) for value in listed]
        if len(set(names)) == len(set(listed)):
            break
    return names


def equation(spec: Spec, name: str, value: Value) -> str:
    return f"{symbol(spec, name)} = {value_name(declaration(spec, name), value)}"


def symbol(spec: Spec, name: str) -> str:
    """A label's last word, if the axis goes by it or the rest of the label names the axis."""
    axis, text = declaration(spec, name), title(spec, name)
    rest, _, last = text.rpartition(" ")
    is_appended = len(last) == 1 and rest.lower() in (name.replace("_", " "), axis.description)
    if is_appended or last in (name, *axis.aliases):
        return last
    return text if spec.model.origin == "function" else text[0].lower() + text[1:]


def row_names(spec: Spec, dimension: Dimension, rows: Sequence[int]) -> list[str]:
    """The first label that tells these rows apart; or else their numbers and what differs."""
    if dimension.name in dimension.coordinates:
        values = dimension.coordinates[dimension.name][list(rows)]
        return value_names(declaration(spec, dimension.name), values)
    groups = spec.model.groups
    if dimension.name in groups:
        return [_entry_name(spec, dimension, row) for row in rows]
    for key in sorted(dimension.labels, key=lambda key: key in groups):
        names = [_shortened(dimension.labels[key][row]) for row in rows]
        if all(names) and len(set(names)) == len(names):
            return names
    named = {
        axis for key in dimension.labels if key in groups for axis in groups[key].members.values()
    }
    columns = [[labels[row] for row in rows] for labels in dimension.labels.values()]
    columns += [
        [value_name(declaration(spec, axis), value, 4) for value in values[list(rows)].tolist()]
        for axis, values in dimension.coordinates.items()
        if axis not in named
    ]
    differing = [column for column in columns if len(set(column)) > 1 or len(rows) == 1]
    return [
        _shortened(f"{row}: {', '.join(cells)}" if cells else str(row))
        for row, *cells in zip(rows, *differing, strict=True)
    ]


def own_name(spec: Spec, dimension: Dimension, row: int) -> str | None:
    """What a row is called beside its values. An unnamed entry of a group has only those."""
    groups = spec.model.groups
    if dimension.name in dimension.coordinates:
        return None
    if dimension.name not in groups:
        keys = sorted(dimension.labels, key=lambda key: key in groups)
        return _shortened(next(filter(None, (dimension.labels[k][row] for k in keys)), str(row)))
    label = dimension.labels[dimension.name][row]
    is_unnamed = label.partition("=")[0] in (*groups[dimension.name].members, *spec.model.axes)
    return None if is_unnamed and "=" in label else _shortened(label)


def members(spec: Spec, group: Dimension, row: int) -> str:
    return ", ".join(
        equation(spec, axis, values[row]) for axis, values in group.coordinates.items()
    )


def _entry_name(spec: Spec, group: Dimension, row: int) -> str:
    return own_name(spec, group, row) or members(spec, group, row)


def _with_unit(text: str, unit: str) -> str:
    if "(" in unit:
        return f"{text}, {unit}"
    return f"{text} ({unit})" if unit else text


def _shortened(name: str) -> str:
    if len(name) <= _LONGEST_NAME:
        return name
    return f"{name[: _LONGEST_NAME - 11]}…{name[-10:]}"
