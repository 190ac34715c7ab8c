"""Scattered nodes of a store, read chunk by chunk through a cache of bounded size."""

import math
from collections.abc import Sequence
from functools import lru_cache, partial, reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep.core.arrays import IndexArray
from sweep.store.reader import Store

_CACHE_BYTES = 2**27


class StoredNodes:
    def __init__(self, store: Store) -> None:
        self._layout = store.layout
        output = store.spec.output
        chunk_bytes = math.prod(store.layout.chunk_shape) * np.dtype(output.dtype).itemsize
        # Small chunks cost more in Python objects than in numbers.
        self._chunk = lru_cache(_CACHE_BYTES // (chunk_bytes + 1024) + 1)(partial(_read, store))

    def reading_order(self, indices: Sequence[IndexArray]) -> IndexArray:
        return np.argsort(self._chunk_numbers(indices), kind="stable")

    def at(
        self, variables: Sequence[str], indices: Sequence[IndexArray]
    ) -> dict[str, NDArray[Any]]:
        """Values just as the store has them. Each chunk is read once at most."""
        extents = self._layout.chunk_shape
        places = _flat([i % n for i, n in zip(indices, extents, strict=True)], extents)
        chunks = self._chunk_numbers(indices).ravel()
        lowest, highest = int(chunks.min()), int(chunks.max())
        if lowest == highest:
            return {name: self._chunk(name, lowest).take(places) for name in variables}
        # NumPy sorts short integers by radix.
        keys = (chunks - lowest).astype(np.min_scalar_type(highest - lowest))
        order = keys.argsort(kind="stable")
        keys = keys[order]
        starts = np.flatnonzero(keys[1:] != keys[:-1]) + 1
        numbers = [lowest + key for key in keys[np.append(0, starts)].tolist()]
        groups = list(zip(numbers, np.split(places.take(order), starts), strict=True))
        values = {}
        for name in variables:
            found = np.concatenate([self._chunk(name, n).take(inside) for n, inside in groups])
            values[name] = np.empty(places.shape, found.dtype)
            values[name].put(order, found)
        return values

    def _chunk_numbers(self, indices: Sequence[IndexArray]) -> IndexArray:
        positions = [i // n for i, n in zip(indices, self._layout.chunk_shape, strict=True)]
        return _flat(positions, self._layout.chunk_grid)


def _read(store: Store, variable: str, number: int) -> NDArray[Any]:
    """Chunks at the far edges are padded, so that all are indexed alike."""
    layout = store.layout
    values = store.read_chunk(
        variable, tuple(map(int, np.unravel_index(number, layout.chunk_grid)))
    )
    assert values is not None, "the store is complete"
    padding = [(0, full - own) for full, own in zip(layout.chunk_shape, values.shape, strict=True)]
    return np.pad(values, padding) if values.shape != layout.chunk_shape else values


def _flat(indices: Sequence[IndexArray], shape: Sequence[int]) -> IndexArray:
    """Like `np.ravel_multi_index`, but broadcasting as late as it can."""
    strides = [math.prod(shape[i + 1 :]) for i in range(len(shape))]
    return reduce(np.add, map(np.multiply, indices, strides))
