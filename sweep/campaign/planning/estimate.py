"""What a sweep will cost, from its layout and a brief calibration."""

import math
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from sweep.campaign.planning.calibration import calibrate_disk, calibrate_solver
from sweep.campaign.planning.chunking import plan_layout
from sweep.campaign.planning.timing import time_function
from sweep.core.spec import Spec
from sweep.store.bookkeeping.ledger import PAGE_BLOCKS
from sweep.store.status import raw_bytes

_TIMING_SECONDS = 20

# Rounded up from the runs in docs/performance.md.
_START_SECONDS = 1.2
_DRIVER_SECONDS_PER_BLOCK = 0.0001
_WORKER_SECONDS_PER_BLOCK = 0.001
_IDLE_WORKER_BYTES = 80_000_000
_KERNEL_ARRAYS = 6


@dataclass(frozen=True)
class Estimate:
    """Its fields are the keys of `sweep plan --json`, beside the conditions' shares."""

    shape: dict[str, int]
    points: int
    chunk_shape: dict[str, int]
    chunks_total: int
    chunks_per_shard: int
    tasks: int
    files: int
    bytes: int
    worker_memory_bytes: int
    workers: int
    estimated_seconds: float
    seconds_per_point: float
    is_lower_bound: bool  # no call of the function ended in the time allowed
    error: str  # of a call that failed while the function was timed


def estimate(spec: Spec, workers: int, cores: int, folder: Path | None) -> Estimate:
    """`folder` is where the store would be. Workers beyond `cores` are taken to be other hosts'."""
    timing, compression, memory_before = None, 1.0, _memory_in_use()
    if spec.model.origin == "function":
        timing = time_function(spec, _TIMING_SECONDS)
        seconds_per_point = timing.seconds_per_point
        layout = plan_layout(spec, seconds_per_point)
    else:
        layout = plan_layout(spec)
        seconds_per_point, compression = calibrate_solver(spec, layout)
    solver_bytes = max(0, _memory_in_use() - memory_before)  # its libraries, or its process
    variables, tasks = len(spec.output.variables), layout.block_count
    chunk_points = math.prod(layout.chunk_shape)
    size = round(raw_bytes(spec, layout) * compression)
    write_busy, write_wait = calibrate_disk(folder, size // (tasks * variables))

    workers = min(workers, tasks)
    driver = tasks * _DRIVER_SECONDS_PER_BLOCK
    work = spec.points * seconds_per_point + size * write_busy + tasks * _WORKER_SECONDS_PER_BLOCK
    limits = [driver, (work + size * write_wait) / workers]
    if workers <= cores:  # they share this machine's cores with the driver, and one disk
        computing = max((work + driver) / cores, work / workers)
        # No overlap is counted on: a brief trial flatters a disk.
        limits.append(computing + (size * write_wait if folder else 0))
    arrays = sum(
        len(dim.coordinates) + len(dim.labels) + len(dim.extras) for dim in spec.dimensions
    )
    return Estimate(
        shape=spec.sizes,
        points=spec.points,
        chunk_shape=dict(zip(spec.sizes, layout.chunk_shape, strict=True)),
        chunks_total=layout.chunk_count,
        chunks_per_shard=layout.slots,
        tasks=tasks,
        # Beside the chunks: metadata, coordinates, two records, an attempt and the ledger.
        files=(tasks + 1) * variables + 2 * arrays + 5 + math.ceil(tasks / PAGE_BLOCKS),
        bytes=size,
        worker_memory_bytes=_IDLE_WORKER_BYTES
        + solver_bytes
        + 8 * chunk_points * (variables + _KERNEL_ARRAYS)
        + sum(values.nbytes for values in spec.axes.values()),
        workers=workers,
        estimated_seconds=_START_SECONDS + max(limits),
        seconds_per_point=seconds_per_point,
        is_lower_bound=timing is not None and not timing.points,
        error=timing.error if timing else "",
    )


def _memory_in_use() -> int:
    total, own = 0, psutil.Process()
    for process in (own, *own.children(recursive=True)):
        with suppress(psutil.Error):
            total += process.memory_info().rss
    return total
