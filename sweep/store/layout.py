"""How the arrays are cut up.

A *chunk* is what the kernel computes and a reader decodes at a time. A *block* is what one task
writes, as one object per variable: a single chunk, or a Zarr shard of several.
"""

import itertools
import math
import operator
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

Position = tuple[int, ...]
Region = tuple[slice, ...]
Counts = NDArray[np.unsignedinteger[Any]]


def pieces(lengths: Position, steps: Position) -> Position:
    """How many steps cover each length."""
    return tuple(-(-length // step) for length, step in zip(lengths, steps, strict=True))


@dataclass(frozen=True)
class Layout:
    """Blocks are numbered in C order; a chunk is named by its position in the grid of chunks."""

    shape: Position
    chunk_shape: Position
    chunks_per_block: Position

    @cached_property
    def block_shape(self) -> Position:
        return tuple(a * b for a, b in zip(self.chunk_shape, self.chunks_per_block, strict=True))

    @cached_property
    def chunk_grid(self) -> Position:
        return pieces(self.shape, self.chunk_shape)

    @cached_property
    def block_grid(self) -> Position:
        return pieces(self.shape, self.block_shape)

    @property
    def chunk_count(self) -> int:
        return math.prod(self.chunk_grid)

    @property
    def block_count(self) -> int:
        return math.prod(self.block_grid)

    @property
    def slots(self) -> int:
        """The chunks that a block has room for."""
        return math.prod(self.chunks_per_block)

    @property
    def is_sharded(self) -> bool:
        return self.slots > 1

    def block_position(self, block: int) -> Position:
        position = []
        for length in reversed(self.block_grid):
            block, index = divmod(int(block), length)
            position.append(index)
        return tuple(reversed(position))

    def block_name(self, block: int) -> str:
        """Zarr's key with `.` as separator: one folder per variable, not several per chunk."""
        return ".".join(["c", *map(str, self.block_position(block))])

    def block_named(self, name: str) -> int | None:
        """The inverse of `block_name`; None for any other name."""
        prefix, *indices = name.split(".")
        if prefix != "c" or len(indices) != len(self.shape):
            return None
        block = 0
        for text, length in zip(indices, self.block_grid, strict=True):
            if not text.isdecimal() or (index := int(text)) >= length or str(index) != text:
                return None
            block = block * length + index
        return block

    def block_region(self, block: int) -> Region:
        return self._region(self.block_position(block), self.block_shape)

    def chunk_region(self, chunk: Position) -> Region:
        return self._region(chunk, self.chunk_shape)

    def chunks_in(self, block: int) -> Iterator[tuple[int, Position]]:
        """The slot and position of each of the block's chunks that lies inside the array."""
        ranges = [
            range(index * count, (index + 1) * count)
            for index, count in zip(self.block_position(block), self.chunks_per_block, strict=True)
        ]
        for slot, chunk in enumerate(itertools.product(*ranges)):
            if all(map(operator.lt, chunk, self.chunk_grid)):
                yield slot, chunk

    def locate(self, chunk: Position) -> tuple[int, int]:
        """The block that holds a chunk, and its slot there."""
        block = slot = 0
        for index, count, blocks in zip(chunk, self.chunks_per_block, self.block_grid, strict=True):
            position, offset = divmod(int(index), count)
            if not 0 <= position < blocks:
                raise IndexError(f"there is no chunk {chunk} in a grid of {self.chunk_grid}")
            block, slot = block * blocks + position, slot * count + offset
        return block, slot

    @cached_property
    def block_chunks(self) -> Counts:
        """The number of chunks in each block: fewer at the far edges."""
        return _block_volumes(self.chunk_grid, self.chunks_per_block)

    @cached_property
    def block_points(self) -> Counts:
        return _block_volumes(self.shape, self.block_shape)

    def _region(self, position: Position, steps: Position) -> Region:
        return tuple(
            slice(index * step, min((index + 1) * step, length))
            for index, step, length in zip(position, steps, self.shape, strict=True)
        )


def _block_volumes(lengths: Position, steps: Position) -> Counts:
    """In the smallest type that holds them, since there may be millions."""
    dtype = np.min_scalar_type(math.prod(steps))
    extents = [
        np.minimum(step, length - np.arange(0, length, step, dtype=np.int64)).astype(dtype)
        for length, step in zip(lengths, steps, strict=True)
    ]
    volumes: Counts = reduce(np.multiply.outer, extents).ravel()
    return volumes
