"""Ranges of values. Each point is the float nearest to the exact one, on every machine."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction

import numpy as np

from sweep.config.values.units import EXACT
from sweep.core.arrays import FloatArray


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
            return np.fromiter(_geometric(self.start, self.stop, self.count), float, self.count)
        return _linear(Fraction(self.start), Fraction(self.stop), self.count)


def _linear(start: Fraction, stop: Fraction, count: int) -> FloatArray:
    """One division of two integers for each point, so that each is rounded only once."""
    step = (stop - start) / (count - 1)
    scale = math.lcm(start.denominator, step.denominator)
    first, stride = int(start * scale), int(step * scale)
    if max(scale, first, int(stop * scale)) <= 2**53:
        return (first + stride * np.arange(count, dtype=np.float64)) / scale
    return np.fromiter(((first + stride * i) / scale for i in range(count)), float, count)


def _geometric(start: Decimal, stop: Decimal, count: int) -> Iterator[float]:
    """In decimal arithmetic: NumPy's `power` differs in the last bit between processors."""
    wide = Context(prec=50)
    ratio = wide.exp(wide.divide(wide.ln(wide.divide(stop, start)), count - 1))
    value = start
    for _ in range(count - 1):
        yield float(value)
        value = wide.multiply(value, ratio)
    yield float(stop)


def whole_steps(start: Decimal, stop: Decimal, step: Decimal) -> tuple[int, bool]:
    """How many steps fit between the ends, and whether they land on `stop`."""
    steps = abs(Fraction(EXACT.subtract(stop, start)) / Fraction(step))
    nearest = round(steps)
    # A step that a program computed, such as 1/3, is only right to the last digit.
    if abs(steps - nearest) <= Fraction(nearest, 10**12):
        return nearest, True
    return math.floor(steps), False
