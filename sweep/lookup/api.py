"""`sweep.Lookup`, for scripts and notebooks."""

import math
import warnings
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sweep.config.values.groups import GroundNames
from sweep.core.arrays import FloatArray
from sweep.errors import InputError, UnderflowWarning
from sweep.lookup.bounds import Wording
from sweep.lookup.grid import Values
from sweep.lookup.interpolator import Interpolator, open_finished
from sweep.lookup.stencil import Interpolation
from sweep.models.propagation.checks import as_numbers, check_shapes
from sweep.models.propagation.domain import AXES, DOMAIN
from sweep.store.backends.location import Location
from sweep.store.status import underflow_message


class Lookup:
    """The cut-back factor at any point that a finished store covers.

    `interpolation` is "linear" or "cubic", in ln σ, ln f and the other four axes, of decibels and
    of Δ. By default it is linear, and for a table the one under which its tolerance holds.
    Raises `SweepError` if the store is incomplete, and on reading a damaged chunk.
    """

    def __init__(self, store: Location, *, interpolation: Interpolation | None = None) -> None:
        self._interpolator = Interpolator(open_finished(store), interpolation)
        if message := underflow_message(self._interpolator.store):
            warnings.warn(message, UnderflowWarning, stacklevel=2)

    def __call__(
        self,
        sigma: ArrayLike | None = None,
        epsilon: ArrayLike | None = None,
        alpha: ArrayLike | None = None,
        height: ArrayLike | None = None,
        frequency: ArrayLike | None = None,
        distance: ArrayLike | None = None,
        *,
        ground: ArrayLike | None = None,
    ) -> "LookupResult":
        """Values in SI units, which broadcast as in NumPy.

        `ground` holds names, in place of `sigma` and `epsilon`. An axis that has one value in the
        store may be left out. Raises `InputError` for a point that the store does not cover.
        """
        given = zip(AXES, (sigma, epsilon, alpha, height, frequency, distance), strict=True)
        arrays = {
            axis: as_numbers(axis, value, np.float64, "numbers in SI units")
            for axis, value in given
            if value is not None
        }
        names = None if ground is None else np.asarray(ground, object)
        check_shapes(arrays if names is None else {"ground": names, **arrays})
        if names is not None:
            if sigma is not None or epsilon is not None:
                raise InputError("ground stands for sigma and epsilon. Give it, or them, not both.")
            arrays |= self._constants(names)
        shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
        flat = {axis: np.broadcast_to(array, shape).ravel() for axis, array in arrays.items()}
        if names is not None:
            names = np.broadcast_to(names, shape).ravel()
        wording = Wording(partial(_place, shape), _in_si, names)
        points = self._interpolator.coverage.locate(flat, math.prod(shape), wording)
        return LookupResult(self._interpolator(points), shape)

    def _constants(self, names: NDArray[Any]) -> Values:
        if not all(isinstance(name, str) for name in names.flat):
            raise InputError(
                'ground takes names, such as "sea". Give numbers as sigma and epsilon.'
            )
        known = GroundNames(self._interpolator.coverage.grounds)
        distinct = {name: known.require(name)[1:] for name in dict.fromkeys(names.flat)}
        pairs = np.array([distinct[name] for name in names.flat]).reshape(*names.shape, 2)
        return {"sigma": pairs[..., 0], "epsilon": pairs[..., 1]}

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy, as in a Dask task, opens the store for itself."""
        reopen = partial(Lookup, interpolation=self._interpolator.interpolation)
        return reopen, (self._interpolator.store.location,)

    def __repr__(self) -> str:
        source = self._interpolator
        return f"Lookup({source.store.location!r}, interpolation={source.interpolation!r})"


class NotStoredError(InputError, AttributeError):
    """The store has no variable from which this one could be had."""


class LookupResult:
    """Arrays in the shape of the points, or scalars for one point.

    `amplitude` and `amplitude_db` are there if the store has either, and so for the path's.
    """

    amplitude: FloatArray
    amplitude_db: FloatArray
    phase: FloatArray
    path_amplitude: FloatArray
    path_amplitude_db: FloatArray
    path_phase: FloatArray

    def __init__(self, values: Values, shape: tuple[int, ...]) -> None:
        vars(self).update({name: array.reshape(shape)[()] for name, array in values.items()})

    def __getattr__(self, name: str) -> FloatArray:
        if name not in LookupResult.__annotations__:
            raise AttributeError(f"a lookup's result has no attribute {name!r}")
        raise NotStoredError(
            f"The store gives only {', '.join(vars(self))}. For {name}, add it to "
            "output.variables and run the sweep into a new store."
        )

    def __repr__(self) -> str:
        fields = (
            f"{name}{list(array.shape)}" if array.ndim else f"{name}={array:.10g}"
            for name, array in vars(self).items()
        )
        return f"<LookupResult {' '.join(fields)}>"


def _place(shape: tuple[int, ...], row: int) -> str:
    if len(shape) > 1:
        return f"point {list(map(int, np.unravel_index(row, shape)))}"
    return f"row {row}" if shape else ""


def _in_si(axis: str, value: float) -> str:
    return f"{value:.15g} {DOMAIN[axis].unit}".rstrip()
