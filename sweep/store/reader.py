"""Checked reading: every chunk must match its own checksum and the ledger's."""

import itertools
import shlex
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sweep.errors import DamagedStoreError, IncompleteStoreError, InputError
from sweep.store.backends.backend import BOOKKEEPING, Backend
from sweep.store.backends.location import Location, open_backend
from sweep.store.bookkeeping.attempts import latest_attempt
from sweep.store.bookkeeping.ledger import DONE, LEDGER_FOLDER, Ledger
from sweep.store.bookkeeping.record import Record, lost_record, read_record
from sweep.store.codec import (
    CHECKSUM_BYTES,
    Fingerprint,
    Slot,
    bytes_beyond_zarr,
    checked_payload,
    checksum,
    decode_chunk,
    shard_index_bytes,
    shard_slots,
    shard_spans,
    shard_tail,
    shard_tail_bytes,
)
from sweep.store.layout import Position
from sweep.store.threads import in_threads_if_slow

Indexer = slice | Sequence[int] | NDArray[np.integer[Any]]

_Indices = slice | NDArray[np.intp]

_KEPT_SHARDS = 32


class Store:
    """An open store. It shows the state at opening, until `ledger.refresh()`."""

    def __init__(self, backend: Backend, record: Record) -> None:
        self.backend = backend
        self.location = backend.location
        self.record = record
        self.spec = record.spec
        self.layout = record.layout
        self.ledger = Ledger(backend, record)
        self._slots: dict[tuple[str, Fingerprint], list[Slot | None]] = {}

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
            remedy = f"Finish it with `sweep run` on this store, or with `{self.repair_command}`"
        raise IncompleteStoreError(
            f"{self.location} is incomplete: {self.ledger.chunks(DONE):,} of "
            f"{self.layout.chunk_count:,} chunks are done. {remedy}. In Python, "
            "sweep.open_store(store, partial=True) shows what is there."
        )

    def read(self, variable: str, indexers: Sequence[Indexer]) -> NDArray[Any]:
        """The outer product of one indexer per dimension, with NaN where nothing is done yet."""
        indices = [
            np.arange(*i.indices(n)) if isinstance(i, slice) else _checked_indices(i, n)
            for i, n in zip(indexers, self.layout.shape, strict=True)
        ]
        result = np.empty([len(index) for index in indices], self.spec.output.dtype)
        groups = [
            list(_by_chunk(index, step))
            for index, step in zip(indices, self.layout.chunk_shape, strict=True)
        ]

        def copy(parts: Sequence[tuple[int, _Indices, _Indices]]) -> None:
            chunk, inside, outside = zip(*parts, strict=True)
            values = self.read_chunk(variable, chunk)
            result[_outer(outside)] = np.nan if values is None else values[_outer(inside)]

        for _ in in_threads_if_slow(copy, itertools.product(*groups)):
            pass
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
        key, span = self.key(variable, block), None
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
        key, fingerprint = self.key(variable, block), self.fingerprint(variable, block)
        if not self.layout.is_sharded:
            payload = checked_payload(self._get(key, None), fingerprint.digest)
        else:
            payload = self._in_shard(key, fingerprint, slot)
            if payload is None:  # it may have been written anew since its slots were read
                self._slots.pop((key, fingerprint), None)
                payload = self._in_shard(key, fingerprint, slot)
        if payload is None:
            raise self.damaged(key)
        return payload

    def key(self, variable: str, block: int) -> str:
        return f"{variable}/{self.layout.block_name(block)}"

    def fingerprint(self, variable: str, block: int) -> Fingerprint:
        return self.ledger.fingerprint(block, self.spec.output.variables.index(variable))

    def valid_sizes(self, variable: str, block: int) -> tuple[int, int]:
        size = self.fingerprint(variable, block).size
        return size, size - bytes_beyond_zarr(self.layout)

    def damaged(self, key: str) -> DamagedStoreError:
        return DamagedStoreError(self._problem(key, "is damaged: it is not what was written"))

    def missing(self, key: str) -> DamagedStoreError:
        return DamagedStoreError(self._problem(key, "is missing"))

    def _decoded(self, payload: NDArray[np.uint8], chunk: Position) -> NDArray[Any]:
        values = decode_chunk(payload, self.spec.output, self.layout)
        return values[tuple(slice(s.stop - s.start) for s in self.layout.chunk_region(chunk))]

    def _in_shard(self, key: str, fingerprint: Fingerprint, slot: int) -> NDArray[np.uint8] | None:
        if (slots := self._slots.get((key, fingerprint))) is None:
            slots = self._read_slots(key, fingerprint)
            if len(self._slots) >= _KEPT_SHARDS:
                self._slots.clear()
            self._slots[key, fingerprint] = slots
        found = slots[slot] if slots else None
        return found and checked_payload(self._get(key, found.span), found.checksum)

    def _read_slots(self, key: str, fingerprint: Fingerprint) -> list[Slot | None]:
        """Empty unless they agree with the ledger."""
        size, digest = fingerprint
        tail = self._get(key, (size - shard_tail_bytes(self.layout), size))
        if len(tail) == shard_tail_bytes(self.layout) and checksum(tail) == digest:
            return shard_slots(tail, self.layout)
        # Another writer leaves out our checksums and moves the chunks, but each ends in its own.
        slots = [
            span and Slot(span, int.from_bytes(self._get(key, _checksum_span(span)), "little"))
            for span in self.shard_spans(key) or []
        ]
        return slots if slots and checksum(shard_tail(slots)) == digest else []

    def _get(self, key: str, span: tuple[int, int] | None) -> bytes:
        data = self.backend.get(key, span)
        if data is None:
            raise self.missing(key)
        return data

    def _problem(self, key: str, what: str) -> str:
        return f"Chunk {key} of {self.location} {what}. Recompute it with `{self.repair_command}`."

    @property
    def repair_command(self) -> str:
        model = self.spec.model
        function = f" --model FILE.py:{model.name}" if model.origin == "function" else ""
        return f"sweep verify {shlex.quote(self.location)} --repair{function}"


def _checked_indices(index: ArrayLike, length: int) -> NDArray[np.intp]:
    """Counted from the start, where they were negative."""
    indices = np.asarray(index, np.intp)
    if len(outside := indices[(indices < -length) | (indices >= length)]):
        raise IndexError(f"index {outside[0]} is out of bounds for an axis of length {length}")
    return indices % length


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


def _checksum_span(chunk: tuple[int, int]) -> tuple[int, int]:
    return max(chunk[1] - CHECKSUM_BYTES, 0), chunk[1]


def _by_chunk(index: NDArray[np.intp], step: int) -> Iterator[tuple[int, _Indices, _Indices]]:
    """Each chunk that `index` touches, the indices inside it, and their places in `index`."""
    order = np.argsort(index // step, kind="stable")
    chunks, starts = np.unique(index[order] // step, return_index=True)
    for chunk, places in zip(chunks.tolist(), np.split(order, starts[1:]), strict=False):
        yield chunk, _simplified(index[places] - chunk * step), _simplified(places)


def _simplified(index: NDArray[np.intp]) -> _Indices:
    """A slice where one will do, since it copies much faster."""
    return slice(index[0], index[-1] + 1) if (np.diff(index) == 1).all() else index


def _outer(indices: Sequence[_Indices]) -> tuple[Any, ...]:
    if sum(not isinstance(index, slice) for index in indices) <= 1:
        return tuple(indices)
    return np.ix_(*(np.arange(i.start, i.stop) if isinstance(i, slice) else i for i in indices))
