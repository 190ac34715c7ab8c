"""Whether a config describes the sweep that a store holds."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from sweep.core.arrays import FloatArray
from sweep.core.formatting import counted, quantity, span
from sweep.core.spec import Spec
from sweep.models.propagation.options import SOLVER_VERSION
from sweep.store.bookkeeping.record import Record


def differences(record: Record, spec: Spec) -> list[str]:
    """Names, labels, chunking and compression determine no value, so they do not count."""
    stored = record.spec
    return [
        *_setting_differences(
            _determining_settings(stored, record.solver_version),
            _determining_settings(spec, SOLVER_VERSION),
        ),
        *(
            f"axes.{name}: {difference}"
            for name, values in stored.axes.items()
            if name in spec.axes and (difference := _axis_difference(name, values, spec.axes[name]))
        ),
    ]


def _determining_settings(spec: Spec, solver_version: int) -> dict[str, Any]:
    dimensions = [
        f"{dim.name}({', '.join(sorted(dim.coordinates))})"
        if dim.name not in dim.coordinates
        else dim.name
        for dim in spec.dimensions
    ]
    tables: dict[str, Mapping[str, Any]] = {
        "solver": asdict(spec.solver),
        "receiver": asdict(spec.receiver) if spec.receiver else {},
        "output": {"variables": sorted(spec.output.variables), "dtype": spec.output.dtype},
        "table": spec.table or {},
    }
    return {
        "solver version": solver_version,
        "dimensions": ", ".join(dimensions),
        **{
            f"{name}.{key}": value for name, table in tables.items() for key, value in table.items()
        },
    }


def _setting_differences(stored: Mapping[str, Any], asked: Mapping[str, Any]) -> Iterator[str]:
    for key in {**stored, **asked}:
        old, new = stored.get(key, "none"), asked.get(key, "none")
        if old != new:
            yield f"{key}: the store has {old}, this run {new}"


def _axis_difference(name: str, stored: FloatArray, asked: FloatArray) -> str:
    if len(stored) != len(asked):
        return f"the store has {_outline(name, stored)}, this run {_outline(name, asked)}"
    unequal = np.flatnonzero(stored != asked)
    if not len(unequal):
        return ""
    first = unequal[0]
    old, new = (quantity(name, values[first], 15) for values in (stored, asked))
    if old == new:
        old, new = repr(float(stored[first])), repr(float(asked[first]))
    where = f"as value {first + 1} of {len(stored)}, " if len(stored) > 1 else ""
    more = f" (and {len(unequal) - 1} more differ)" if len(unequal) > 1 else ""
    return f"{where}the store has {old}, this run {new}{more}"


def _outline(name: str, values: FloatArray) -> str:
    return f"{counted(len(values), 'value')} ({span(name, values[0], values[-1])})"
