"""Checks of a store's chunks against its ledger: by a listing alone, or by reading them all."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from sweep.errors import DamagedStoreError
from sweep.store.bookkeeping.ledger import DONE
from sweep.store.codec import bytes_beyond_zarr
from sweep.store.reader import Store
from sweep.store.threads import in_threads_if_slow


class Flaw(NamedTuple):
    key: str
    is_missing: bool


class Damage(NamedTuple):
    block: int
    problem: str
    chunks: int


def audit(store: Store) -> dict[int, Flaw]:
    """The blocks that count as done although an object is gone or has another size."""
    flaws: dict[int, Flaw] = {}
    done = store.ledger.states == DONE
    if not done.any():
        return flaws
    for column, variable in enumerate(store.spec.output.variables):
        sizes = np.full(store.layout.block_count, -1, np.int64)
        for entry in store.backend.entries(variable):
            if (block := store.layout.block_named(entry.name)) is not None:
                sizes[block] = entry.size
        lacking = store.ledger.sizes[:, column].astype(np.int64) - sizes
        wrong = done & ~np.isin(lacking, (0, bytes_beyond_zarr(store.layout)))
        for block in np.flatnonzero(wrong).tolist():
            flaws.setdefault(block, Flaw(store.key(variable, block), bool(sizes[block] < 0)))
    return flaws


def damaged_contents(store: Store, blocks: Sequence[int]) -> Iterator[Damage]:
    """Read these done blocks in full, and yield each that is not what was written."""

    def damaged_slots(block: int) -> dict[int, str]:
        variables: dict[int, str] = {}
        slots = [slot for slot, _ in store.layout.chunks_in(block)]
        for variable, slot in itertools.product(store.spec.output.variables, slots):
            try:
                store.payload(variable, block, slot)
            except DamagedStoreError:
                variables[slot] = variable
        return variables

    for block, slots in in_threads_if_slow(damaged_slots, blocks):
        if slots:
            key = store.key(next(iter(slots.values())), block)
            yield Damage(block, f"{key} is not what was written", len(slots))
