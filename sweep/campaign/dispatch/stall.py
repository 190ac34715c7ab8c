"""A run that makes no progress says why, and in the end gives up."""

import time
from collections.abc import Callable

from sweep.core.formatting import duration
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
                f"{message}\nWhat is done is kept: mend that and run the same command again. "
                "To wait longer, raise --stall-timeout."
            )
        if now >= self._next_notice:
            self._next_notice = now + _NOTICE_SECONDS
            self._notify(message)
            self.message = message
        elif self.message:
            self.message = message
