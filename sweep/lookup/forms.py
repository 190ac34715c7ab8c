"""The form in which each stored output is interpolated, and the outputs that follow from it."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep.core.arrays import DECIBELS_PER_NEPER, FloatArray
from sweep.core.quantities import Output

Values = dict[str, FloatArray]


class Forms:
    """A magnitude is interpolated in decibels, under the name of its decibel output if it has one.

    Attributes:
        sources: by the name of each interpolated quantity, the stored output that it comes from.
        wrapped: by the name of each wrapped phase, the level of its term, or None without one.
        results: the outputs that a lookup gives, in the model's order.
    """

    def __init__(self, outputs: Mapping[str, Output], stored: Sequence[str]) -> None:
        self.outputs = outputs
        decibels = _decibel_outputs(outputs)
        self.sources = {decibels.get(name, name): name for name in stored} | {
            name: name for name in stored if name not in decibels
        }
        self._magnitudes = {
            name: decibels.get(name, name)
            for name, output in outputs.items()
            if output.kind == "magnitude" and decibels.get(name, name) in self.sources
        }
        levels = {outputs[name].term: name for name in self.sources if self.is_level(name)}
        self.wrapped = {
            name: levels.pop(outputs[name].term, None) if outputs[name].term else None
            for name in self.sources
            if outputs[name].kind == "wrapped_phase"
        }
        self.results = tuple(n for n in outputs if n in self.sources or n in self._magnitudes)

    def is_level(self, name: str) -> bool:
        return self.outputs[name].kind in ("magnitude", "decibels")

    def is_phase(self, name: str) -> bool:
        return self.outputs[name].kind in ("phase", "wrapped_phase")

    def error_unit(self, name: str) -> str:
        """The unit of a difference between two interpolated values."""
        return (
            "dB"
            if self.is_level(name)
            else "rad"
            if self.is_phase(name)
            else self.outputs[name].unit
        )

    def converted(self, name: str, values: NDArray[Any]) -> FloatArray:
        """Values of the output `name`, in the form in which it is interpolated."""
        if self.outputs[name].kind != "magnitude":
            return values.astype(np.float64, copy=False)
        # A magnitude that has underflowed has lost some or all of its digits.
        sound = values >= np.finfo(values.dtype).tiny
        decibels: FloatArray = 20 * np.log10(np.where(sound, values, np.nan), dtype=float)
        return decibels

    def as_results(self, interpolated: Values) -> Values:
        with np.errstate(under="ignore", over="ignore"):
            magnitudes = {
                name: np.exp(interpolated[level] / DECIBELS_PER_NEPER)
                for name, level in self._magnitudes.items()
            }
        found = interpolated | magnitudes
        return {name: found[name] for name in self.results}


def _decibel_outputs(outputs: Mapping[str, Output]) -> dict[str, str]:
    """For a magnitude, the output that is 20 log₁₀ of it.

    Both must be pure numbers: V/m and dB(µV/m), say, differ by a reference that is not declared.
    """
    pure = {
        (output.term, output.kind): name
        for name, output in outputs.items()
        if output.term and output.unit in ("", "dB")
    }
    return {
        name: pure[term, "decibels"]
        for (term, kind), name in pure.items()
        if kind == "magnitude" and (term, "decibels") in pure
    }
