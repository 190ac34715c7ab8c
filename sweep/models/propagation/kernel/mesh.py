"""Finds what the points of a mesh share, and walks it in blocks."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sweep.core.arrays import ComplexArray, FloatArray, IndexArray, Region, aligned, part, slabs
from sweep.models.propagation.domain import Logs
from sweep.models.propagation.kernel.blas import one_blas_thread
from sweep.models.propagation.kernel.results import result_array
from sweep.models.propagation.kernel.scattered import BATCH
from sweep.models.propagation.options import SolverOptions
from sweep.models.propagation.variables import fock_log_q, fock_scale

_BLOCK_POINTS = 2**20
_BLOCK_PATHS = 2**13

# The role of a dimension, which is also its place in a `Block`.
_CASE, _FREQUENCY, _GROUND, _PATH = range(4)


@dataclass(frozen=True)
class Block:
    """Arrays that broadcast to [case, frequency, ground, path], with x = scale · angle.

    The angle varies with case and path alone, the scale with case and frequency alone.
    """

    sigma: FloatArray
    epsilon: FloatArray
    frequency: FloatArray
    scale: FloatArray
    angle: FloatArray
    options: SolverOptions

    @property
    def _arrays(self) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray, FloatArray]:
        return self.sigma, self.epsilon, self.frequency, self.scale, self.angle

    @cached_property
    def shape(self) -> tuple[int, ...]:
        return np.broadcast(*self._arrays).shape

    def within(self, region: Region) -> "Block":
        sigma, epsilon, frequency, scale, angle = (part(a, region) for a in self._arrays)
        return Block(sigma, epsilon, frequency, scale, angle, self.options)

    def x(self) -> FloatArray:
        return self.scale * self.angle

    def log_q(self) -> ComplexArray:
        return fock_log_q(*self._arrays, self.options)

    def factored(self) -> tuple[FloatArray, ComplexArray]:
        """x as [group, path] and ln q as [group, ground], where q does not vary with the path."""
        cases, frequencies, grounds, paths = self.shape
        x = np.broadcast_to(self.x(), (cases, frequencies, 1, paths))
        log_q = np.broadcast_to(self.log_q(), (cases, frequencies, grounds, 1))
        return x.reshape(-1, paths), log_q.reshape(-1, grounds)


@dataclass(frozen=True)
class Destination:
    """Where a block's two results go. A row is one case, frequency and ground."""

    whole: FloatArray  # C-contiguous, with the two results along its first dimension
    view: FloatArray  # the block's part of `whole`, with the dimensions of paths last
    path_dimensions: int

    def offsets(self) -> tuple[IndexArray, IndexArray]:
        """Of each row and of each path. Their sum is a point's flat index in either result."""
        start = (self.view.ctypes.data - self.whole.ctypes.data) // 8
        steps = [
            np.arange(length) * (stride // 8)
            for length, stride in zip(self.view.shape[1:], self.view.strides[1:], strict=True)
        ]
        split = len(steps) - self.path_dimensions
        return _all_sums(start, steps[:split]), _all_sums(0, steps[split:])

    @contextmanager
    def contiguous(self, shape: tuple[int, ...]) -> Iterator[Logs]:
        """Two C-contiguous arrays to fill, which are copied home if they have to be."""
        in_place = self.view[0].flags.c_contiguous
        first, second = self.view if in_place else result_array(self.view.shape)
        yield first.reshape(shape), second.reshape(shape)
        if not in_place:
            self.view[0], self.view[1] = first, second


@one_blas_thread()
def log_mesh(
    fill: Callable[[Block, Destination], None],
    angle_of: Callable[..., FloatArray],
    inputs: Sequence[FloatArray],
    options: SolverOptions,
) -> Logs:
    """A logarithm's two parts in the inputs' broadcast shape, from `fill` on each block.

    `inputs` are σ, ε₂, f, α and then whatever else `angle_of(α, ...)` needs to give x/m.
    """
    shape, arrays = aligned(*inputs)
    whole = result_array((2, *(shape or (1,))))
    roles = [_role(*(n != 1 for n in ns)) for ns in zip(*(a.shape for a in arrays), strict=True)]
    order = np.argsort(roles, kind="stable")
    roles.sort()
    arrays = [array.transpose(order) for array in arrays]
    ordered = whole.transpose(0, *(order + 1))

    for region in _regions(ordered.shape[1:], roles):
        view = ordered[:, *region]
        sigma, epsilon, frequency, alpha, *paths = (part(array, region) for array in arrays)
        scale, angle = fock_scale(alpha, frequency, options), angle_of(alpha, *paths)
        sigma, epsilon, frequency, scale, angle = (
            _merged(array, view.shape[1:], roles)
            for array in (sigma, epsilon, frequency, scale, angle)
        )
        block = Block(sigma, epsilon, frequency, scale, angle, options)
        fill(block, Destination(whole, view, roles.count(_PATH)))
    return whole[0].reshape(shape), whole[1].reshape(shape)


def _role(sigma: bool, epsilon: bool, frequency: bool, alpha: bool, *paths: bool) -> int:
    """The role of a dimension, from which inputs vary along it."""
    if alpha or any(paths):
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


def _merged(array: FloatArray, shape: tuple[int, ...], roles: list[int]) -> FloatArray:
    """`array` with one dimension for each role, of length 1 where it does not vary."""
    varies = {role for role, n in zip(roles, array.shape, strict=True) if n > 1}
    full = [n if role in varies else 1 for role, n in zip(roles, shape, strict=True)]
    lengths = [1, 1, 1, 1]
    for role, n in zip(roles, full, strict=True):
        lengths[role] *= n
    if array.size < math.prod(full):
        array = np.broadcast_to(array, full)
    return array.reshape(lengths)


def _all_sums(start: int, steps: Sequence[IndexArray]) -> IndexArray:
    sums = np.array([start])
    for step in steps:
        sums = (sums[:, None] + step).ravel()
    return sums
