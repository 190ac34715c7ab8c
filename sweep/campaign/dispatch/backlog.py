"""The blocks still to be sent out, and the retries."""

import heapq
import time
from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

MOST_LOSSES = 5
_RETRY_DELAYS = (0.5, 2.0)
_SCAN_BLOCKS = 4096


class Backlog:
    def __init__(self, is_pending: NDArray[np.bool_]) -> None:
        self._is_pending = is_pending  # an eighth of the memory of a list of blocks
        self._fresh_count = int(np.count_nonzero(is_pending))
        self._scanned = 0
        self._fresh: list[int] = []  # the next of those found so far
        self._returned: list[int] = []  # a heap
        self._retries: list[tuple[float, int]] = []  # a heap, by the time that each is due
        self._failures: Counter[int] = Counter()
        self._losses: Counter[int] = Counter()

    def __len__(self) -> int:
        return self._fresh_count + len(self._returned) + len(self._retries)

    def take(self, most: int) -> list[int]:
        """The blocks of one task. A retry goes alone, so that it can harm no other block."""
        if self._retries and self._retries[0][0] <= time.monotonic():
            return [heapq.heappop(self._retries)[1]]
        taken = [heapq.heappop(self._returned) for _ in range(min(most, len(self._returned)))]
        room = most - len(taken)
        while len(self._fresh) < min(room, self._fresh_count):
            start, self._scanned = self._scanned, self._scanned + _SCAN_BLOCKS
            self._fresh += (
                start + np.flatnonzero(self._is_pending[start : self._scanned])
            ).tolist()
        fresh, self._fresh = self._fresh[:room], self._fresh[room:]
        self._fresh_count -= len(fresh)
        return taken + fresh

    def put_back(self, blocks: Sequence[int]) -> None:
        """For blocks that were never begun."""
        for block in blocks:
            heapq.heappush(self._returned, block)

    def retry_failed(self, block: int) -> bool:
        """Count a failure, and say whether the block gets another try."""
        failures = self._failures.pop(block, 0)
        if failures == len(_RETRY_DELAYS):
            return False
        self._failures[block] = failures + 1
        heapq.heappush(self._retries, (time.monotonic() + _RETRY_DELAYS[failures], block))
        return True

    def retry_lost(self, block: int) -> bool:
        """Count the death of its worker, and say whether the block gets another try."""
        self._losses[block] += 1
        if self._losses[block] == 1:  # most likely a walltime, and no fault of the block's
            self.put_back([block])
        elif self._losses[block] < MOST_LOSSES:
            heapq.heappush(self._retries, (time.monotonic(), block))
        return self._losses[block] < MOST_LOSSES
