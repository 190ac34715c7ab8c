"""The quick check of a store: a listing held against the ledger, with no data read."""

from typing import NamedTuple

import numpy as np

from sweep.store.bookkeeping.ledger import DONE
from sweep.store.reader import Store


class Flaw(NamedTuple):
    key: str
    is_missing: bool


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
        wrong = done & (sizes != store.ledger.sizes[:, column].astype(np.int64))
        for block in np.flatnonzero(wrong).tolist():
            key = f"{variable}/{store.layout.block_name(block)}"
            flaws.setdefault(block, Flaw(key, bool(sizes[block] < 0)))
    return flaws
