"""The bounded window of tasks in flight."""

import operator
import time
import uuid
from collections.abc import Collection, Sequence
from concurrent import futures
from dataclasses import dataclass
from typing import Any

from dask.utils import key_split
from distributed import Client, Future

from sweep.campaign.dispatch.remote import outcomes_of, sealed
from sweep.campaign.task import Assignment, compute_block

_POLL_SECONDS = 0.005
_MOST_CACHED_KEYS = 5000  # Dask would keep 100,000, though none of ours ever comes again


@dataclass(frozen=True, eq=False)
class Flight:
    block: int
    allowed: frozenset[str] | None  # the workers that may run it; None for any
    future: "Future[Any]"


class Window:
    def __init__(self, client: Client, assignment: Assignment) -> None:
        self._client = client
        self._compute = sealed(compute_block, assignment)
        self._flying: set[Flight] = set()
        self._landing: dict[futures.Future[list[Any]], list[Flight]] = {}

    def __len__(self) -> int:
        return len(self._flying) + sum(map(len, self._landing.values()))

    def submit(self, blocks: Sequence[int], allowed: frozenset[str] | None) -> None:
        submitted = self._client.map(
            operator.call,
            [self._compute] * len(blocks),
            blocks,
            key=[f"compute_block-{uuid.uuid4().hex}" for _ in blocks],
            workers=None if allowed is None else list(allowed),
        )
        for block, future in zip(blocks, submitted, strict=True):
            self._flying.add(Flight(block, allowed, future))
        if key_split.cache_info().currsize > _MOST_CACHED_KEYS:
            key_split.cache_clear()

    def landed(self, wait: float) -> list[tuple[Flight, Any]]:
        """Flights that have ended, each with its result or its exception.

        A round with the scheduler costs about the same for one task as for many, so this waits
        until half of them have ended, or `wait` seconds.
        """
        deadline = time.monotonic() + wait
        while True:
            ended = [flight for flight in self._flying if flight.future.done()]
            if (ended and 2 * len(ended) >= len(self._flying)) or time.monotonic() >= deadline:
                break
            time.sleep(_POLL_SECONDS)
        if ended:
            self._flying.difference_update(ended)
            self._landing[outcomes_of([flight.future for flight in ended], self._client)] = ended
        landed: list[tuple[Flight, Any]] = []
        for fetch in futures.wait(self._landing, wait, futures.FIRST_COMPLETED).done:
            landed += zip(self._end(fetch), fetch.result(), strict=True)
        return landed

    def recall_stranded(self, present: Collection[str]) -> list[int]:
        """Take back the blocks whose allowed workers have all left."""

        def is_stranded(flight: Flight) -> bool:
            return flight.allowed is not None and flight.allowed.isdisjoint(present)

        for fetch, flights in list(self._landing.items()):
            if any(map(is_stranded, flights)):  # its result left with its worker
                fetch.cancel()
                self._flying.update(self._landing.pop(fetch))
        stranded = list(filter(is_stranded, self._flying))
        for flight in stranded:
            self._flying.remove(flight)
            flight.future.release()
        return [flight.block for flight in stranded]

    def close(self) -> None:
        for fetch in list(self._landing):
            self._end(fetch)
        while self._flying:
            self._flying.pop().future.release()

    def _end(self, fetch: "futures.Future[list[Any]]") -> list[Flight]:
        fetch.cancel()
        flights = self._landing.pop(fetch)
        for flight in flights:
            flight.future.release()
        return flights
