"""Scattered nodes of a store, read chunk by chunk through a cache of bounded size."""

import math
from collections.abc import Sequence
from functools import lru_cache, partial, reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep.lookup.grid import Values
from sweep.lookup.stencil import IndexArray
from sweep.models.propagation.kernel.scattered import runs
from sweep.store.reader import Store

_CACHE_BYTES = 2**27


class StoredNodes:
    def __init__(self, store: Store) -> None:
        self._layout = store.layout
        output = store.spec.output
        chunk_bytes = math.prod(store.layout.chunk_shape) * np.dtype(output.dtype).itemsize
        # Small chunks cost more in Python objects than in numbers.
        self._chunk = lru_cache(_CACHE_BYTES // (chunk_bytes + 1024) + 1)(partial(_read, store))
        self._sources = interpolated_from(output.variables)
        self.variables = tuple(self._sources)

    def at(self, indices: Sequence[IndexArray]) -> Values:
        stored = self.stored([*self._sources.values()], indices)
        return {
            name: stored[source].astype(np.float64, copy=False)
            if source == name
            else _decibels(stored[source])
            for name, source in self._sources.items()
        }

    def reading_order(self, indices: Sequence[IndexArray]) -> IndexArray:
        return np.argsort(self._chunk_numbers(indices), kind="stable")

    def stored(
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
        groups, ordered = list(runs(keys[order])), places.take(order)
        values = {}
        for name in variables:
            found = np.concatenate(
                [self._chunk(name, lowest + key).take(ordered[run]) for key, run in groups]
            )
            values[name] = np.empty(places.shape, found.dtype)
            values[name].put(order, found)
        return values

    def _chunk_numbers(self, indices: Sequence[IndexArray]) -> IndexArray:
        positions = [i // n for i, n in zip(indices, self._layout.chunk_shape, strict=True)]
        return _flat(positions, self._layout.chunk_grid)


def interpolated_from(stored: Sequence[str]) -> dict[str, str]:
    """Each variable that can be interpolated, and the stored one that it is taken from."""
    sources = {name: name for name in stored if not name.endswith("amplitude")}
    return {f"{name}_db": name for name in stored if name.endswith("amplitude")} | sources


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


def _decibels(amplitudes: NDArray[Any]) -> NDArray[np.float64]:
    """NaN where an amplitude has underflowed, and so has lost some or all of its digits."""
    sound = amplitudes >= np.finfo(amplitudes.dtype).tiny
    decibels: NDArray[np.float64] = 20 * np.log10(np.where(sound, amplitudes, np.nan), dtype=float)
    return decibels
