"""One block of a mesh, and the choice of the cheapest way through it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from sweep.core.arrays import ComplexArray, FloatArray, Region, part, slabs
from sweep.models.cutback.equations.direct import log_direct
from sweep.models.cutback.kernel.expansion import expand_panels
from sweep.models.cutback.kernel.panels import ALL_OCTAVES, X_TERMS, locate_x, panels_spanned, x_at
from sweep.models.cutback.kernel.products import SCATTERED_NS, cheapest_product
from sweep.models.cutback.kernel.scattered import BATCH, log_scattered
from sweep.models.propagation.domain import Logs
from sweep.models.propagation.options import SolverOptions
from sweep.models.propagation.variables import fock_log_q

_NODES = chebpts1(X_TERMS)
_VALUES_TO_CHEBYSHEV = chebvander(_NODES, X_TERMS - 1).T * 2 / X_TERMS
_VALUES_TO_CHEBYSHEV[0] /= 2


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


def fill_block(block: Block, out: Logs) -> None:
    """Write ln|g| and Δ to two C-contiguous arrays of the block's shape."""
    method = block.options.method
    if method in ("contour", "residue"):
        x, log_q = block.factored()
        logs = log_direct(method, x, np.exp(log_q)).reshape(block.shape)
        out[0][...], out[1][...] = logs.real, logs.imag
        return
    if method == "uniform" and block.angle.min() >= 0:
        block = replace(block, options=replace(block.options, method="auto"))
    if not _resampling_pays(block):
        _fill_from_table(block, out)
        return
    for case in range(block.shape[0]):
        region = (slice(case, case + 1), *[slice(None)] * 3)
        _fill_by_resampling(block.within(region), (out[0][case], out[1][case]))


def _fill_from_table(block: Block, out: Logs) -> None:
    cases, frequencies, grounds, paths = block.shape
    product, nanoseconds = cheapest_product(grounds, paths, _panel_count(block))
    if block.options.method == "auto" and nanoseconds < SCATTERED_NS:
        shape = cases * frequencies, grounds, paths
        product(*block.factored(), (out[0].reshape(shape), out[1].reshape(shape)))
        return
    for region in slabs(block.shape, BATCH):
        batch = block.within(region)
        x, log_q = np.broadcast_arrays(batch.x(), batch.log_q())
        logs = log_scattered(x.ravel(), log_q.ravel()).reshape(x.shape)
        out[0][region], out[1][region] = logs.real, logs.imag


def _fill_by_resampling(block: Block, out: Logs) -> None:
    """Take one case from the table at a few angles, and interpolate to all of its paths.

    Panels that suit the highest frequency suit the lower ones, so every frequency and ground is a
    row of the same matrix product.
    """
    # With this scale a panel ends at cos τ = 1, so that no node lies past the zenith.
    scale = 2.0 ** math.ceil(math.log2(block.scale.max() + 1)) - 1
    panels, places = locate_x(scale * block.angle.ravel(), ALL_OCTAVES)
    used = np.flatnonzero(np.bincount(panels))
    coarse = replace(block, angle=x_at(used[:, None], _NODES).reshape(1, 1, 1, -1) / scale)
    samples = np.empty((2, *coarse.shape))
    _fill_from_table(coarse, (samples[0], samples[1]))

    parts = samples.reshape(2, -1, len(used), X_TERMS)
    weights = _VALUES_TO_CHEBYSHEV.T @ chebvander(places, X_TERMS - 1).T
    rows = out[0].reshape(-1, len(places)), out[1].reshape(-1, len(places))
    expand_panels(parts, np.searchsorted(used, panels), weights, rows)


def _resampling_pays(block: Block) -> bool:
    _, frequencies, grounds, paths = block.shape
    if paths < 2 * X_TERMS:
        return False
    panels = _panel_count(block) + 1
    nodes = panels * X_TERMS
    direct = sampled = SCATTERED_NS
    if block.options.method == "auto":
        direct = min(direct, cheapest_product(grounds, paths, panels)[1])
        sampled = min(sampled, cheapest_product(grounds, nodes, panels)[1])
    elif block.epsilon.min() < 1.01:
        return False  # the branch point of √(n² − sin²τ) can lie too near real angles
    per_row = paths * (direct - 3) - nodes * sampled
    return frequencies * grounds * per_row > 400_000 + 60 * paths


def _panel_count(block: Block) -> int:
    ends = np.array([block.angle.min(), block.angle.max()])
    return len(panels_spanned(np.outer([block.scale.min(), block.scale.max()], ends)))
