"""What `cutback` and `cutback_grid` return."""

import operator
import sys
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sweep.core.arguments import check_shapes
from sweep.core.arrays import DECIBELS_PER_NEPER, ComplexArray, FloatArray
from sweep.core.labelled import Labeller, unlabelled
from sweep.errors import InputError
from sweep.models.cutback.kernel.evaluate import evaluate_mesh
from sweep.models.propagation.domain import Logs
from sweep.models.propagation.geometry import angle_past_horizon, horizon_distance
from sweep.models.propagation.kernel.results import exponential, result_array
from sweep.models.propagation.options import SolverOptions
from sweep.models.propagation.variables import fock_angle, fock_scale


class Dimensions(NamedTuple):
    """The names of a result's dimensions. A product needs them even where the result is plain."""

    template: Any = None  # a DataArray of the result's shape
    shown: bool = False

    @classmethod
    def of(cls, arguments: Iterable[Any], label: Labeller, shape: tuple[int, ...]) -> "Dimensions":
        nothing = np.broadcast_to(0.0, shape)
        if label is not unlabelled:
            return cls(label(nothing), shown=True)
        xarray = sys.modules.get("xarray")
        for value in arguments:
            if xarray and shape and isinstance(value, xarray.DataArray) and value.shape == shape:
                return cls(xarray.DataArray(nothing, value.coords, value.dims))
        return cls()

    def named(self, values: NDArray[Any]) -> Any:
        return values if self.template is None else self.template.copy(deep=False, data=values)

    def show(self, values: NDArray[Any]) -> Any:
        return self.named(values) if self.shown else values[()]


class Factor:
    """A complex factor F. It is held as a logarithm, so the deepest shadow keeps its digits.

    Attributes are arrays of one shape: scalars for scalar input, and DataArrays where the input
    was broadcast by name. The product of two is the factor of a path with one at each end:
    amplitudes multiply and phases add. Far beyond the horizon that product understates the hop,
    by 5 to 10 dB at 3000 km; use `sweep.field` there.

    Example:
        >>> import sweep
        >>> land = sweep.cutback(0.005, 15, 0.75, 70e3, 100e3, 1000e3)
        >>> sea = sweep.cutback(5, 80, 0.75, 70e3, 100e3, 1000e3)
        >>> print(f"{(land * sea).amplitude:.2f} = {land.amplitude:.2f} × {sea.amplitude:.2f}")
        2.86 = 1.49 × 1.92
    """

    def __init__(self, logs: Logs, dimensions: Dimensions) -> None:
        self._log_amplitude, self._phase = logs
        self._dimensions = dimensions

    @cached_property
    def amplitude(self) -> FloatArray:
        """`|F|`. It underflows to 0 below about 1e-308, where `amplitude_db` still holds."""
        return self._shown(exponential(self._log_amplitude, result_array(self._phase.shape)))

    @cached_property
    def amplitude_db(self) -> FloatArray:
        """`20 log₁₀|F|`, in dB."""
        return self._shown(self._log_amplitude * DECIBELS_PER_NEPER)

    @property
    def phase(self) -> FloatArray:
        """Δ in radians, continuous in distance: equations (23) and (24)."""
        return self._shown(self._phase)

    @cached_property
    def factor(self) -> ComplexArray:
        """F itself, for the time factor exp(+iωt)."""
        with np.errstate(under="ignore", invalid="ignore"):
            return self._shown(np.exp(self._log_amplitude + 1j * self._phase) * self._carrier())

    def _shown(self, values: NDArray[Any]) -> NDArray[Any]:
        shown: NDArray[Any] = self._dimensions.show(np.asarray(values))
        return shown

    def _carrier(self) -> ComplexArray:
        """F/(|F| exp(iΔ))."""
        raise NotImplementedError

    def __mul__(self, other: "Factor") -> "Factor":
        return PathFactor(self, other) if isinstance(other, Factor) else NotImplemented

    def __repr__(self) -> str:
        if self._phase.ndim:
            return f"<{type(self).__name__} of shape {self._phase.shape}>"
        return f"<{type(self).__name__} amplitude={self.amplitude:.10g} phase={self.phase:.10g}>"


class Cutback(Factor):
    """The cut-back factor of one terminal."""

    def __init__(
        self, inputs: dict[str, FloatArray], options: SolverOptions, dimensions: Dimensions
    ) -> None:
        with np.errstate(under="ignore"):
            super().__init__(evaluate_mesh(**inputs, options=options), dimensions)
        self._alpha, self._height = inputs["alpha"], inputs["height"]
        self._frequency, self._distance = inputs["frequency"], inputs["distance"]
        self._options = options

    @cached_property
    def x(self) -> FloatArray:
        """Fock's distance past the horizon, as the method uses it; read-only."""
        return self._shown(np.broadcast_to(self._x(), self._phase.shape))

    @cached_property
    def horizon_distance(self) -> FloatArray:
        """The distance in metres at which the ray leaves the ground horizontally; read-only."""
        distance = horizon_distance(self._alpha, self._height, self._options)
        return self._shown(np.broadcast_to(distance, self._phase.shape))

    @np.errstate(under="ignore")
    def _x(self) -> FloatArray:
        scale = fock_scale(self._alpha, self._frequency, self._options)
        return scale * fock_angle(self._alpha, self._height, self._distance, self._options)

    def _carrier(self) -> ComplexArray:
        if self._options.method == "flat":
            return np.ones((), np.complex128)
        scale = fock_scale(self._alpha, self._frequency, self._options)
        angle = angle_past_horizon(self._alpha, self._height, self._distance, self._options)
        turn = np.minimum(self._x(), 0) ** 3 / 3 - 2 * scale**3 * angle  # k₁a_e = 2m³
        return np.asarray(np.exp(1j * turn))


class PathFactor(Factor):
    """The factor F^t·F^r of both ends of a path. It understates a hop far beyond the horizon."""

    def __init__(self, first: Factor, second: Factor) -> None:
        self._ends = first, second
        self._by_name = _joined_by_name(first._dimensions, second._dimensions)
        if not self._by_name:
            check_shapes({"the first factor": first._phase, "the second": second._phase})
        log_amplitude = self._joined(operator.add, first._log_amplitude, second._log_amplitude)
        phase = self._joined(operator.add, first._phase, second._phase)
        if self._by_name:
            dimensions = Dimensions(phase, shown=True)
        else:
            whole = [end._dimensions for end in self._ends if end._phase.shape == np.shape(phase)]
            dimensions = next((d for d in whole if d.template is not None), Dimensions())
        super().__init__((np.asarray(log_amplitude), np.asarray(phase)), dimensions)

    def _carrier(self) -> ComplexArray:
        carriers = (np.broadcast_to(end._carrier(), end._phase.shape) for end in self._ends)
        return np.asarray(self._joined(operator.mul, *carriers))

    def _joined(self, operation: Callable[[Any, Any], Any], *values: NDArray[Any]) -> Any:
        if not self._by_name:
            return operation(*values)
        return operation(*(e._dimensions.named(v) for e, v in zip(self._ends, values, strict=True)))


def _joined_by_name(first: Dimensions, second: Dimensions) -> bool:
    if first.template is None or second.template is None:
        return False
    if first.template.dims == second.template.dims and not (first.shown or second.shown):
        return False
    try:
        sys.modules["xarray"].align(first.template, second.template, join="exact", copy=False)
    except ValueError:
        raise InputError(
            "The two factors share a dimension, but not its length or its coordinates. "
            "Compute both on the same coordinates, or rename the dimension."
        ) from None
    return True
