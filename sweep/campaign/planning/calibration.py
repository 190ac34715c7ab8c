"""Brief trials of the solver and the disk, for `sweep plan`."""

import math
import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from sweep.campaign.planning.chunking import expected_cost, plan_chunk_shape
from sweep.campaign.task import write_block
from sweep.core.spec import Spec
from sweep.store.backends.backend import Bytes, Write
from sweep.store.layout import Layout
from sweep.store.status import raw_bytes

_CALIBRATION_SECONDS = 0.7
_CALIBRATION_POINTS = 1_100_000
_CALIBRATION_BYTES = 64_000_000
_BYTES_PER_SECOND = 100e6  # assumed where there is no folder to try


def calibrate_solver(spec: Spec, layout: Layout) -> tuple[float, float]:
    """A built-in model's seconds per point, and the compression ratio, from chunks all over.

    Where a real chunk would take long, smaller ones correct the solver's own estimate.
    """
    written = 0

    @contextmanager
    def discard(_variable: str) -> Iterator[Write]:
        def count(data: Bytes) -> None:
            nonlocal written
            written += len(data)

        yield count

    shape, real_cost = layout.chunk_shape, expected_cost(spec, layout.chunk_shape) or 1e-7
    unfixed, cost = replace(spec, output=replace(spec.output, chunks={})), real_cost
    while (size := math.prod(shape)) > _CALIBRATION_POINTS or (
        size > 1 and size * cost > _CALIBRATION_SECONDS
    ):
        shape = plan_chunk_shape(unfixed, max(1, size // 3))
        cost = expected_cost(spec, shape) or real_cost
    trial = Layout(spec.shape, shape, (1,) * len(shape))
    write_block(spec, trial, trial.block_count // 2, discard)  # imports and compiles

    random = np.random.default_rng(0)
    seconds, points, chunks, written = 0.0, 0, 0, 0
    while chunks < 3 or (seconds < _CALIBRATION_SECONDS and chunks < min(trial.block_count, 200)):
        block, started = int(random.integers(trial.block_count)), time.thread_time()
        write_block(spec, trial, block, discard)
        seconds += time.thread_time() - started
        points += math.prod(span.stop - span.start for span in trial.block_region(block))
        chunks += 1
    compression = written * trial.chunk_count / (chunks * raw_bytes(spec, trial))
    return seconds / points * real_cost / cost, compression


def calibrate_disk(folder: Path | None, file_bytes: int) -> tuple[float, float]:
    """Seconds per byte, of processor time and of waiting. The trial files have no name."""
    if folder is None:
        return 0.0, 1 / _BYTES_PER_SECOND
    nearest = next(path for path in (folder, *folder.parents) if path.is_dir())
    data = os.urandom(min(file_bytes, _CALIBRATION_BYTES // 4))
    started, started_busy, files = time.perf_counter(), time.thread_time(), 0
    try:
        while files < min(50, _CALIBRATION_BYTES // len(data)):
            with tempfile.TemporaryFile(dir=nearest, buffering=0) as file:
                file.write(data)
                os.fsync(file.fileno())
            files += 1
            if time.perf_counter() - started > _CALIBRATION_SECONDS:
                break
    except OSError:
        return 0.0, 1 / _BYTES_PER_SECOND
    busy = time.thread_time() - started_busy
    wait = max(0.0, time.perf_counter() - started - busy)
    return busy / (files * len(data)), wait / (files * len(data))
