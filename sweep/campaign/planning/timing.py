"""Times a few calls of a solver that cannot estimate its own cost: a user's function."""

import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sweep.campaign.reuse import OlderStore
from sweep.core.solver import Limits
from sweep.core.spec import Spec

_ENOUGH_SECONDS = 0.1
_MOST_POINTS = 2**17
_CANDIDATES = 2**12


class Timing(NamedTuple):
    seconds_per_point: float
    points: int  # 0 if no call ended in time, and then the cost is a lower bound
    error: str = ""  # of the first call that failed


class _OutOfTimeError(Exception):
    pass


def time_function(spec: Spec, patience: float, older_stores: Sequence[OlderStore] = ()) -> Timing:
    """Random points in growing batches, for `patience` seconds at most, and none that is held.

    The first call may compile or import, so it counts only if no other has ended.
    """
    solver, random = spec.require_solver(), np.random.default_rng(0)
    solver.prepare(Limits())
    began = time.monotonic()

    def interrupt() -> None:
        if time.monotonic() - began > patience:
            raise _OutOfTimeError

    options, timing = {**spec.options, "on_error": "nan"}, Timing(patience, 0)
    count, is_warm = 1, False
    try:
        while True:
            inputs = spec.inputs(spec.random_points(random, max(count, _CANDIDATES)))
            wanted = np.ones(max(count, _CANDIDATES), bool)
            for older in older_stores:
                wanted &= ~older.holds(inputs)
            if not len(rows := np.flatnonzero(wanted)[:count]):
                break
            batch = {name: v[rows] if len(v) > 1 else v for name, v in inputs.items()}
            started = time.perf_counter()
            found = solver.evaluate_within(
                batch, options, spec.output.variables, Limits(None, interrupt)
            )
            seconds = time.perf_counter() - started
            timing = Timing(seconds / len(rows), len(rows), timing.error or found.error)
            is_enough = seconds > _ENOUGH_SECONDS or 4 * count > min(spec.points / 8, _MOST_POINTS)
            # Where nothing works, a call's time says little; and a vectorized one is slow to blame.
            if is_warm and (is_enough or found.failed_points == len(rows)):
                break
            count, is_warm = 4 * count if is_warm else 1 + (seconds < _ENOUGH_SECONDS), True
    except _OutOfTimeError:
        pass
    return timing
