"""Values for curves. A chunk is megabytes, so each is read once and only a few per refresh."""

import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep.errors import DamagedStoreError
from sweep.store.bookkeeping.ledger import DONE
from sweep.store.layout import Layout, Position
from sweep.store.reader import Store
from sweep.views.view import Indices

_READING_SECONDS = 0.4
_KEPT_SLICES = 32

OnDamage = Callable[[str, Position], None]


@dataclass(frozen=True, eq=False)
class Reading:
    values: NDArray[np.float64]  # NaN where nothing is read
    done: int  # points that are computed
    unread: int  # of those, how many must wait for another refresh
    is_undefined: NDArray[np.bool_]  # stored as NaN or infinite
    damage: str


class Slices:
    """The slices that were asked for last."""

    def __init__(self, on_damage: OnDamage) -> None:
        self._on_damage = on_damage
        self._kept: dict[tuple[Any, ...], _Slice] = {}
        self._lock = threading.Lock()

    def read(
        self,
        store: Store,
        states: NDArray[np.uint8],
        variables: Sequence[str],
        indices: Sequence[Indices],
    ) -> list[Reading]:
        """The outer product of `indices`, one array for each dimension."""
        readings = []
        with self._lock:
            for variable in variables:
                key = variable, *(index.tobytes() for index in indices)
                found = self._kept.pop(key, None) or _Slice(store.layout, variable, indices)
                self._kept[key] = found
                if len(self._kept) > _KEPT_SLICES:
                    del self._kept[next(iter(self._kept))]
                deadline = time.monotonic() + _READING_SECONDS / len(variables)
                readings.append(found.update(store, states, self._on_damage, deadline))
        return readings


class _Slice:
    def __init__(self, layout: Layout, variable: str, indices: Sequence[Indices]) -> None:
        self._variable = variable
        points = np.stack(np.meshgrid(*indices, indexing="ij"), axis=-1)
        self._shape = points.shape[:-1]
        points = points.reshape(-1, len(indices))
        self._chunks, self._offsets = np.divmod(points, layout.chunk_shape)
        self._chunk_ids = np.ravel_multi_index(tuple(self._chunks.T), layout.chunk_grid)
        self._blocks = np.ravel_multi_index(
            tuple((points // layout.block_shape).T), layout.block_grid
        )
        self._values = np.full(len(points), np.nan)
        self._is_read = np.zeros(len(points), bool)
        self._is_damaged = np.zeros(len(points), bool)
        self._damage = ""

    def update(
        self, store: Store, states: NDArray[np.uint8], on_damage: OnDamage, deadline: float
    ) -> Reading:
        is_done = states[self._blocks] == DONE
        wanted = np.flatnonzero(is_done & ~self._is_read)
        firsts = wanted[np.unique(self._chunk_ids[wanted], return_index=True)[1]]
        for point in sorted(firsts, key=lambda point: bool(self._is_damaged[point])):
            self._read_chunk(store, point, on_damage)
            if time.monotonic() > deadline:
                break
        return Reading(
            np.where(is_done, self._values, np.nan).reshape(self._shape),
            done=int(is_done.sum()),
            unread=int((is_done & ~self._is_read & ~self._is_damaged).sum()),
            is_undefined=(is_done & self._is_read & ~np.isfinite(self._values)).reshape(
                self._shape
            ),
            damage=self._damage if self._is_damaged.any() else "",
        )

    def _read_chunk(self, store: Store, point: int, on_damage: OnDamage) -> None:
        chunk = tuple(self._chunks[point].tolist())
        inside = self._chunk_ids == self._chunk_ids[point]
        try:
            values = store.read_chunk(self._variable, chunk)
        except DamagedStoreError as error:
            self._is_damaged[inside], self._damage = True, str(error)
            on_damage(self._variable, chunk)
            return
        if values is not None:
            self._values[inside] = values[tuple(self._offsets[inside].T)]
            self._is_read[inside], self._is_damaged[inside] = True, False
