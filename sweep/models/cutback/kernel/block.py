"""One block of a mesh, by any method but `flat`."""

import math
from dataclasses import replace

import numpy as np
from numpy.polynomial.chebyshev import chebpts1

from sweep.core.arrays import FloatArray
from sweep.models.cutback.equations.direct import log_direct
from sweep.models.cutback.kernel.table import TABLE, octaves
from sweep.models.propagation.kernel.expansion import Expansion
from sweep.models.propagation.kernel.mesh import Block, Destination
from sweep.models.propagation.kernel.products import (
    SCATTERED_NS,
    by_point,
    fill_from_table,
)
from sweep.models.propagation.kernel.results import has_loops
from sweep.models.propagation.kernel.table import chebyshev_to_powers, values_to_chebyshev

_PANELS = octaves(20)  # enough for any x, as here the last must have an end too
_TERMS = TABLE.x_terms


def fill_block(block: Block, out: Destination) -> None:
    method = block.options.method
    if method in ("contour", "residue"):
        x, log_q = block.factored()
        logs = log_direct(method, x, np.exp(log_q))
        with out.contiguous(logs.shape) as (log_amplitude, phase):
            log_amplitude[...], phase[...] = logs.real, logs.imag
    elif method == "auto" or block.angle.min() >= 0:
        fill_from_table(TABLE, replace(block, options=replace(block.options, method="auto")), out)
    elif _resampling_pays(block) and has_loops():
        _fill_by_resampling(block, out)
    else:
        by_point(TABLE, block, out)


def _fill_by_resampling(block: Block, out: Destination) -> None:
    """Under `uniform` q varies with the path: take a few angles, and interpolate between them."""
    scale = _common_scale(block)
    expansion = Expansion(_PANELS, scale, block.angle, block.shape, out)
    nodes = _PANELS.at(np.arange(len(_PANELS))[expansion.span, None], chebpts1(_TERMS))
    coarse = replace(block, angle=nodes.reshape(1, 1, 1, -1) / scale)
    samples = np.empty((2, *block.shape[:3], nodes.size))
    by_point(TABLE, coarse, Destination(samples, samples, 1))
    # In two products, since their matrices' own product would lose digits.
    chebyshev = samples.reshape(2, -1, _TERMS) @ values_to_chebyshev(_TERMS).T
    real, imaginary = chebyshev @ chebyshev_to_powers(_TERMS).T
    series = (real + 1j * imaginary).reshape(-1, nodes.size)
    rows = np.arange(len(series))
    starts = np.arange(0, nodes.size + 1, _TERMS)[None]
    expansion.fill(rows, series, rows, starts, np.zeros_like(rows))


def _resampling_pays(block: Block) -> bool:
    if block.epsilon.min() < 1.01:
        return False  # the branch point of √(n² − sin²τ) can lie too near real angles
    *rows, paths = block.shape
    span = _PANELS.spanned(_common_scale(block), block.angle)
    spared = paths - 1.2 * _TERMS * (span.stop - span.start)
    return bool(math.prod(rows) * spared * SCATTERED_NS > 400_000 + 30 * block.angle.size)


def _common_scale(block: Block) -> FloatArray:
    """No less than any in the block. A panel ends at cos τ = 1, so no node is past the zenith."""
    return np.array(2.0 ** math.ceil(math.log2(block.scale.max() + 1)) - 1)
