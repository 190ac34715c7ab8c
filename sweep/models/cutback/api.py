"""`sweep.cutback`, `sweep.cutback_grid` and `sweep.fock`."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sweep.core.arrays import ComplexArray, FloatArray
from sweep.errors import InputError
from sweep.models.cutback.equations.fock import checked_fock
from sweep.models.cutback.kernel.evaluate import evaluate_mesh
from sweep.models.cutback.result import Cutback
from sweep.models.propagation.checks import check_shapes, checked_options, checked_quantity
from sweep.models.propagation.domain import DOMAIN


def cutback(
    sigma: ArrayLike,
    epsilon: ArrayLike,
    alpha: ArrayLike,
    height: ArrayLike,
    frequency: ArrayLike,
    distance: ArrayLike,
    **solver: Any,
) -> Cutback:
    """The cut-back factor F of one terminal, with NumPy broadcasting.

    Args:
        sigma: ground conductivity, 1e-6 to 1e8 S/m.
        epsilon: relative permittivity of the ground, 1 to 1e4.
        alpha: earth radius over effective earth radius, 0.1 to 2.
        height: ionosphere height, 1e3 to 1e6 m.
        frequency: 1e3 to 3e7 Hz.
        distance: along the ground, 0 to 4e7 m.
        **solver: `method`, `polarization`, `hop`, `geometry` and `earth_radius` (m).

    Returns:
        An object with `.amplitude`, `.amplitude_db`, `.phase`, the complex `.factor`, `.x` and
        `.horizon_distance`. The first four are NaN outside the method's range. Multiply two
        results for the factor of a whole path. ITU-R P.684's antenna factor is `.amplitude / 2`.

    Raises:
        InputError: naming the argument, its value and the allowed range.
    """
    inputs = _checked(sigma, epsilon, alpha, height, frequency, distance)
    check_shapes(inputs)
    return _solve(inputs, solver)


def cutback_grid(
    sigma: ArrayLike,
    epsilon: ArrayLike,
    alpha: ArrayLike,
    height: ArrayLike,
    frequency: ArrayLike,
    distance: ArrayLike,
    **solver: Any,
) -> Cutback:
    """`cutback` at every combination of six 1-D axes. A scalar is an axis of length 1.

    The result has six dimensions, in the order of the arguments.
    """
    axes = _checked(sigma, epsilon, alpha, height, frequency, distance)
    for name, axis in axes.items():
        if axis.ndim > 1:
            raise InputError(
                f"{name} has shape {axis.shape}, but an axis of a grid is a number or 1-D. "
                "Use cutback to broadcast arrays."
            )
    crossed = np.meshgrid(*axes.values(), indexing="ij", sparse=True, copy=False)
    return _solve(dict(zip(axes, crossed, strict=True)), solver)


def fock(x: ArrayLike, q: ArrayLike) -> ComplexArray:
    """The Fock function g(x, q) of equation (11), with NumPy broadcasting.

    It takes any passive surface, Im q ≤ 0, and |x| ≤ 4000. An inductive surface, arg q > −40°,
    which no homogeneous ground gives, needs x ≤ 4. Anything else raises `InputError`.
    """
    return checked_fock(x, q)[()]


def _checked(*values: ArrayLike) -> dict[str, FloatArray]:
    return {
        name: checked_quantity(name, value, quantity)
        for (name, quantity), value in zip(DOMAIN.items(), values, strict=True)
    }


def _solve(inputs: dict[str, FloatArray], solver: dict[str, Any]) -> Cutback:
    options = checked_options(solver)
    with np.errstate(under="ignore"):
        return Cutback(evaluate_mesh(**inputs, options=options), inputs, options)
