"""Stored values as they are drawn: in decibels or not, and without those that mean nothing."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep.core.arrays import FloatArray
from sweep.core.spec import Spec
from sweep.views.defaults import counterpart


def source_of(spec: Spec, variable: str) -> str | None:
    """The stored variable that gives this one."""
    choices = variable, counterpart(spec.model, variable)
    return next((name for name in choices if name in spec.output.variables), None)


def as_drawn(spec: Spec, variable: str, stored: NDArray[Any]) -> tuple[FloatArray, list[str]]:
    """`variable` from the values of its source, with NaN for a gap; and notes on underflow."""
    model, source = spec.model, source_of(spec, variable)
    assert source
    kinds = model.outputs[source].kind, model.outputs[variable].kind
    values, notes = np.array(stored, np.float64), []
    smallest = float(np.finfo(spec.output.dtype).tiny)  # below it, digits are lost
    with np.errstate(all="ignore"):
        if kinds == ("decibels", "magnitude"):
            values, smallest = 10 ** (values / 20), float(np.finfo(np.float64).tiny)
        if "magnitude" in kinds and (lost := np.abs(values) < smallest).any():
            values[lost] = np.nan
            decibels = variable if kinds[1] == "decibels" else counterpart(model, variable)
            verb = "draw" if decibels in spec.output.variables else "store"
            remedy = f": {verb} {decibels} to see them" if decibels else ""
            notes.append(f"Magnitudes below {smallest:.0e} underflow and are left out{remedy}.")
        if kinds == ("magnitude", "decibels"):
            values = 20 * np.log10(values)
    return np.where(np.isfinite(values), values, np.nan), notes
