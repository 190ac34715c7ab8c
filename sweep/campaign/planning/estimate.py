"""What a sweep will cost, from its layout and a brief calibration."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from sweep.campaign.planning.calibration import calibrate_disk, calibrate_kernel
from sweep.campaign.planning.chunking import plan_layout
from sweep.core.spec import Spec
from sweep.models.cutback.kernel.evaluate import in_range
from sweep.models.propagation.geometry import horizon_distance
from sweep.store.bookkeeping.ledger import PAGE_BLOCKS
from sweep.store.status import raw_bytes

_SAMPLED_POINTS = 100_000

# Rounded up from the runs in docs/performance.md.
_START_SECONDS = 1.2
_DRIVER_SECONDS_PER_TASK = 0.003
_WORKER_SECONDS_PER_TASK = 0.002
_IDLE_WORKER_BYTES = 100_000_000
_KERNEL_ARRAYS = 6


@dataclass(frozen=True)
class Estimate:
    """Its fields are the keys of `sweep plan --json`."""

    shape: dict[str, int]
    points: int
    chunk_shape: dict[str, int]
    chunks_total: int
    chunks_per_shard: int
    tasks: int
    files: int
    bytes: int
    worker_memory_bytes: int
    share_beyond_horizon: float
    share_outside_method: float
    workers: int
    estimated_seconds: float


def estimate(spec: Spec, workers: int, cores: int, folder: Path | None) -> Estimate:
    """`folder` is where the store would be. Workers beyond `cores` are taken to be other hosts'."""
    layout = plan_layout(spec)
    variables, tasks = len(spec.output.variables), layout.block_count
    chunk_points = math.prod(layout.chunk_shape)
    seconds_per_point, compression = calibrate_kernel(spec)
    size = round(raw_bytes(spec, layout) * compression)
    write_busy, write_wait = calibrate_disk(folder, size // (tasks * variables))

    workers = min(workers, tasks)
    driver = tasks * _DRIVER_SECONDS_PER_TASK
    work = spec.points * seconds_per_point + size * write_busy + tasks * _WORKER_SECONDS_PER_TASK
    limits = [driver, (work + size * write_wait) / workers]
    if workers <= cores:  # they share this machine's cores with the driver, and one disk
        computing = max((work + driver) / cores, work / workers)
        # No overlap is counted on: a brief trial flatters a disk.
        limits.append(computing + (size * write_wait if folder else 0))
    arrays = sum(len(dim.coordinates) + len(dim.labels) for dim in spec.dimensions)
    beyond, outside = _shares(spec)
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
        + 8 * chunk_points * (variables + _KERNEL_ARRAYS)
        + sum(values.nbytes for values in spec.axes.values()),
        share_beyond_horizon=beyond,
        share_outside_method=outside,
        workers=workers,
        estimated_seconds=_START_SECONDS + max(limits),
    )


def _shares(spec: Spec) -> tuple[float, float]:
    """Counted where the sweep is small, and otherwise sampled."""
    if spec.points <= _SAMPLED_POINTS:
        indices = list(np.indices(spec.shape).reshape(len(spec.shape), -1))
    else:
        random = np.random.default_rng(0)
        indices = [random.integers(length, size=_SAMPLED_POINTS) for length in spec.shape]
    at = {
        axis: values[index]
        for dimension, index in zip(spec.dimensions, indices, strict=True)
        for axis, values in dimension.coordinates.items()
    }
    beyond = at["distance"] > horizon_distance(at["alpha"], at["height"], spec.solver)
    valid = in_range(at["alpha"], at["height"], at["frequency"], at["distance"], spec.solver)
    return float(np.mean(beyond)), float(np.mean(~valid))
