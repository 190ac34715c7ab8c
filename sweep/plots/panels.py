"""The variables that a picture shows, each read for a view."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sweep.config.keys import choose
from sweep.config.names import either
from sweep.core.arrays import FloatArray
from sweep.core.spec import Spec
from sweep.errors import InputError
from sweep.plots.view import View
from sweep.store.reader import Store

_LABELS = {
    "amplitude": "Amplitude |F|",
    "amplitude_db": "Amplitude |F| (dB)",
    "phase": "Phase Δ (rad)",
    "path_amplitude": "Path amplitude |Fᵗ Fʳ|",
    "path_amplitude_db": "Path amplitude |Fᵗ Fʳ| (dB)",
    "path_phase": "Path phase Δᵗ + Δʳ (rad)",
}
_METHOD_RANGES = {
    "flat": "before the horizon",
    "contour": "up to Fock's x = 6, well beyond the horizon",
    "residue": "beyond the horizon, from Fock's x = 0.5",
}
_WIDE_RATIO = 40
_DEEP_SHADOW = 1e-10  # from here on, decibels are easier to read than powers of ten


@dataclass(frozen=True, eq=False)
class Panel:
    variable: str
    values: FloatArray  # in the view's shape; NaN where there is nothing to draw
    notes: Sequence[str]  # why some are missing
    is_logarithmic: bool

    @property
    def label(self) -> str:
        return _LABELS[self.variable]

    @property
    def is_empty(self) -> bool:
        return bool(np.isnan(self.values).all())


def read_panels(store: Store, view: View, asked: Sequence[str]) -> list[Panel]:
    panels = [read_panel(store, view, name) for name in _variables(store.spec, asked)]
    first = panels[0]
    if not asked and first.is_logarithmic and np.nanmin(first.values) < _DEEP_SHADOW:
        panels[0] = replace(
            first,
            variable=f"{first.variable}_db",
            values=20 * np.log10(first.values),
            is_logarithmic=False,
        )
    return panels


def _variables(spec: Spec, asked: Sequence[str]) -> list[str]:
    """By default the amplitude and the phase of one terminal, or failing that of the path."""
    stored = spec.output.variables
    if not asked:
        prefix = "path_" if all(name.startswith("path_") for name in stored) else ""
        names = [f"{prefix}amplitude_db", f"{prefix}amplitude"]
        amplitude = [name for name in names if name in stored][:1]
        return [name for name in (*amplitude, f"{prefix}phase") if name in stored]
    available = [name for name in _LABELS if _source(spec, name)]
    try:
        chosen = [choose(text, list(_LABELS)) for text in asked]
    except InputError as error:
        raise InputError(f"--variable: {error}") from None
    for name in chosen:
        if name not in available:
            raise InputError(
                f"--variable: the store has no {name}. Use {either(available)}, or sweep again "
                "with it in output.variables."
            )
    return list(dict.fromkeys(chosen))


def read_panel(store: Store, view: View, variable: str) -> Panel:
    source = _source(store.spec, variable)
    assert source
    block = store.read(source, list(view.indices.values()))
    values = view.arranged(block)
    notes = []
    if np.isnan(values).any() and (method := store.spec.solver.method) in _METHOD_RANGES:
        notes.append(f"The {method} method has values only {_METHOD_RANGES[method]}.")

    smallest = np.finfo(block.dtype).tiny  # below it, digits are lost
    if source.endswith("_db") and not variable.endswith("_db"):
        with np.errstate(under="ignore"):
            values, smallest = 10 ** (values / 20), np.finfo(np.float64).tiny
    if (source.endswith("amplitude") or source != variable) and (lost := values < smallest).any():
        values[lost] = np.nan
        remedy = "draw" if source.endswith("_db") else "store"
        notes.append(
            f"Amplitudes below {smallest:.0e} underflow and are left out: "
            f"{remedy} {variable.removesuffix('_db')}_db to see them."
        )
    if variable.endswith("_db") and not source.endswith("_db"):
        values = 20 * np.log10(values)
    return Panel(variable, values, notes, variable.endswith("amplitude") and _is_wide(values))


def _is_wide(amplitudes: FloatArray) -> bool:
    """A few tiny values do not count: a flat earth's amplitude drops to 0 at the horizon."""
    present = amplitudes[~np.isnan(amplitudes)]
    if not len(present):
        return False
    return bool(present.max() > _WIDE_RATIO * np.quantile(present, 0.02, method="lower"))


def _source(spec: Spec, variable: str) -> str | None:
    """The stored variable that gives this one: an amplitude and its decibels give each other."""
    plain = variable.removesuffix("_db")
    choices = (variable, f"{plain}_db", plain)
    return next((name for name in choices if name in spec.output.variables), None)
