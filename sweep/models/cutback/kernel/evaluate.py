"""ln|F| and Δ over arrays. Nothing here checks its input."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep.core.arrays import ComplexArray, FloatArray, aligned, part, slabs
from sweep.models.cutback.equations import contour, residue
from sweep.models.cutback.equations.direct import log_direct
from sweep.models.cutback.equations.flat import lit_cosine, log_flat
from sweep.models.cutback.kernel.block import fill_block
from sweep.models.cutback.kernel.table import TABLE
from sweep.models.propagation.domain import Logs
from sweep.models.propagation.kernel.blas import one_blas_thread
from sweep.models.propagation.kernel.mesh import log_mesh
from sweep.models.propagation.kernel.results import WORTH_COMPILING, has_loops
from sweep.models.propagation.kernel.scattered import BATCH, log_scattered
from sweep.models.propagation.options import SolverOptions
from sweep.models.propagation.variables import fock_angle, fock_log_q, fock_scale


def evaluate_points(
    sigma: FloatArray,
    epsilon: FloatArray,
    alpha: FloatArray,
    height: FloatArray,
    frequency: FloatArray,
    distance: FloatArray,
    options: SolverOptions,
) -> Logs:
    """ln|F| and Δ in the broadcast shape, each point on its own; NaN outside the method's range."""
    function = partial(log_flat if options.method == "flat" else _at_points, options=options)
    return _in_batches(function, sigma, epsilon, alpha, height, frequency, distance)


def evaluate_mesh(
    sigma: FloatArray,
    epsilon: FloatArray,
    alpha: FloatArray,
    height: FloatArray,
    frequency: FloatArray,
    distance: FloatArray,
    options: SolverOptions,
) -> Logs:
    """As `evaluate_points`, but sharing the work wherever the inputs broadcast."""
    if options.method == "flat":
        return evaluate_points(sigma, epsilon, alpha, height, frequency, distance, options)
    inputs = sigma, epsilon, frequency, alpha, height, distance
    return log_mesh(fill_block, partial(fock_angle, options=options), inputs, options)


def load(points: int) -> None:
    """Read the table, and compile the loops that most grids of this size need."""
    _ = TABLE.packed
    if points >= WORTH_COMPILING and has_loops():
        from sweep.models.propagation.kernel.loops import exponential_loop, polynomial_loop

        polynomial_loop(reorder=False)
        exponential_loop()


def log_fock(x: FloatArray, q: ComplexArray) -> Logs:
    """ln|g| and Δ in the broadcast shape; NaN where `in_table` is false."""
    return _in_batches(_fock_at_points, np.asarray(x, np.float64), np.asarray(q, np.complex128))


def in_table(x: FloatArray, q: ComplexArray) -> NDArray[np.bool_]:
    """Whether x ≥ −4095, and q is 0 or −165° ≤ arg q ≤ −40°."""
    low, high, least_x = TABLE.tiles.min_arg, TABLE.tiles.max_arg, TABLE.panels.edges[0]
    off_centre = np.abs(np.angle(q) - (low + high) / 2)
    in_wedge = (q == 0) | (off_centre <= (high - low) / 2 + 1e-12)
    inside: NDArray[np.bool_] = in_wedge & (x >= least_x) & np.isfinite(x) & np.isfinite(q)
    return inside


def in_range(
    alpha: FloatArray,
    height: FloatArray,
    frequency: FloatArray,
    distance: FloatArray,
    options: SolverOptions,
) -> NDArray[np.bool_]:
    """False where the method gives NaN."""
    x = fock_scale(alpha, frequency, options) * fock_angle(alpha, height, distance, options)
    inside = np.ones(np.shape(x), bool)
    if options.method == "contour":
        inside &= x <= contour.MAX_X
    elif options.method == "residue":
        inside &= x >= residue.MIN_X
    elif options.method == "flat":
        inside &= ~np.isnan(lit_cosine(alpha, height, distance, options))
    return inside


@one_blas_thread()
def _in_batches(function: Callable[..., Logs], *inputs: NDArray[Any]) -> Logs:
    shape, arrays = aligned(*inputs)
    log_amplitude, phase = np.empty(shape or 1), np.empty(shape or 1)
    for region in slabs(phase.shape, BATCH):
        log_amplitude[region], phase[region] = function(*(part(a, region) for a in arrays))
    return log_amplitude.reshape(shape), phase.reshape(shape)


def _at_points(*inputs: FloatArray, options: SolverOptions) -> Logs:
    sigma, epsilon, alpha, height, frequency, distance = inputs
    scale = fock_scale(alpha, frequency, options)
    angle = fock_angle(alpha, height, distance, options)
    log_q = fock_log_q(sigma, epsilon, frequency, scale, angle, options)
    x, log_q = np.broadcast_arrays(scale * angle, log_q)
    if options.method in ("contour", "residue"):
        logs = log_direct(options.method, x.reshape(-1, 1), np.exp(log_q).reshape(-1, 1))
    else:
        logs = log_scattered(TABLE, x.ravel(), log_q.ravel())
    return logs.real.reshape(x.shape), logs.imag.reshape(x.shape)


def _fock_at_points(x: FloatArray, q: ComplexArray) -> Logs:
    inside = in_table(x, q)
    x, q = np.where(inside, x, 0), np.where(inside, q, 0)
    log_q = np.log(np.maximum(np.abs(q), 1e-30)) + 1j * np.angle(q)
    logs = log_scattered(TABLE, x.ravel(), log_q.ravel()).reshape(x.shape)
    return np.where(inside, logs.real, np.nan), np.where(inside, logs.imag, np.nan)
