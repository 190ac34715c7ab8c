"""The grid path: finds what the points of a mesh share, and walks it in blocks."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from sweep.core.arrays import FloatArray, Region, aligned, part, slabs
from sweep.models.cutback.kernel.block import Block, fill_block
from sweep.models.cutback.kernel.memory import result_array
from sweep.models.cutback.kernel.scattered import BATCH
from sweep.models.propagation.blas import one_blas_thread
from sweep.models.propagation.domain import Logs
from sweep.models.propagation.options import SolverOptions
from sweep.models.propagation.variables import fock_angle, fock_scale

_BLOCK_POINTS = 2**20
_BLOCK_PATHS = 2**13

# The role of a dimension, which is also its place in a `Block`.
_CASE, _FREQUENCY, _GROUND, _PATH = range(4)


@one_blas_thread()
def log_mesh(inputs: Sequence[FloatArray], options: SolverOptions) -> Logs:
    """ln|g| and Δ for the six inputs, in their broadcast shape."""
    shape, arrays = aligned(*inputs)
    results = result_array(shape or (1,)), result_array(shape or (1,))
    roles = [_role(*(n != 1 for n in ns)) for ns in zip(*(a.shape for a in arrays), strict=True)]
    order = np.argsort(roles, kind="stable")
    roles.sort()
    arrays = [array.transpose(order) for array in arrays]
    views = [result.transpose(order) for result in results]

    for region in _regions(views[0].shape, roles):
        first, second = (view[region] for view in views)
        block = _block([part(array, region) for array in arrays], first.shape, roles, options)
        if first.flags.c_contiguous:
            fill_block(block, (first.reshape(block.shape), second.reshape(block.shape)))
        else:
            room = result_array((2, *block.shape))
            fill_block(block, (room[0], room[1]))
            first[...], second[...] = room.reshape(2, *first.shape)
            del room  # so that the next block can have its memory
    return results[0].reshape(shape), results[1].reshape(shape)


def _role(
    sigma: bool, epsilon: bool, alpha: bool, height: bool, frequency: bool, distance: bool
) -> int:
    """The role of a dimension, from which inputs vary along it."""
    if alpha or height or distance:
        return _CASE if sigma or epsilon or alpha or frequency else _PATH
    return _FREQUENCY if frequency else _GROUND


def _regions(shape: tuple[int, ...], roles: list[int]) -> Iterator[Region]:
    """Blocks with many rows and many paths both, as the cost of each is spread over the other."""
    split = len(shape) - roles.count(_PATH)
    rows = max(math.prod(shape[:split]), 1)
    for paths in slabs(shape[split:], min(max(_BLOCK_PATHS, _BLOCK_POINTS // rows), BATCH)):
        width = math.prod(span.stop - span.start for span in paths)
        for others in slabs(shape[:split], min(_BLOCK_POINTS // width, BATCH)):
            yield others + paths


def _block(
    inputs: list[FloatArray], shape: tuple[int, ...], roles: list[int], options: SolverOptions
) -> Block:
    def merged(array: FloatArray) -> FloatArray:
        """`array` with one dimension for each role, of length 1 where it does not vary."""
        varies = {role for role, n in zip(roles, array.shape, strict=True) if n > 1}
        full = [n if role in varies else 1 for role, n in zip(roles, shape, strict=True)]
        lengths = [1, 1, 1, 1]
        for role, n in zip(roles, full, strict=True):
            lengths[role] *= n
        return (array if array.size == math.prod(full) else np.broadcast_to(array, full)).reshape(
            lengths
        )

    sigma, epsilon, alpha, height, frequency, distance = inputs
    scale = fock_scale(alpha, frequency, options)
    angle = fock_angle(alpha, height, distance, options)
    return Block(
        merged(sigma), merged(epsilon), merged(frequency), merged(scale), merged(angle), options
    )
