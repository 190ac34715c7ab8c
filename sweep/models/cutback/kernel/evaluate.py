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
from sweep.models.cutback.kernel.mesh import log_mesh
from sweep.models.cutback.kernel.panels import MIN_X
from sweep.models.cutback.kernel.scattered import BATCH, log_scattered
from sweep.models.cutback.kernel.tiles import MAX_ARG, MIN_ARG
from sweep.models.propagation.blas import one_blas_thread
from sweep.models.propagation.domain import Logs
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
    inputs = sigma, epsilon, alpha, height, frequency, distance
    if options.method == "flat":
        return evaluate_points(*inputs, options)
    return log_mesh(inputs, options)


def log_fock(x: FloatArray, q: ComplexArray) -> Logs:
    """ln|g| and Δ in the broadcast shape; NaN where `in_table` is false."""
    return _in_batches(_fock_at_points, np.asarray(x, np.float64), np.asarray(q, np.complex128))


def in_table(x: FloatArray, q: ComplexArray) -> NDArray[np.bool_]:
    """Whether x ≥ −4095, and q is 0 or −165° ≤ arg q ≤ −40°."""
    off_centre = np.abs(np.angle(q) - (MIN_ARG + MAX_ARG) / 2)
    in_wedge = (q == 0) | (off_centre <= (MAX_ARG - MIN_ARG) / 2 + 1e-12)
    inside: NDArray[np.bool_] = in_wedge & (x >= MIN_X) & np.isfinite(x) & np.isfinite(q)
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
        logs = log_scattered(x.ravel(), log_q.ravel())
    return logs.real.reshape(x.shape), logs.imag.reshape(x.shape)


def _fock_at_points(x: FloatArray, q: ComplexArray) -> Logs:
    inside = in_table(x, q)
    x, q = np.where(inside, x, 0), np.where(inside, q, 0)
    log_q = np.log(np.maximum(np.abs(q), 1e-30)) + 1j * np.angle(q)
    logs = log_scattered(x.ravel(), log_q.ravel()).reshape(x.shape)
    return np.where(inside, logs.real, np.nan), np.where(inside, logs.imag, np.nan)
