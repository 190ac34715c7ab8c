"""Checked reading: every chunk is held against its own checksum and the ledger's."""

import itertools
import shlex
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep.errors import DamagedStoreError, IncompleteStoreError, InputError
from sweep.store.backends.backend import BOOKKEEPING, Backend
from sweep.store.backends.location import Location, open_backend
from sweep.store.bookkeeping.attempts import latest_attempt
from sweep.store.bookkeeping.ledger import DONE, LEDGER_FOLDER, Ledger
from sweep.store.bookkeeping.record import Record, lost_record, read_record
from sweep.store.codec import (
    checked_payload,
    checksum,
    decode_chunk,
    shard_index_bytes,
    shard_slot,
    shard_spans,
    shard_tail_bytes,
)
from sweep.store.layout import Position

Indexer = slice | Sequence[int] | NDArray[np.integer[Any]]

_KEPT_TAILS = 32


class Store:
    """An open store. It shows the state at opening, until `ledger.refresh()`."""

    def __init__(self, backend: Backend, record: Record) -> None:
        self.backend = backend
        self.location = backend.location
        self.record = record
        self.spec = record.spec
        self.layout = record.layout
        self.ledger = Ledger(backend, record)
        self._tails: dict[tuple[str, int], bytes] = {}

    @classmethod
    def open(cls, location: Location) -> "Store":
        backend = open_backend(location)
        record = find_record(backend)
        if record is not None:
            return cls(backend, record)
        if is_sweep_store(backend):
            raise IncompleteStoreError(
                f"{backend.location} is still being created. If no sweep is running there, "
                "run the same `sweep run` command again."
            )
        raise no_store(backend)

    def require_complete(self) -> None:
        if self.ledger.is_complete:
            return
        attempt = latest_attempt(self.backend)
        if attempt and attempt.is_live:
            remedy = "The sweep is still running: wait for it"
        else:
            remedy = f"Finish it with the same `sweep run` or with `{self.repair_command}`"
        raise IncompleteStoreError(
            f"{self.location} is incomplete: {self.ledger.chunks(DONE):,} of "
            f"{self.layout.chunk_count:,} chunks are done. {remedy}. In Python, "
            "sweep.open_store(store, partial=True) shows what is there."
        )

    def read(self, variable: str, indexers: Sequence[Indexer]) -> NDArray[Any]:
        """The outer product of one indexer per dimension, with NaN where nothing is done yet."""
        indices = [
            np.arange(*i.indices(n)) if isinstance(i, slice) else np.asarray(i, np.intp) % n
            for i, n in zip(indexers, self.layout.shape, strict=True)
        ]
        result = np.full([len(index) for index in indices], np.nan, self.spec.output.dtype)
        groups = [
            list(_by_chunk(index, step))
            for index, step in zip(indices, self.layout.chunk_shape, strict=True)
        ]
        for parts in itertools.product(*groups):
            chunk, inside, outside = zip(*parts, strict=True)
            values = self.read_chunk(variable, chunk)
            if values is not None:
                result[_outer(outside)] = values[_outer(inside)]
        return result

    def read_chunk(self, variable: str, chunk: Position) -> NDArray[Any] | None:
        """A chunk's values, read-only and cut to the array's edge; None if it is not done."""
        block, slot = self.layout.locate(chunk)
        if self.ledger.states[block] != DONE:
            return None
        return self._decoded(self.payload(variable, block, slot), chunk)

    def read_unlisted_chunk(self, variable: str, chunk: Position) -> NDArray[Any] | None:
        """Like `read_chunk`, whatever the ledger says; None if it is absent or damaged.

        Only the chunk's own checksum is checked, which any Zarr writer can supply.
        """
        block, slot = self.layout.locate(chunk)
        key, span = f"{variable}/{self.layout.block_name(block)}", None
        if self.layout.is_sharded:
            spans = self.shard_spans(key)
            if (span := spans[slot] if spans else None) is None:
                return None
        payload = checked_payload(self.backend.get(key, span) or b"")
        try:
            return None if payload is None else self._decoded(payload, chunk)
        except (ValueError, RuntimeError):  # of another shape, or not Blosc's
            return None

    def shard_spans(self, key: str) -> list[tuple[int, int] | None] | None:
        """Where the chunks lie in a shard, whoever wrote it; None if it is absent or damaged."""
        size = self.backend.size(key) or 0
        start = max(size - shard_index_bytes(self.layout), 0)
        return shard_spans(self.backend.get(key, (start, size)) or b"", self.layout)

    def payload(self, variable: str, block: int, slot: int) -> NDArray[np.uint8]:
        """A done chunk's bytes, checked."""
        key = f"{variable}/{self.layout.block_name(block)}"
        size, digest = self.ledger.fingerprint(block, self.spec.output.variables.index(variable))
        span = None
        if self.layout.is_sharded:
            span, digest = shard_slot(self._shard_tail(key, size, digest), slot, self.layout)
        payload = checked_payload(self._get(key, span), digest)
        if payload is None:
            raise self.damaged(key)
        return payload

    def damaged(self, key: str) -> DamagedStoreError:
        return DamagedStoreError(self._problem(key, "is damaged: it is not what was written"))

    def missing(self, key: str) -> DamagedStoreError:
        return DamagedStoreError(self._problem(key, "is missing"))

    def _decoded(self, payload: NDArray[np.uint8], chunk: Position) -> NDArray[Any]:
        values = decode_chunk(payload, self.spec.output, self.layout)
        return values[tuple(slice(s.stop - s.start) for s in self.layout.chunk_region(chunk))]

    def _shard_tail(self, key: str, size: int, digest: int) -> bytes:
        if (tail := self._tails.get((key, digest))) is None:
            tail = self._get(key, (size - shard_tail_bytes(self.layout), size))
            if checksum(tail) != digest:
                raise self.damaged(key)
            if len(self._tails) >= _KEPT_TAILS:
                self._tails.clear()
            self._tails[key, digest] = tail
        return tail

    def _get(self, key: str, span: tuple[int, int] | None) -> bytes:
        data = self.backend.get(key, span)
        if data is None:
            raise self.missing(key)
        return data

    def _problem(self, key: str, what: str) -> str:
        return f"Chunk {key} of {self.location} {what}. Recompute it with `{self.repair_command}`."

    @property
    def repair_command(self) -> str:
        return f"sweep verify {shlex.quote(self.location)} --repair"


def is_sweep_store(backend: Backend) -> bool:
    return any(name == BOOKKEEPING for name in backend.top_level())


def no_store(backend: Backend) -> InputError:
    return InputError(
        f"There is no sweep store at {backend.location}. Check the path, or make one with "
        "`sweep run CONFIG`."
    )


def find_record(backend: Backend) -> Record | None:
    """None where no sweep has begun. A ledger without a record is damage, not a fresh start."""
    record = read_record(backend)
    if record is None and any(backend.entries(LEDGER_FOLDER)):
        record = read_record(backend)  # a driver may have written both in the meantime
        if record is None:
            raise lost_record(backend)
    return record


def _by_chunk(
    index: NDArray[np.intp], step: int
) -> Iterator[tuple[int, NDArray[np.intp], NDArray[np.intp]]]:
    """Each chunk that `index` touches, the indices inside it, and their places in `index`."""
    order = np.argsort(index // step, kind="stable")
    chunks, starts = np.unique(index[order] // step, return_index=True)
    for chunk, places in zip(chunks.tolist(), np.split(order, starts[1:]), strict=False):
        yield chunk, index[places] - chunk * step, places


def _outer(indices: Sequence[NDArray[np.intp]]) -> tuple[Any, ...]:
    """Plain slices where they do, since they copy much faster."""
    if all((np.diff(index) == 1).all() for index in indices):
        return tuple(slice(index[0], index[-1] + 1) for index in indices)
    return np.ix_(*indices)
