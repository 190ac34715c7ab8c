"""The outputs that a picture shows, each read for a view."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sweep.config.names import closest, either, fold
from sweep.core.arrays import FloatArray
from sweep.core.model import Model
from sweep.core.quantities import Kind
from sweep.core.spec import Spec
from sweep.errors import InputError
from sweep.store.reader import Store
from sweep.views import labels, scales
from sweep.views.conditions import nan_reasons
from sweep.views.defaults import counterpart, default_outputs
from sweep.views.outputs import as_drawn, source_of
from sweep.views.view import View

_TINY_MAGNITUDE = 1e-10  # from here on, decibels are easier to read than powers of ten


@dataclass(frozen=True, eq=False)
class Series:
    """One output, or several of one unit that are overlaid."""

    model: Model
    variables: tuple[str, ...]
    values: FloatArray  # by variable, then in the view's shape; NaN where there is nothing to draw
    notes: Sequence[str]  # why some are missing
    is_logarithmic: bool

    @property
    def label(self) -> str:
        return labels.output_label(self.model, self.variables)

    @property
    def kinds(self) -> list[Kind]:
        return [self.model.outputs[name].kind for name in self.variables]

    @property
    def is_empty(self) -> bool:
        return bool(np.isnan(self.values).all())

    @property
    def floor(self) -> float | None:
        return scales.level_floor(list(self.values)) if set(self.kinds) == {"decibels"} else None


def choose_variables(view: View, asked: Sequence[str]) -> list[tuple[str, ...]]:
    """The outputs of each panel."""
    can_overlay = not view.is_map and view.second_column is None
    if not asked:
        return default_outputs(view.spec, view.shape[0] if can_overlay else None)
    chosen = list(dict.fromkeys(_overlaid(view.spec, text) for text in asked))
    if view.is_map and any(len(names) > 1 for names in chosen):
        raise InputError(
            "--variable: a heat map cannot overlay outputs. Repeat --variable instead."
        )
    return chosen


def read_series(store: Store, view: View, variables: Sequence[str]) -> Series:
    spec, rows, notes = store.spec, [], []
    for variable in variables:
        source = source_of(spec, variable)
        assert source
        stored = view.arranged(store.read(source, list(view.indices.values())))
        drawn, underflow = as_drawn(spec, variable, stored)
        rows.append(drawn)
        notes += [*nan_reasons(view, variable, ~np.isfinite(stored)), *underflow]
    values = np.stack(rows)
    is_wide = scales.is_logarithmic_output(spec.model.outputs[variables[0]].kind, values)
    return Series(spec.model, tuple(variables), values, notes, is_wide)


def in_decibels_if_tiny(series: Series) -> Series:
    decibels = counterpart(series.model, series.variables[0])
    if not (decibels and series.is_logarithmic and np.nanmin(series.values) < _TINY_MAGNITUDE):
        return series
    values = 20 * np.log10(series.values)
    return replace(series, variables=(decibels,), values=values, is_logarithmic=False)


def _overlaid(spec: Spec, text: str) -> tuple[str, ...]:
    outputs = spec.model.outputs
    parts = [text] if text in outputs else text.split(",")
    names = tuple(dict.fromkeys(_output_named(spec, part.strip()) for part in parts))
    units = {outputs[name].unit: name for name in names}
    if len(units) > 1:
        listed = " and ".join(f"{name} ({unit or 'no unit'})" for unit, name in units.items())
        raise InputError(
            f"--variable: {listed} differ in unit, and cannot share a panel. Repeat --variable "
            "to give each its own."
        )
    return names


def _output_named(spec: Spec, text: str) -> str:
    outputs = spec.model.outputs
    available = [name for name in outputs if source_of(spec, name)]
    name = text if text in outputs else {fold(name): name for name in outputs}.get(fold(text))
    if name is None:
        hint = f" Did you mean {guess}?" if (guess := closest(text, outputs)) else ""
        raise InputError(f"--variable: there is no output {text!r}.{hint} Use {either(available)}.")
    if name not in available:
        raise InputError(
            f"--variable: the store has no {name}. Use {either(available)}, or sweep again with "
            "it in output.variables."
        )
    return name
