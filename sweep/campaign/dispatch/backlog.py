"""The blocks still to be sent out, and the retries."""

import heapq
import time
from collections import Counter

import numpy as np
from numpy.typing import NDArray

_RETRY_DELAYS = (0.5, 2.0)


class Backlog:
    def __init__(self, blocks: NDArray[np.intp]) -> None:
        self._fresh = blocks
        self._again: list[tuple[float, int]] = []  # a heap, by the time that each is due
        self._failures: Counter[int] = Counter()

    def __len__(self) -> int:
        return len(self._fresh) + len(self._again)

    def take(self, most: int) -> list[int]:
        taken: list[int] = []
        while len(taken) < most and self._again and self._again[0][0] <= time.monotonic():
            taken.append(heapq.heappop(self._again)[1])
        room = max(0, most - len(taken))
        fresh, self._fresh = self._fresh[:room], self._fresh[room:]
        return [*taken, *fresh.tolist()]

    def put_back(self, block: int, delay: float = 0.0) -> None:
        """For a block that is not to blame."""
        heapq.heappush(self._again, (time.monotonic() + delay, block))

    def retry(self, block: int) -> bool:
        """Count a failure, and say whether the block gets another try."""
        if self._failures[block] == len(_RETRY_DELAYS):
            del self._failures[block]
            return False
        self.put_back(block, _RETRY_DELAYS[self._failures[block]])
        self._failures[block] += 1
        return True
