"""Finds what a ledger cannot know: files that went missing or bad after the driver ended."""

import time
from concurrent.futures import Future, wait

from sweep.dashboard.stores.background import in_background
from sweep.errors import DamagedStoreError
from sweep.store.audit import audit
from sweep.store.layout import Position
from sweep.store.metadata import damaged_metadata
from sweep.store.reader import Store

_SHORTEST_REST_SECONDS = 2.0
_REST_PER_SECOND_OF_WORK = 200  # listing a big store is hard on a shared file system
_PATIENCE_SECONDS = 0.2
_MOST_SUSPECTS = 8


class Inspection:
    """Audits an idle store now and then, beside the refreshes."""

    def __init__(self, store: Store) -> None:
        self._backend, self._record = store.backend, store.record
        self._suspects: frozenset[tuple[str, Position]] = frozenset()
        self._audit: Future[frozenset[int]] | None = None
        self._flaws: frozenset[int] | None = None
        self._due = 0.0
        self.has_metadata = True

    def flaws(self) -> frozenset[int] | None:
        """The finished blocks whose files are bad; None until the first audit has ended."""
        if self._audit is None and time.monotonic() >= self._due:
            self._audit = in_background(self._find_flaws)
            wait([self._audit], _PATIENCE_SECONDS)
        if self._audit and self._audit.done():
            ended, self._audit = self._audit, None
            self._flaws = ended.result()
        return self._flaws

    def wait(self) -> None:
        if running := self._audit:
            wait([running])

    def suspect(self, variable: str, chunk: Position) -> None:
        """A listing cannot see a flipped bit, so a chunk that failed to read is read again."""
        if len(self._suspects) < _MOST_SUSPECTS and (variable, chunk) not in self._suspects:
            self._suspects |= {(variable, chunk)}
            self._due = 0.0

    def _find_flaws(self) -> frozenset[int]:
        started = time.monotonic()
        store = Store(self._backend, self._record)  # with a ledger that no refresh changes
        flaws = set(audit(store))
        self.has_metadata = not damaged_metadata(self._backend, self._record)
        for variable, chunk in self._suspects:
            try:
                store.read_chunk(variable, chunk)
            except DamagedStoreError:
                flaws.add(store.layout.locate(chunk)[0])
        rest = _REST_PER_SECOND_OF_WORK * (time.monotonic() - started)
        self._due = time.monotonic() + max(rest, _SHORTEST_REST_SECONDS)
        return frozenset(flaws)
