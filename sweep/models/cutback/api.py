"""`sweep.cutback`, `sweep.cutback_grid` and `sweep.fock`."""

from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sweep.core.arguments import checked_arguments, checked_options, checked_quantity
from sweep.core.arrays import ComplexArray
from sweep.core.labelled import broadcast_by_name
from sweep.errors import InputError
from sweep.models.cutback.equations.fock import checked_fock
from sweep.models.cutback.model import MODEL
from sweep.models.cutback.result import Cutback, Dimensions
from sweep.models.propagation.domain import AXES
from sweep.models.propagation.options import SolverOptions

_OPTIONS = {field.name: MODEL.options[field.name] for field in fields(SolverOptions)}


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

    DataArrays of xarray whose dimensions differ broadcast by name, and give DataArrays back.

    Args:
        sigma: ground conductivity, 1e-6 to 1e8 S/m.
        epsilon: relative permittivity of the ground, 1 to 1e4.
        alpha: earth radius over effective earth radius, 0.1 to 2. It is 1/k, so the 4/3 earth
            is 0.75.
        height: ionosphere height, 1e3 to 1e6 m.
        frequency: 1e3 to 3e7 Hz.
        distance: along the ground, 0 to 4e7 m.
        **solver: any of these, each a single value; the first choice is the default.
            `method`: "auto", "contour", "residue", "flat" or "uniform".
            `polarization`: "vertical" or "horizontal".
            `hop`: reflections from the ionosphere, 1 to 20.
            `geometry`: the radius on which the ray is drawn, "effective" or "actual".
            `earth_radius`: 6367e3 m, or 1e6 to 1e8 m.

    Returns:
        An object with `.amplitude` (`|F|`), `.amplitude_db`, `.phase` (rad), the complex `.factor`,
        Fock's `.x` and `.horizon_distance` (m). The first four are NaN outside the method's range.
        ITU-R P.684's antenna factor is `.amplitude / 2`. Multiply two results for the factor of
        a whole path, which a sweep stores as `path_amplitude`. Far beyond the horizon that
        product understates the hop; use `sweep.field` there.

    Raises:
        InputError: naming the argument, its value and the allowed range; also for shapes that do
            not broadcast, and for DataArrays that share a dimension but not its coordinates.

    Example:
        >>> import sweep
        >>> land = sweep.cutback(0.005, 15, 0.75, 70e3, 100e3, [1000e3, 2000e3])
        >>> land.amplitude.round(3)
        array([1.485, 1.063])
    """
    arguments = dict(zip(AXES, (sigma, epsilon, alpha, height, frequency, distance), strict=True))
    inputs, label = checked_arguments(arguments, MODEL.axes)
    shape = np.broadcast_shapes(*(values.shape for values in inputs.values()))
    return Cutback(inputs, _options(solver), Dimensions.of(arguments.values(), label, shape))


def cutback_grid(
    sigma: ArrayLike,
    epsilon: ArrayLike,
    alpha: ArrayLike,
    height: ArrayLike,
    frequency: ArrayLike,
    distance: ArrayLike,
    **solver: Any,
) -> Cutback:
    """`cutback` at every combination of six axes, each a number or a 1-D array.

    Args:
        sigma: ground conductivities, 1e-6 to 1e8 S/m.
        epsilon: relative permittivities of the ground, 1 to 1e4.
        alpha: earth radius over effective earth radius (1/k), 0.1 to 2.
        height: ionosphere heights, 1e3 to 1e6 m.
        frequency: 1e3 to 3e7 Hz.
        distance: along the ground, 0 to 4e7 m.
        **solver: as for `cutback`.

    Returns:
        What `cutback` does, as NumPy arrays with six dimensions in the order of the arguments.
        A number is an axis of length 1.

    Raises:
        InputError: naming the argument, its value and the allowed range; also for an axis of
            more than one dimension.

    Example:
        >>> import sweep
        >>> grid = sweep.cutback_grid([0.005, 5], 15, 0.75, 70e3, [2e4, 5e4, 1e5], [1e6, 2e6])
        >>> grid.phase.shape
        (2, 1, 1, 1, 3, 2)
    """
    axes = {}
    for name, value in zip(AXES, (sigma, epsilon, alpha, height, frequency, distance), strict=True):
        axes[name] = checked_quantity(name, value, MODEL.axes[name])
        if axes[name].ndim > 1:
            raise InputError(
                f"{name} has shape {axes[name].shape}, but an axis of a grid is a number or 1-D. "
                "Use cutback to broadcast arrays."
            )
    crossed = np.meshgrid(*axes.values(), indexing="ij", sparse=True, copy=False)
    return Cutback(dict(zip(axes, crossed, strict=True)), _options(solver), Dimensions())


def fock(x: ArrayLike, q: ArrayLike) -> ComplexArray:
    """The Fock function g(x, q) of equation (11), with the broadcasting of `cutback`.

    Args:
        x: Fock's distance past the horizon, a pure number from −4000 to 4000.
        q: the normalized impedance of any passive surface: Im q ≤ 0, for the time factor
            exp(+iωt). An inductive surface, arg q > −40°, which no homogeneous ground gives,
            needs x ≤ 4.

    Returns:
        The complex g.

    Raises:
        InputError: naming the argument, its value and the allowed range.

    Example:
        >>> import sweep
        >>> print(f"{abs(sweep.fock(0, 0)):.6f}")
        1.399376
    """
    plain, label = broadcast_by_name({"x": x, "q": q})
    g: ComplexArray = label(checked_fock(**plain)[()])
    return g


def _options(solver: dict[str, Any]) -> SolverOptions:
    return SolverOptions(**checked_options(solver, _OPTIONS))
