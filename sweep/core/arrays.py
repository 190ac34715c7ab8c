"""Array types, and walking arrays that broadcast together in pieces of bounded size."""

import math
from collections.abc import Iterator
from itertools import product
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

DECIBELS_PER_NEPER = 20 / math.log(10)

FloatArray = NDArray[np.float64]
IndexArray = NDArray[np.intp]
ComplexArray = NDArray[np.complex128]
Region = tuple[slice, ...]
_Array = TypeVar("_Array", bound=NDArray[Any])


def slabs(shape: tuple[int, ...], limit: int) -> Iterator[Region]:
    """Contiguous regions of at most `limit` points, and of about equal size, that cover `shape`."""
    if 0 in shape:
        return iter(())
    cuts: list[list[slice]] = []
    for length in reversed(shape):
        step = -(-length // -(-length // max(limit, 1)))
        cuts.insert(
            0, [slice(start, min(start + step, length)) for start in range(0, length, step)]
        )
        limit //= length
    return product(*cuts)


def part(array: _Array, region: Region) -> _Array:
    """What `array` contributes to `region`, still unbroadcast."""
    spans = (span if n > 1 else slice(None) for span, n in zip(region, array.shape, strict=True))
    return array[tuple(spans)]  # type: ignore[return-value]


def aligned(*arrays: NDArray[Any]) -> tuple[tuple[int, ...], list[NDArray[Any]]]:
    """The broadcast shape, and the arrays with equally many dimensions, one at least."""
    shape = np.broadcast_shapes(*map(np.shape, arrays))
    rank = max(len(shape), 1)
    return shape, [np.reshape(a, (1,) * (rank - np.ndim(a)) + np.shape(a)) for a in arrays]
