"""A run that makes no progress says why, and in the end gives up."""

import time
from collections.abc import Callable, Collection

from sweep.campaign.dispatch.workers import Worker
from sweep.core.formatting import counted, duration
from sweep.errors import ClusterError

_FIRST_NOTICE_SECONDS = 15
_NOTICE_SECONDS = 60
_PAUSE_SECONDS = 30  # no check for this long: the driver itself was suspended


class StallWatch:
    def __init__(self, notify: Callable[[str], None]) -> None:
        self._notify = notify
        self.advanced()

    def advanced(self) -> None:
        self._since = self._counting_since = self._checked = time.monotonic()
        self._next_notice = self._since + _FIRST_NOTICE_SECONDS
        self.message = ""

    def check(self, reason: str, patience: float | None) -> None:
        """A wait without `patience`, as in a batch queue, does not count toward giving up."""
        now = time.monotonic()
        message = f"No chunk has finished for {duration(now - self._since)}. {reason}"
        was_paused, self._checked = now - self._checked > _PAUSE_SECONDS, now
        if patience is None or was_paused:
            self._counting_since = now
        elif now - self._counting_since > patience:
            raise ClusterError(
                f"{message}\nWhat is done is kept: fix that and run the same command again. "
                "To wait longer, raise --stall-timeout."
            )
        if now >= self._next_notice:
            self._next_notice = now + _NOTICE_SECONDS
            self._notify(message)
            self.message = message
        elif self.message:
            self.message = message


def why_no_worker(present: Collection[Worker]) -> str:
    """For when none of the workers that are `present` can be given a task."""
    if rejection := next((worker.rejection for worker in present if worker.rejection), ""):
        return rejection
    if paused := [worker for worker in present if worker.status == "paused"]:
        others = f", like {counted(len(paused) - 1, 'other')}" if len(paused) > 1 else ""
        return (
            f"Worker {paused[0].label} is connected, but paused for lack of memory{others}. "
            "Raise its --memory-limit, or free what it holds."
        )
    if present:
        return "The workers are busy with other work, or frozen."
    return "No worker is connected to the scheduler."
