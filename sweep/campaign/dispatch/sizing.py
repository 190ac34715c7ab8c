"""How many blocks go into a task: enough to share Dask's cost, and few enough to lose."""

import math

_USUAL_SECONDS = 1.5
_FIRST_SECONDS = 0.2  # Dask spends about 10 ms on a task, on a laptop from the workers' own cores
_LAST_SECONDS = 0.05
_SHARE_OF_RUN = 1 / 4  # of the time so far, so that a short run shows progress and loses little
_SECONDS_PER_THREAD = 0.008  # a task costs the driver about a third of this
_LEAST_BLOCK_SECONDS = 5e-4  # writing its files, which a guess by points leaves out
_MOST_BLOCKS = 2000  # their receipts arrive together, and take the driver's memory
_MEMORY = 0.75  # the weight that earlier tasks keep when another is timed


class TaskSizer:
    def __init__(self, guessed_block_seconds: float) -> None:
        self.block_seconds = max(guessed_block_seconds, _LEAST_BLOCK_SECONDS)
        self._seconds = self._blocks = 0.0

    def record(self, blocks: int, seconds: float) -> None:
        if blocks:
            self._seconds = _MEMORY * self._seconds + seconds
            self._blocks = _MEMORY * self._blocks + blocks
            self.block_seconds = max(self._seconds / self._blocks, 1e-6)

    def blocks_per_task(self, blocks_left: int, threads: int, run_seconds: float) -> int:
        feedable = _SECONDS_PER_THREAD * threads  # with shorter tasks the driver would fall behind
        usual = max(min(_USUAL_SECONDS, _SHARE_OF_RUN * run_seconds), _FIRST_SECONDS, feedable)
        # Guided self-scheduling: tasks shrink toward the end, so that all threads end together.
        share = blocks_left / threads
        closing = max(share * self.block_seconds / 3, _LAST_SECONDS, feedable / 4)
        timed = round(min(usual, closing) / self.block_seconds)
        return max(1, min(timed, math.ceil(share), _MOST_BLOCKS))
