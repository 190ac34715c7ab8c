"""Ranges of values. Each point is the float nearest to the exact one, on every machine."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from sweep.config.values.conversion import EXACT
from sweep.core.arrays import FloatArray

WIDE = Context(prec=50)


@dataclass(frozen=True)
class Range:
    """`count` points from `start` to `stop`, both included. A bare range has no count."""

    start: Decimal
    stop: Decimal
    count: int | None = None
    log: bool = False

    def values(self) -> FloatArray:
        assert self.count is not None
        if self.count == 1:
            return np.array([float(self.start)])
        if self.log:
            return np.fromiter(map(float, self.decimals()), float, self.count)
        return _linear(Fraction(self.start), Fraction(self.stop), self.count) + 0.0  # never −0

    def decimals(self) -> Iterator[Decimal]:
        """The points to 50 digits. NumPy's `power` differs in the last bit between processors."""
        assert self.count is not None
        steps, value = self.count - 1, self.start
        if self.log and steps:
            ratio = WIDE.exp(WIDE.divide(WIDE.ln(WIDE.divide(self.stop, self.start)), steps))
            for _ in range(steps):
                yield value
                value = WIDE.multiply(value, ratio)
        else:
            span = EXACT.subtract(self.stop, self.start)
            for index in range(steps):
                yield WIDE.add(value, EXACT.divide(EXACT.multiply(span, index), steps))
        yield self.stop

    def integers(self) -> NDArray[np.int64]:
        """A log range is rounded, and then holds each number once."""
        assert self.count is not None
        if self.log:
            return np.array(list(dict.fromkeys(map(round, self.decimals()))), np.int64)
        start = int(self.start)
        step = (int(self.stop) - start) // max(self.count - 1, 1)
        return np.fromiter((start + step * i for i in range(self.count)), np.int64, self.count)


def _linear(start: Fraction, stop: Fraction, count: int) -> FloatArray:
    """One division of two integers for each point, so that each is rounded only once."""
    step = (stop - start) / (count - 1)
    scale = math.lcm(start.denominator, step.denominator)
    first, stride = int(start * scale), int(step * scale)
    if max(scale, abs(first), abs(int(stop * scale)), abs(stride) * (count - 1)) <= 2**53:
        return (first + stride * np.arange(count, dtype=np.float64)) / scale
    return np.fromiter(((first + stride * i) / scale for i in range(count)), float, count)


def whole_steps(start: Decimal, stop: Decimal, step: Decimal) -> tuple[int, bool]:
    """How many steps fit between the ends, and whether they land on `stop`."""
    steps = abs(Fraction(EXACT.subtract(stop, start)) / Fraction(step))
    nearest = round(steps)
    # A step that a program computed, such as 1/3, is only right to the last digit.
    if abs(steps - nearest) <= Fraction(nearest, 10**12):
        return nearest, True
    return math.floor(steps), False
