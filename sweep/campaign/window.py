"""The bounded window of tasks in flight."""

import operator
import queue
import uuid
from collections.abc import Collection, Iterator, Sequence
from concurrent import futures
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from distributed import Client, Future

from sweep.campaign.roster import outcome_of, sealed
from sweep.campaign.task import Assignment, compute_block


@dataclass(frozen=True, eq=False)
class Flight:
    block: int
    allowed: frozenset[str] | None  # the workers that may run it; None for any
    future: "Future[Any]"
    outcome: "futures.Future[Any]"


class Window:
    def __init__(self, client: Client, assignment: Assignment) -> None:
        self._client = client
        self._compute = sealed(compute_block, assignment)
        self._flights: set[Flight] = set()
        self._landed: queue.SimpleQueue[Flight] = queue.SimpleQueue()

    def __len__(self) -> int:
        return len(self._flights)

    def submit(self, blocks: Sequence[int], allowed: frozenset[str] | None) -> None:
        submitted = self._client.map(
            operator.call,
            [self._compute] * len(blocks),
            blocks,
            key=[f"compute_block-{uuid.uuid4().hex}" for _ in blocks],
            workers=None if allowed is None else list(allowed),
        )
        for block, future in zip(blocks, submitted, strict=True):
            self._watch(Flight(block, allowed, future, outcome_of(future, self._client)))

    def landed(self, wait: float) -> Iterator[Flight]:
        """The flights that have ended, after waiting up to `wait` seconds for the first."""
        with suppress(queue.Empty):
            flight = self._landed.get(timeout=wait)
            while True:
                if flight in self._flights:
                    self._drop(flight)
                    yield flight
                flight = self._landed.get_nowait()

    def recall_stranded(self, present: Collection[str]) -> list[int]:
        """Take back the blocks whose allowed workers have all left."""
        stranded = [f for f in self._flights if f.allowed and f.allowed.isdisjoint(present)]
        for flight in stranded:
            self._drop(flight)
        return [flight.block for flight in stranded]

    def close(self) -> None:
        for flight in list(self._flights):
            self._drop(flight)

    def _watch(self, flight: Flight) -> None:
        self._flights.add(flight)
        flight.outcome.add_done_callback(lambda _: self._landed.put(flight))

    def _drop(self, flight: Flight) -> None:
        self._flights.remove(flight)
        flight.outcome.cancel()
        flight.future.release()
