"""Chunk and shard shapes. They depend on the sweep and its cost, never on where it runs."""

import math
from collections.abc import Sequence

from sweep.core.spec import MAX_CHUNK_POINTS, MAX_CHUNKS_PER_SHARD, Spec
from sweep.errors import InputError
from sweep.store.layout import Layout, Position, pieces

MOST_FILES = 100_000  # past this, shards are chosen by default
MOST_BLOCKS = 10_000_000  # the driver holds a ledger row for each

# A shard is lost whole when its worker dies, so the planner keeps it small.
_MOST_SHARD_POINTS = 256_000_000
_MOST_SHARD_SECONDS = 60
# Enough chunks for many workers, each long beside its writing and short beside a night.
_WANTED_CHUNKS = 256
_CHUNK_SECONDS = (0.2, 10.0)
_FEWEST_CHUNKS = 64  # the few calls that were timed may have been the quick ones
_COST_OF_TWICE_THE_PIECES = 0.1  # as a share of padding


def plan_layout(spec: Spec, seconds_per_point: float | None = None) -> Layout:
    """`seconds_per_point` is the measured cost of a solver that cannot estimate its own."""
    points = spec.output.chunk_points
    if seconds_per_point:
        shortest, longest = _CHUNK_SECONDS
        seconds = min(max(spec.points * seconds_per_point / _WANTED_CHUNKS, shortest), longest)
        fewest = math.ceil(4 * spec.points / MOST_BLOCKS)
        timed = min(int(seconds / seconds_per_point), math.ceil(spec.points / _FEWEST_CHUNKS))
        points = min(points, max(timed, fewest))
    chunk_shape = plan_chunk_shape(spec, points)
    seconds = math.prod(chunk_shape) * (seconds_per_point or expected_cost(spec, chunk_shape) or 0)
    layout = Layout(spec.shape, chunk_shape, _chunks_per_block(spec, chunk_shape, seconds))
    if layout.block_count > MOST_BLOCKS:
        raise InputError(
            f"This sweep would take {layout.block_count:,} tasks, and {MOST_BLOCKS:,} are allowed. "
            "Raise output.chunk_points or output.chunks_per_shard, or split the sweep."
        )
    return layout


def plan_chunk_shape(spec: Spec, points: int) -> Position:
    """The solver says which dimensions to widen first, unless `[output] chunks` fixes them."""
    fixed = {name: min(length, spec.sizes[name]) for name, length in spec.output.chunks.items()}
    if (size := math.prod(fixed.values())) > MAX_CHUNK_POINTS:
        raise InputError(
            f"output.chunks makes a chunk of {size:,} points, and {MAX_CHUNK_POINTS:,} are "
            "allowed. Give smaller lengths."
        )
    # The other dimensions are planned as if the fixed ones had one value.
    lengths = tuple(1 if name in fixed else length for name, length in spec.sizes.items())
    axes = [
        {name: values[:length] for name, values in dimension.coordinates.items()}
        for dimension, length in zip(spec.dimensions, lengths, strict=True)
    ]
    extents, budget = [1] * len(lengths), max(1, points // size)
    for stage in spec.require_solver().chunk_stages(
        axes, spec.options, spec.output.variables, budget
    ):
        _grow(extents, lengths, stage.positions, min(stage.points, budget))
    return tuple(fixed.get(name, extent) for name, extent in zip(spec.sizes, extents, strict=True))


def expected_cost(spec: Spec, chunk_shape: Position) -> float | None:
    """Seconds for a point by the solver's own estimate, in a chunk from the middle of the sweep."""
    starts = [
        (length - extent) // 2 for length, extent in zip(spec.shape, chunk_shape, strict=True)
    ]
    region = tuple(slice(start, start + n) for start, n in zip(starts, chunk_shape, strict=True))
    inputs = spec.inputs(spec.mesh(region))
    seconds = spec.require_solver().seconds(inputs, spec.options, spec.output.variables)
    return None if seconds is None else seconds / math.prod(chunk_shape)


def _chunks_per_block(spec: Spec, chunk_shape: Position, chunk_seconds: float) -> Position:
    grid = pieces(spec.shape, chunk_shape)

    def arranged(count: int) -> Position:
        extents = [1] * len(grid)
        _grow(extents, grid, range(len(grid))[::-1], count)
        return tuple(extents)

    if spec.output.chunks_per_shard is not None:
        return arranged(spec.output.chunks_per_shard)
    most = min(
        MAX_CHUNKS_PER_SHARD,
        _MOST_SHARD_POINTS // math.prod(chunk_shape),
        int(_MOST_SHARD_SECONDS / max(chunk_seconds, 1e-9)),
    )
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
        most = max(1, budget // (math.prod(extents) // extents[i]))
        extents[i] = max(extents[i], _extent(lengths[i], most))


def _extent(length: int, most: int) -> int:
    """Zarr pads the last piece to full size, so a few more pieces that fit better can pay."""
    fewest = math.ceil(length / most)

    def cost(extent: int) -> float:
        parts = math.ceil(length / extent)
        return parts * extent / length + _COST_OF_TWICE_THE_PIECES * parts / fewest

    options = range(fewest, min(2 * fewest, fewest + 100) + 1)
    return min((math.ceil(length / parts) for parts in options), key=cost)
