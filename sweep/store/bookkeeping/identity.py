"""Whether a config describes the sweep that a store holds."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep.core.formatting import counted, shown_span, shown_value
from sweep.core.model import RUN_OPTIONS
from sweep.core.quantities import Axis
from sweep.core.spec import Dimension, Spec
from sweep.store.bookkeeping.record import Record


def differences(record: Record, spec: Spec) -> list[str]:
    """Names, labels, chunking and compression determine no value, so they do not count.

    Nor does a function's source, which the driver compares.
    """
    stored = record.spec
    if _model_name(stored) != _model_name(spec):
        return [f"model: the store has {_model_name(stored)}, this run {_model_name(spec)}"]
    old, new = _declarations(stored), _declarations(spec)
    redeclared = {name for name in old.keys() & new.keys() if old[name] != new[name]}
    return [
        *_setting_differences(_determining_settings(stored), _determining_settings(spec)),
        *(
            f"the column {name} is an input now, but was only a label when the store was computed. "
            f'To keep it as one, head it "label {name}"'
            for dim in stored.dimensions
            for name in dim.labels
            if name in spec.axes or spec.options.get(name) != stored.options.get(name)
        ),
        *(
            f"{name}: the store declares {old[name]}, this run {new[name]}"
            for name in sorted(redeclared)
        ),
        *(
            f"axes.{name}: {difference}"
            for name, values in stored.axes.items()
            if name in spec.axes and name not in redeclared
            if (difference := _axis_difference(spec.model.axes[name], values, spec.axes[name]))
        ),
    ]


def with_stored_labels(record: Record, spec: Spec) -> Spec:
    """`spec`, with a case list's columns in the form in which a store of format 1 has them.

    The first release kept `hop` or `rx_lat` as text under that name. Today the one would become
    `label_hop` and the other numbers, and a resumed store would change under its readers.
    """
    if record.format_version > 1:
        return spec
    stored = {dim.name: dim.labels for dim in record.spec.dimensions}
    return replace(
        spec, dimensions=tuple(_as_stored(dim, stored.get(dim.name, {})) for dim in spec.dimensions)
    )


def _as_stored(dim: Dimension, stored: Mapping[str, tuple[str, ...]]) -> Dimension:
    free = stored.keys() - {*dim.coordinates, *dim.labels, *dim.extras}
    renamed = {f"label_{name}": name for name in free if f"label_{name}" not in stored}
    labels = {renamed.get(key, key): texts for key, texts in dim.labels.items()}
    extras = dict(dim.extras)
    for name in dim.extras:
        if name not in stored:
            continue
        from sweep.config.sheets.coordinates import read_angles, read_coordinate_heading

        if heading := read_coordinate_heading(name):
            angles = read_angles(stored[name], heading, lambda *_: None)
            if np.array_equal(angles, extras[name].values):
                labels[name] = stored[name]
                del extras[name]
    if labels.keys() == stored.keys():
        labels = {name: labels[name] for name in stored}
    return Dimension(dim.name, dim.coordinates, labels, extras)


def _model_name(spec: Spec) -> str:
    return f"{'the function ' if spec.model.origin == 'function' else ''}{spec.model.name}"


def _declarations(spec: Spec) -> dict[str, str]:
    """The type and the unit of each axis and each stored variable."""
    kinds = {float: "a number", int: "an integer", str: "text"}
    model = spec.model
    declared = {name: (axis.type, axis.unit) for name, axis in model.axes.items()}
    declared |= {name: (float, model.outputs[name].unit) for name in spec.output.variables}
    return {
        name: kinds[kind] + (f" in {unit}" if unit else "")
        for name, (kind, unit) in declared.items()
    }


def _determining_settings(spec: Spec) -> dict[str, Any]:
    dimensions = [
        f"{dim.name}({', '.join(sorted(dim.coordinates))})"
        if dim.name not in dim.coordinates
        else dim.name
        for dim in spec.dimensions
    ]
    keys_in_groups = {
        member: f"{name}.{key}"
        for name, group in spec.model.groups.items()
        for key, member in group.members.items()
    }
    return {
        "solver version": str(spec.model.version),
        "dimensions": ", ".join(dimensions),
        **{
            keys_in_groups.get(name, f"solver.{name}"): value
            for name, value in spec.options.items()
            if name not in RUN_OPTIONS and value is not None
        },
        **{f"the default of {name}": value for name, value in spec.constants.items()},
        "output.variables": sorted(spec.output.variables),
        "output.dtype": spec.output.dtype,
        **{f"table.{key}": value for key, value in (spec.table or {}).items()},
    }


def _setting_differences(stored: Mapping[str, Any], asked: Mapping[str, Any]) -> Iterator[str]:
    for key in {**stored, **asked}:
        if stored.get(key) != asked.get(key):
            old, new = stored.get(key, "none"), asked.get(key, "none")
            yield f"{key}: the store has {old}, this run {new}"


def _axis_difference(axis: Axis, stored: NDArray[Any], asked: NDArray[Any]) -> str:
    if len(stored) != len(asked):
        return f"the store has {_outline(axis, stored)}, this run {_outline(axis, asked)}"
    unequal = np.flatnonzero(stored != asked)
    if not len(unequal):
        return ""
    first = unequal[0]
    old, new = (shown_value(axis, values[first], 15) for values in (stored, asked))
    if old == new:
        old, new = repr(stored.item(first)), repr(asked.item(first))
    where = f"as value {first + 1} of {len(stored)}, " if len(stored) > 1 else ""
    more = f" (and {len(unequal) - 1} more differ)" if len(unequal) > 1 else ""
    return f"{where}the store has {old}, this run {new}{more}"


def _outline(axis: Axis, values: NDArray[Any]) -> str:
    return f"{counted(len(values), 'value')} ({shown_span(axis, values[0], values[-1])})"
