"""g(x, q) for any passive surface: from the table where it reaches, and directly elsewhere."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sweep.core.arguments import as_numbers, check_shapes, checked_quantity, first_of
from sweep.core.arrays import ComplexArray, FloatArray
from sweep.core.quantities import Axis
from sweep.errors import InputError
from sweep.models.cutback.equations import contour
from sweep.models.cutback.equations.direct import log_direct
from sweep.models.cutback.kernel.evaluate import in_table, log_fock
from sweep.models.propagation.options import Method

_X = Axis(low=-4000.0, high=4000.0)
_MAX_Q = 1e100
_ALLOWED_Q = f"numbers with Im q ≤ 0 and |q| ≤ {_MAX_Q:g}"


def checked_fock(x: ArrayLike, q: ArrayLike) -> ComplexArray:
    xs = checked_quantity("x", x, _X)
    qs = as_numbers("q", q, np.complex128, _ALLOWED_Q)
    check_shapes({"x": xs, "q": qs})
    with np.errstate(all="ignore"):
        size = np.abs(qs)
        wrong = ~((size <= _MAX_Q) & (qs.imag <= 1e-15 * size))
    if wrong.any():
        raise InputError(
            f"{first_of('q', qs, wrong)} is outside the range: give {_ALLOWED_Q}. The time factor "
            "is exp(+iωt): for a q in the exp(−iωt) convention, conjugate q and the result."
        )
    xs, qs = np.broadcast_arrays(xs, qs)
    outside = ~in_table(xs, qs)
    beyond = xs > contour.MAX_X_INDUCTIVE
    if (wrong := outside & beyond & (qs.real > 0)).any():
        raise InputError(
            f"{first_of('q', qs, wrong)} is an inductive surface (arg q > −40°), which needs "
            f"x ≤ {contour.MAX_X_INDUCTIVE:g}, but {first_of('x', xs, wrong)}."
        )
    with np.errstate(under="ignore"):
        log_amplitude, phase = log_fock(xs, qs)
        logs = np.asarray(log_amplitude + 1j * phase)
        direct: dict[Method, NDArray[np.bool_]] = {
            "contour": outside & ~beyond,
            "residue": outside & beyond,
        }
        for method, chosen in direct.items():
            logs[chosen] = log_direct(method, xs[chosen][:, None], qs[chosen][:, None]).ravel()
        return np.asarray(np.exp(logs) * np.exp(1j * _lit_phase(xs)))


def _lit_phase(x: FloatArray) -> FloatArray:
    """x³/3 modulo 2π where x < 0. It reaches 2e10, so it is reduced in extended precision."""
    lit = np.minimum(x, 0).astype(np.longdouble)
    return np.asarray(np.fmod(lit * lit * lit / 3, 8 * np.arctan(np.longdouble(1))), np.float64)
