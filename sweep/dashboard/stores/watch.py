"""One store, kept open and looked at again whenever somebody asks."""

import hashlib
import time
from collections.abc import Iterable
from concurrent import futures
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from sweep.dashboard.stores.background import Recurring
from sweep.dashboard.stores.dimensions import ShownDimension
from sweep.dashboard.stores.inspection import Inspection
from sweep.dashboard.stores.slices import Slices
from sweep.errors import SweepError
from sweep.store.backends.backend import BOOKKEEPING, Backend
from sweep.store.bookkeeping.attempts import Attempt, attempt_numbers, read_attempt
from sweep.store.bookkeeping.record import RECORD_KEYS, Record
from sweep.store.reader import Store, find_record
from sweep.store.status import Status, read_status, status_of

_FRESH_SECONDS = 0.5
_LISTED_ATTEMPTS = 20

# Why a status is not the whole truth.
Doubt = Literal["unreadable", "slow", "checking"]


class Contents:
    """An open store, and what is worth keeping between two refreshes."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.inspection = Inspection(store)
        self.slices = Slices(self.inspection.suspect)
        self._flaws: frozenset[int] = frozenset()

    @cached_property
    def dimensions(self) -> dict[str, ShownDimension]:
        spec, layout = self.store.spec, self.store.layout
        return {name: ShownDimension(spec, i, layout) for i, name in enumerate(spec.sizes)}

    def refresh(self, *, is_live: bool) -> bool:
        """Return whether the ledger can be believed."""
        flaws = frozenset() if is_live else self.inspection.flaws()
        if flaws is not None:
            if not self._flaws <= flaws:  # a file is back, and only a new ledger forgets a mark
                self.store = Store(self.store.backend, self.store.record)
            self._flaws = flaws
        self.store.ledger.refresh()
        for block in self._flaws:
            self.store.ledger.mark_pending(block)  # in memory only
        return flaws is not None


@dataclass(frozen=True, eq=False)
class Snapshot:
    status: Status
    doubt: Doubt | None = None
    attempts: tuple[Attempt, ...] = ()  # the newest first
    contents: Contents | None = None
    states: NDArray[np.uint8] | None = None  # by block, as the status saw them


class Watch:
    def __init__(self, backend: Backend) -> None:
        self.location = backend.location
        # URLs name a store by this key, so that no request carries a path.
        self.key = hashlib.sha256(self.location.encode(errors="replace")).hexdigest()[:12]
        self.looks = Recurring(self._look, _FRESH_SECONDS)
        self._backend = backend
        self._contents: Contents | None = None
        self._edition: object = None
        self._attempts: dict[int, Attempt] = {}

    def _look(self) -> Snapshot:
        try:
            return self._snapshot()
        except Exception as error:  # whatever is wrong with one store, the others must show
            self._contents = None
            cause = str(error) if isinstance(error, SweepError) else f"Cannot be read: {error!r}"
            return Snapshot(Status(self.location, "failed", message=cause), "unreadable")

    def _snapshot(self) -> Snapshot:
        attempts = self._read_attempts()
        latest = attempts[0] if attempts else None
        is_live = latest is not None and latest.is_live
        contents = self._open(None if is_live or latest is None else latest.heartbeat)
        if contents is None:
            return Snapshot(read_status(self.location), attempts=attempts)
        is_checked = contents.refresh(is_live=is_live)
        status = status_of(contents.store, latest, has_metadata=contents.inspection.has_metadata)
        doubt: Doubt | None = "checking" if status.state == "complete" and not is_checked else None
        return Snapshot(status, doubt, attempts, contents, contents.store.ledger.states.copy())

    def _read_attempts(self) -> tuple[Attempt, ...]:
        numbers = attempt_numbers(self._backend)[::-1][:_LISTED_ATTEMPTS]
        attempts = [read_attempt(self._backend, number) for number in numbers[:1]]
        if attempts and attempts[0].token != self._attempts.get(numbers[0], Attempt(0)).token:
            self._attempts = {}  # the earlier ones change only when a new one begins
        attempts += [self._attempts.get(n) or read_attempt(self._backend, n) for n in numbers[1:]]
        self._attempts = dict(zip(numbers, attempts, strict=True))
        return tuple(attempts)

    def _open(self, last_written: float | None) -> Contents | None:
        """Start afresh when the record has changed, or a driver has come or gone."""
        versions = {
            entry.name: entry.version
            for entry in self._backend.entries(BOOKKEEPING)
            if f"{BOOKKEEPING}/{entry.name}" in RECORD_KEYS
        }
        edition = versions, last_written
        if self._contents is None or edition != self._edition or None in versions.values():
            record = find_record(self._backend)
            if record is None:
                self._contents = None
            elif edition != self._edition or not self._holds(record):
                self._contents = Contents(Store(self._backend, record))
            self._edition = edition
        return self._contents

    def _holds(self, record: Record) -> bool:
        if self._contents is None:
            return False
        held = self._contents.store.record
        return (held.store_id, held.finished) == (record.store_id, record.finished)


def snapshots(watches: Iterable[Watch], seconds: float) -> list[Snapshot]:
    """Look at all at once, and give up on those that take longer than `seconds`."""
    looks = [(watch, watch.looks.latest()) for watch in watches]
    futures.wait([look for _, look in looks], seconds)
    return [look.result() if look.done() else _slow(watch) for watch, look in looks]


def checked_snapshots(watches: list[Watch], seconds: float) -> list[Snapshot]:
    """For scripts, which would trust `complete`: wait for a first audit."""
    found = snapshots(watches, seconds)
    for i, watch in enumerate(watches):
        while found[i].doubt == "checking" and (contents := found[i].contents):
            contents.inspection.wait()
            time.sleep(_FRESH_SECONDS / 10)
            (found[i],) = snapshots([watch], seconds)
    return found


def _slow(watch: Watch) -> Snapshot:
    message = "The store has not answered yet. Check its file system or its endpoint."
    return Snapshot(Status(watch.location, "failed", message=message), "slow")
