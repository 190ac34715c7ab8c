"""Stored values against fresh ones, by other roads than wrote them.

The values are read by zarr-python, as users' programs read them, and recomputed on the scattered
path. That finds what no checksum can: a wrong value that was written faithfully.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import zarr
from numpy.typing import NDArray

from sweep.campaign.values import DECIBELS_PER_NEPER, point_values
from sweep.core.arrays import FloatArray
from sweep.store.layout import Position
from sweep.store.reader import Store

_MOST_CHUNKS = 64
_POINTS_PER_CHUNK = 64
# Two ways of computing, and for a path two terminals, each good to 1e-9.
_ACCURACY = 4e-9


def recompute_sample(store: Store, blocks: Sequence[int]) -> tuple[int, list[tuple[int, str]]]:
    """The number of points compared, and each block that differs, with how."""
    random = np.random.default_rng()
    chosen = random.choice(blocks, min(len(blocks), _MOST_CHUNKS), replace=False).tolist()
    mismatches = []
    for block in chosen:
        chunks = [chunk for _, chunk in store.layout.chunks_in(block)]
        if problem := _mismatch(store, chunks[random.integers(len(chunks))], random):
            mismatches.append((block, f"{store.layout.block_name(block)}: {problem}"))
    return len(chosen) * _POINTS_PER_CHUNK, mismatches


def _mismatch(store: Store, chunk: Position, random: np.random.Generator) -> str:
    region = store.layout.chunk_region(chunk)
    inside = tuple(random.integers(s.stop - s.start, size=_POINTS_PER_CHUNK) for s in region)
    points = {
        axis: values[span][index]
        for dimension, span, index in zip(store.spec.dimensions, region, inside, strict=True)
        for axis, values in dimension.coordinates.items()
    }
    for variable, fresh in point_values(store.spec, points).items():
        array = zarr.open_array(store.backend.zarr_store(), path=variable, mode="r", zarr_format=3)
        stored = np.asarray(array[region])[inside]
        wrong = np.flatnonzero(~_agree(variable, stored, fresh))
        if len(wrong):
            i = wrong[0]
            return f"{variable} is {stored[i]:.12g} where the solver gives {fresh[i]:.12g}"
    return ""


def _agree(variable: str, stored: NDArray[Any], fresh: FloatArray) -> NDArray[np.bool_]:
    number = np.finfo(stored.dtype)
    relative, absolute = float(number.eps) + 4e-12, _ACCURACY
    if variable.endswith("amplitude"):
        relative, absolute = relative + _ACCURACY, float(number.tiny)
    elif variable.endswith("_db"):
        absolute *= DECIBELS_PER_NEPER
    return np.asarray(np.isclose(stored, fresh, relative, absolute, equal_nan=True))
