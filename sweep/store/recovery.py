"""Chunks that another program has written anew, as `Dataset.to_zarr(mode="a")` does.

Their values are encoded as the sweep would encode them. If that gives the checksum in the ledger,
they are unchanged, and need no computing.
"""

import threading
from collections.abc import Callable, Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep.errors import DamagedStoreError
from sweep.store.additions import set_aside
from sweep.store.audit import damaged_contents
from sweep.store.backends.backend import Write
from sweep.store.bookkeeping.lease import Lease
from sweep.store.bookkeeping.ledger import DONE
from sweep.store.codec import BlockEncoder, Fingerprint
from sweep.store.layout import Position
from sweep.store.metadata import ROOT, edited_metadata
from sweep.store.reader import Store
from sweep.store.threads import in_threads


def recover(store: Store, lease: Lease, blocks: Collection[int]) -> set[int]:
    """Restore what can be restored of flawed blocks, and return those that must be recomputed.

    Whatever a user has changed in those is first copied aside, with a notice.
    """
    edited = set(edited_metadata(store.backend, store.record))
    redefined = {name for name in store.spec.output.variables if f"{name}/{ROOT}" in edited}
    if redefined:  # by appending, say: any of its files may have changed, and kept its size
        everything = np.flatnonzero(store.ledger.states == DONE).tolist()
        blocks = {*blocks, *(damage.block for damage in damaged_contents(store, everything))}
    recovery = _Recovery(store, lease, redefined)
    done = sorted(block for block in blocks if store.ledger.states[block] == DONE)
    # In threads also because Blosc, in the main thread, orders its output differently each time.
    return set(blocks) - {block for block, ok in in_threads(recovery.restore, done) if ok}


class _Recovery:
    def __init__(self, store: Store, lease: Lease, redefined: Collection[str]) -> None:
        self._store, self._lease = store, lease
        self._redefined = redefined
        self._setting_aside = threading.Lock()
        self._all_nan: dict[tuple[int, ...], Fingerprint | None] = {}  # by the slots in use

    def restore(self, block: int) -> bool:
        self._lease.check()
        flawed = [
            name for name in self._store.spec.output.variables if self._is_flawed(name, block)
        ]
        # Each is tried: recomputing the block would replace them all.
        restored = [self._restore(name, block) for name in flawed]
        return bool(restored) and all(restored)  # else its flaw is not in the bytes

    def _is_flawed(self, variable: str, block: int) -> bool:
        store = self._store
        if store.backend.size(store.key(variable, block)) not in store.valid_sizes(variable, block):
            return True
        try:
            for slot, _ in store.layout.chunks_in(block):
                store.payload(variable, block, slot)
        except DamagedStoreError:
            return True
        return False

    def _restore(self, variable: str, block: int) -> bool:
        store, key = self._store, self._store.key(variable, block)
        expected = store.fingerprint(variable, block)
        blank = np.full((1,) * len(store.layout.shape), np.nan)
        is_absent = store.backend.size(key) is None
        spans = store.shard_spans(key) if store.layout.is_sharded else None

        def read(slot: int, chunk: Position) -> NDArray[Any] | None:
            if is_absent or (spans and spans[slot] is None):  # Zarr leaves out a chunk of NaN
                return np.broadcast_to(blank, store.layout.chunk_shape)
            return store.read_unlisted_chunk(variable, chunk)

        if is_absent:
            slots = tuple(slot for slot, _ in store.layout.chunks_in(block))
            if slots not in self._all_nan:
                self._all_nan[slots] = self._encode(block, read, _discard)
            found = self._all_nan[slots]
        else:
            found = self._encode(block, read, _discard)
        if not is_absent and (variable in self._redefined or found not in (None, expected)):
            with self._setting_aside:
                set_aside(self._lease, key)
        if found == expected:
            with store.backend.writer(key) as write:
                if self._encode(block, read, write) != expected:  # it has just changed again
                    raise store.damaged(key)
        return found == expected

    def _encode(
        self, block: int, read: Callable[[int, Position], NDArray[Any] | None], write: Write
    ) -> Fingerprint | None:
        """None if a chunk fails its own checksum, which is damage and no edit."""
        encoder = BlockEncoder(write, self._store.spec.output, self._store.layout)
        for slot, chunk in self._store.layout.chunks_in(block):
            if (values := read(slot, chunk)) is None:
                return None
            encoder.add(slot, values)
        return encoder.finish()


def _discard(_: object) -> None:
    pass
