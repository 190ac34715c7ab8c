"""The ledger: which blocks are done, and the size and checksum of each of their objects.

A block is entered only after all its objects are durable. The ledger is cut into pages that are
rewritten whole, so a commit costs the same however large the sweep is.
"""

import json
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep.store.backends.backend import BOOKKEEPING, Backend
from sweep.store.bookkeeping.record import Record
from sweep.store.codec import Fingerprint, checked_payload, with_checksum

PENDING, DONE, FAILED = 0, 1, 2
LEDGER_FOLDER = f"{BOOKKEEPING}/ledger"

PAGE_BLOCKS = 1024
_ERRORS_KEY = f"{LEDGER_FOLDER}/errors.json"
_MOST_ERRORS = 1000
_LONGEST_ERROR = 3000


@dataclass(frozen=True)
class Receipt:
    """All that a worker reports of a block."""

    block: int
    fingerprints: Sequence[Fingerprint]  # in the order of the spec's variables
    underflows: int
    failed_points: int = 0  # that are NaN because a user's function failed there
    error: str = ""  # of the first
    points_reused: int = 0


class Ledger:
    def __init__(self, backend: Backend, record: Record) -> None:
        self._backend = backend
        self._store_id = bytes.fromhex(record.store_id)
        self._layout = record.layout
        count = len(record.spec.output.variables)
        columns = [("state", "u1"), ("underflows", "<u8")]
        per_variable = [("size", "<u8", (count,)), ("digest", "<u4", (count,))]
        self._counts_failures = record.spec.model.origin == "function"
        failures = [("failed_points", "<u8")] if self._counts_failures else []
        self._row_type = np.dtype([*columns, *per_variable, *failures])
        # Held by column: one that stays zero, as most counts do, then takes no memory.
        self._columns: dict[str, NDArray[Any]] = {
            name: np.zeros(record.layout.block_count, self._row_type[name])
            for name in self._row_type.names or ()
        }
        self._versions: dict[str, str | None] = {}
        self._unsaved_pages: set[int] = set()
        self._unsaved_errors = False
        self.damaged_pages: set[str] = set()
        self.errors: dict[int, str] = {}  # by block that failed wholly or in part, up to a thousand
        self.points_reused = 0  # in the receipts that this object was given
        self.refresh()

    @property
    def states(self) -> NDArray[np.uint8]:
        """PENDING, DONE or FAILED, by block."""
        return self._columns["state"]

    @property
    def sizes(self) -> NDArray[np.uint64]:
        """Stored bytes, by block and variable."""
        return self._columns["size"]

    @property
    def failed_points(self) -> NDArray[np.uint64]:
        """By block. One that is not done and has some is being retried, and keeps its others."""
        if self._counts_failures:
            return self._columns["failed_points"]
        return np.broadcast_to(np.uint64(0), len(self.states))

    @property
    def is_complete(self) -> bool:
        return bool((self.states == DONE).all())

    @property
    def points_done(self) -> int:
        return int(self._layout.block_points[self.states == DONE].sum())

    @property
    def underflows(self) -> int:
        return int(self._columns["underflows"].sum())

    def chunks(self, state: int) -> int:
        return int(self._layout.block_chunks[self.states == state].sum())

    def fingerprint(self, block: int, variable: int) -> Fingerprint:
        size, digest = (self._columns[name][block, variable] for name in ("size", "digest"))
        return Fingerprint(int(size), int(digest))

    def refresh(self) -> None:
        """Read the pages that have changed."""
        versions = {entry.name: entry.version for entry in self._backend.entries(LEDGER_FOLDER)}
        changed = [
            page
            for page in range(-(-len(self.states) // PAGE_BLOCKS))
            if (version := versions.get(_name(page), "")) is None
            or version != self._versions.get(_name(page), "")
        ]
        with ThreadPoolExecutor(16) as pool:
            list(pool.map(self._read_page, changed))
        self._versions = versions
        failed = (self.states == FAILED) | (self.failed_points > 0)
        self.errors = self._read_errors(failed) if failed.any() else {}

    def mark_done(self, receipt: Receipt) -> None:
        sizes, digests = zip(*receipt.fingerprints, strict=True)
        self._set(receipt.block, (DONE, receipt.underflows, sizes, digests), receipt.failed_points)
        self._keep_error(receipt.block, receipt.error)
        self.points_reused += receipt.points_reused

    def mark_pending(self, block: int) -> None:
        self._set(block, (PENDING, 0, 0, 0))

    def mark_for_retry(self, block: int) -> None:
        self._set(block, (PENDING, 0, 0, 0), int(self.failed_points[block]))

    def mark_failed(self, block: int, error: str) -> None:
        self._set(block, (FAILED, 0, 0, 0), int(self.failed_points[block]))
        self._keep_error(block, error)

    def commit(self) -> None:
        if self._unsaved_errors:
            if self.errors:
                self._backend.put(_ERRORS_KEY, json.dumps(self.errors).encode())
            else:
                self._backend.delete(_ERRORS_KEY)
            self._unsaved_errors = False
        for page in sorted(self._unsaved_pages):
            data = with_checksum(self._header(page) + self._page(page).tobytes())
            self._backend.put(f"{LEDGER_FOLDER}/{_name(page)}", data)
            self._unsaved_pages.remove(page)

    def _keep_error(self, block: int, error: str) -> None:
        if error and len(self.errors) < _MOST_ERRORS:
            half = _LONGEST_ERROR // 2  # a traceback's end says most
            is_short = len(error) <= _LONGEST_ERROR
            self.errors[block] = error if is_short else f"{error[:half]} … {error[-half:]}"
            self._unsaved_errors = True

    def _set(self, block: int, row: tuple[object, ...], failed_points: int = 0) -> None:
        for column, value in zip(self._columns.values(), (*row, failed_points), strict=False):
            if value or column[block].any():
                column[block] = value
        self._unsaved_pages.add(block // PAGE_BLOCKS)
        self._unsaved_errors |= self.errors.pop(block, None) is not None

    def _page(self, page: int) -> NDArray[np.void]:
        """A copy of its rows, as they are stored."""
        rows = np.zeros(len(self.states[_blocks_of(page)]), self._row_type)
        for name, column in self._columns.items():
            rows[name] = column[_blocks_of(page)]
        return rows

    def _header(self, page: int) -> bytes:
        """A page from another store, or in another page's place, must not count."""
        return self._store_id + page.to_bytes(8, "little")

    def _read_page(self, page: int) -> None:
        key = f"{LEDGER_FOLDER}/{_name(page)}"
        data, header, rows = self._backend.get(key), self._header(page), self._page(page)
        payload = checked_payload(data) if data and data.startswith(header) else None
        self.damaged_pages.discard(key)
        if payload is not None and len(payload) == len(header) + rows.nbytes:
            rows = np.frombuffer(payload, self._row_type, offset=len(header))
        else:
            rows = np.zeros_like(rows)
            if data is not None:
                self.damaged_pages.add(key)
        for name, column in reversed(self._columns.items()):  # the state last, for other threads
            if not np.array_equal(column[_blocks_of(page)], rows[name]):
                column[_blocks_of(page)] = rows[name]

    def _read_errors(self, failed: NDArray[np.bool_]) -> dict[int, str]:
        with suppress(ValueError, IndexError, AttributeError):  # the states stand without the texts
            stored = json.loads(self._backend.get(_ERRORS_KEY) or "{}")
            return {int(b): str(text) for b, text in stored.items() if failed[int(b)]}
        return {}


def _blocks_of(page: int) -> slice:
    return slice(page * PAGE_BLOCKS, (page + 1) * PAGE_BLOCKS)


def _name(page: int) -> str:
    return f"{page:06d}.bin"
