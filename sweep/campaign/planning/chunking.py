"""Chunk and shard shapes. They depend on the spec alone, never on where the sweep runs."""

import math
from collections.abc import Sequence

from sweep.core.spec import MAX_CHUNKS_PER_SHARD, Spec
from sweep.errors import InputError
from sweep.store.layout import Layout, Position, pieces

MOST_FILES = 100_000  # past this, shards are chosen by default
MOST_BLOCKS = 10_000_000  # the driver holds a ledger row for each

# A shard is lost whole when its worker dies, so the planner keeps it to some seconds of work.
_MOST_SHARD_POINTS = 256_000_000
_COST_OF_TWICE_THE_PIECES = 0.1  # as a share of padding
_GROUND_AXES = {"sigma", "epsilon"}
_PATH_AXES = {"height", "distance"}


def plan_layout(spec: Spec) -> Layout:
    chunk_shape = plan_chunk_shape(spec)
    layout = Layout(spec.shape, chunk_shape, _chunks_per_block(spec, chunk_shape))
    if layout.block_count > MOST_BLOCKS:
        raise InputError(
            f"This sweep would take {layout.block_count:,} tasks, and {MOST_BLOCKS:,} are allowed. "
            "Raise output.chunk_points or output.chunks_per_shard, or split the sweep."
        )
    return layout


def plan_chunk_shape(spec: Spec) -> Position:
    """At one α and frequency the kernel is a matrix product, grounds by paths: fill that first."""
    budget = spec.output.chunk_points
    inner_first = list(enumerate(spec.dimensions))[::-1]
    grounds = [i for i, dim in inner_first if set(dim.coordinates) <= _GROUND_AXES]
    paths = [i for i, dim in inner_first if set(dim.coordinates) <= _PATH_AXES]
    others = [i for i, _ in inner_first if i not in grounds + paths]
    all_paths = math.prod(spec.shape[i] for i in paths)
    ground_budget = max(budget // all_paths, math.isqrt(budget) // 4, 1)

    extents = [1] * len(spec.shape)
    _grow(extents, spec.shape, grounds, ground_budget)
    _grow(extents, spec.shape, paths + others, budget)
    return tuple(extents)


def _chunks_per_block(spec: Spec, chunk_shape: Position) -> Position:
    grid = pieces(spec.shape, chunk_shape)

    def arranged(count: int) -> Position:
        extents = [1] * len(grid)
        _grow(extents, grid, range(len(grid))[::-1], count)
        return tuple(extents)

    if spec.output.chunks_per_shard is not None:
        return arranged(spec.output.chunks_per_shard)
    most = min(MAX_CHUNKS_PER_SHARD, _MOST_SHARD_POINTS // math.prod(chunk_shape))
    count = 1
    while (
        count < most
        and math.prod(pieces(grid, arranged(count))) * len(spec.output.variables) > MOST_FILES
    ):
        count = min(most, count + 1 + count // 8)
    return arranged(count)


def _grow(extents: list[int], lengths: Position, order: Sequence[int], budget: int) -> None:
    """Widen dimensions in turn while the product stays within the budget."""
    for i in order:
        extents[i] = _extent(lengths[i], max(1, budget // math.prod(extents)))


def _extent(length: int, most: int) -> int:
    """Zarr pads the last piece to full size, so a few more pieces that fit better can pay."""
    fewest = math.ceil(length / most)

    def cost(extent: int) -> float:
        parts = math.ceil(length / extent)
        return parts * extent / length + _COST_OF_TWICE_THE_PIECES * parts / fewest

    options = range(fewest, min(2 * fewest, fewest + 100) + 1)
    return min((math.ceil(length / parts) for parts in options), key=cost)
