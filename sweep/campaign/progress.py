"""What the driver tells its observer, and the meter behind it."""

import time
from collections import Counter, deque
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

from sweep.store.bookkeeping.attempts import WorkerShare

_RATE_SECONDS = 30
_HISTORY_SAMPLES = 240
_LISTED_WORKERS = 100


@dataclass(frozen=True)
class Progress:
    chunks_done: int
    chunks_failed: int
    chunks_total: int
    workers: int
    points_per_second: float | None
    seconds_left: float | None


class Observer:
    """Hears how a run goes. This one says nothing."""

    def notice(self, message: str) -> None: ...

    def started(self, location: str) -> None:
        """The store is laid out, and there is work to do."""

    def progress(self, progress: Progress) -> None: ...


class Meter:
    """Counts what this attempt computes, in memory that does not grow with the sweep."""

    def __init__(self) -> None:
        self.chunks = 0
        self.points = 0
        self._worker_chunks: Counter[str] = Counter()
        self._worker_points: Counter[str] = Counter()
        self._recent: deque[tuple[float, int, Counter[str]]] = deque()
        self._history: list[tuple[float, int]] = []
        self._history_step = 1.0

    def count(self, worker: str, chunks: int, points: int) -> None:
        self.chunks += chunks
        self.points += points
        self._worker_chunks[worker] += chunks
        self._worker_points[worker] += points

    def restart(self) -> None:
        """The wait for the first workers is no part of the rate."""
        self._recent.clear()
        self.sample()

    def sample(self) -> None:
        now = time.monotonic()
        self._recent.append((now, self.points, self._worker_points.copy()))
        # The window stretches back to the last advance, since a big shard can outlast it.
        while (
            len(self._recent) > 2
            and now - self._recent[1][0] > _RATE_SECONDS
            and self._recent[1][1] < self.points
        ):
            self._recent.popleft()
        if not self._history or time.time() - self._history[-1][0] >= self._history_step:
            self._history.append((time.time(), self.points))
        if len(self._history) > _HISTORY_SAMPLES:
            self._history, self._history_step = self._history[::2], 2 * self._history_step

    @property
    def points_per_second(self) -> float | None:
        if len(self._recent) < 2 or not self.points:
            return None
        (start, before, _), (end, after, _) = self._recent[0], self._recent[-1]
        return (after - before) / (end - start) if end > start else None

    def report(self, workers: Mapping[str, str]) -> dict[str, Any]:
        """Fields of the attempt. `workers` maps the addresses of those at work to their names."""
        (start, _, before), (end, _, after) = self._recent[0], self._recent[-1]
        shares = [
            WorkerShare(
                workers[address],
                urlsplit(address).hostname or "",
                self._worker_chunks[address],
                (after[address] - before[address]) / (end - start) if end > start else 0.0,
            )
            for address in sorted(workers)[:_LISTED_WORKERS]
        ]
        return {
            "chunks_computed": self.chunks,
            "points_computed": self.points,
            "points_per_second": self.points_per_second,
            "history": list(self._history),
            "worker_count": len(workers),
            "workers": shares,
        }
