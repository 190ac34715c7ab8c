"""What `cutback` and `cutback_grid` return."""

import math
from functools import cached_property

import numpy as np

from sweep.core.arrays import ComplexArray, FloatArray
from sweep.models.cutback.kernel.memory import result_array
from sweep.models.propagation.checks import check_shapes
from sweep.models.propagation.geometry import angle_past_horizon, horizon_distance
from sweep.models.propagation.options import SolverOptions
from sweep.models.propagation.variables import fock_angle, fock_scale


class Factor:
    """A complex factor F, held as ln|F| and Δ so that the deepest shadow keeps its digits.

    Attributes are arrays of one shape, or scalars for scalar input. The product of two is the
    factor of a path with one at each end: amplitudes multiply and phases add.
    """

    def __init__(self, log_amplitude: FloatArray, phase: FloatArray) -> None:
        self._log_amplitude = log_amplitude
        self._phase = phase

    @cached_property
    def amplitude(self) -> FloatArray:
        """|F|. It underflows to 0 below about 1e-308, where `amplitude_db` still holds."""
        amplitude = result_array(self._phase.shape)
        with np.errstate(under="ignore"):
            np.exp(self._log_amplitude, out=amplitude)
        return amplitude[()]

    @cached_property
    def amplitude_db(self) -> FloatArray:
        """20 log₁₀|F|."""
        return self._log_amplitude * (20 / math.log(10))

    @property
    def phase(self) -> FloatArray:
        """Δ in radians, continuous in distance: equations (23) and (24)."""
        return self._phase[()]

    @cached_property
    def factor(self) -> ComplexArray:
        """F itself, for the time factor exp(+iωt)."""
        with np.errstate(under="ignore", invalid="ignore"):
            return np.exp(self._log_amplitude + 1j * self._phase) * self._carrier()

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
        self,
        logs: tuple[FloatArray, FloatArray],
        inputs: dict[str, FloatArray],
        options: SolverOptions,
    ) -> None:
        super().__init__(*logs)
        self._alpha, self._height = inputs["alpha"], inputs["height"]
        self._frequency, self._distance = inputs["frequency"], inputs["distance"]
        self._options = options

    @cached_property
    def x(self) -> FloatArray:
        """Fock's distance past the horizon, as the method uses it; read-only."""
        return np.broadcast_to(self._x(), self._phase.shape)[()]

    @cached_property
    def horizon_distance(self) -> FloatArray:
        """d_H in metres; read-only."""
        distance = horizon_distance(self._alpha, self._height, self._options)
        return np.broadcast_to(distance, self._phase.shape)[()]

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
    """The factor F^t·F^r of both ends of a path."""

    def __init__(self, first: Factor, second: Factor) -> None:
        check_shapes({"the first factor": first._phase, "the second": second._phase})
        super().__init__(
            np.asarray(first._log_amplitude + second._log_amplitude),
            np.asarray(first._phase + second._phase),
        )
        self._ends = first, second

    def _carrier(self) -> ComplexArray:
        first, second = self._ends
        return first._carrier() * second._carrier()
