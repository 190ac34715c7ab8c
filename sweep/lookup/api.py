"""`sweep.Lookup`, for scripts and notebooks."""

import math
import warnings
from collections.abc import Collection, Mapping, Sequence
from functools import partial
from reprlib import repr as brief
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sweep.config.model_names import model_names
from sweep.config.names import either
from sweep.core.arguments import as_numbers, check_shapes
from sweep.core.labelled import broadcast_by_name
from sweep.core.model import Model
from sweep.core.quantities import Axis
from sweep.errors import InputError, UnderflowWarning
from sweep.lookup.interpolator import Interpolator, Outside, open_finished
from sweep.lookup.locator import Wording
from sweep.lookup.stencil import Interpolation
from sweep.store.backends.location import Location
from sweep.store.status import underflow_message

_Arrays = dict[str, NDArray[Any]]


class Lookup:
    """A model's outputs at any point that a finished store covers. It needs only the store.

    Axes of floats are interpolated. Whole numbers, texts, groups such as `ground`, and the rows of
    a case list must be the store's own. A `Lookup` can be pickled, and so sent to Dask workers.

    Args:
        store: the folder or URL of a finished sweep or table.
        interpolation: `"linear"` or `"cubic"`. By default it is linear, and for a table the one
            under which its tolerance holds.
        outside: `"error"` refuses a point that the store does not hold; `"nan"` gives NaN there.

    Raises:
        SweepError: if the store is incomplete.
        InputError: if there is no store, or an argument is none of its choices.

    Example:
        >>> import tempfile, sweep
        >>> axes = {"ground": "sea", "alpha": 0.75, "height": "70 km", "frequency": "100 kHz"}
        >>> axes["distance"] = {"start": "500 km", "stop": "1500 km", "step": "10 km"}
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     _ = sweep.run({"axes": axes}, f"{folder}/sea.zarr")
        ...     lookup = sweep.Lookup(f"{folder}/sea.zarr", outside="nan")
        ...     lookup(distance=[1234e3, 2000e3]).amplitude.round(2).tolist()
        [1.88, nan]
    """

    def __init__(
        self,
        store: Location,
        *,
        interpolation: Interpolation | None = None,
        outside: Outside = "error",
    ) -> None:
        self._interpolator = Interpolator(open_finished(store), interpolation, outside)
        self._locator = self._interpolator.locator
        self._model = self._locator.spec.model
        if message := underflow_message(self._interpolator.store):
            warnings.warn(message, UnderflowWarning, stacklevel=2)

    def __call__(self, /, *values: ArrayLike | None, **named: ArrayLike | None) -> "LookupResult":
        """The outputs at some points.

        Args:
            *values: the axes, in order: those that a built-in model requires, or all that a
                function declares. For `cutback` that is sigma, epsilon, alpha, height, frequency
                and distance.
            **named: axes and options by name, in the model's units (SI, with angles in degrees,
                for a built-in model). A group, such as `ground`, takes names in place of its axes.
                Whatever has one value in the store may be left out. Arrays broadcast as in NumPy,
                and DataArrays of different dimensions by those dimensions' names.

        Returns:
            An object with an attribute for each output, in the shape of the points.

        Raises:
            InputError: for a point that the store does not hold, unless `outside` is `"nan"`.
            SweepError: on reading a damaged chunk.
        """
        arguments, label = broadcast_by_name(self._by_name(values, named))
        arrays = {name: self._array(name, value) for name, value in arguments.items()}
        check_shapes(arrays)
        shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
        names = {group: arrays.pop(group) for group in self._model.groups if group in arrays}
        for group, texts in names.items():
            arrays |= self._members(group, texts, arrays)
        given, names = (
            {name: np.broadcast_to(array, shape).ravel() for name, array in part.items()}
            for part in (arrays, names)
        )
        wording = Wording(
            partial(_place, shape), partial(_value, self._model), names, 'outside="nan"'
        )
        found, _ = self._interpolator(given, math.prod(shape), wording)
        results = {name: label(array.reshape(shape)[()]) for name, array in found.items()}
        return LookupResult(results, tuple(self._model.outputs))

    def _by_name(self, values: Sequence[object], named: Mapping[str, object]) -> dict[str, Any]:
        model = self._model
        order = tuple(model.axes) if model.origin == "function" else model.required_axes
        if len(values) > len(order):
            raise ArgumentError(
                f"{len(values)} values are too many: the order is {', '.join(order)}. "
                "Give any other by its name."
            )
        arguments = dict(zip(order, values, strict=False))
        known = [*self._locator.spec.axes, *model.groups, *self._locator.fixed]
        for name in named:
            if name in arguments:
                raise ArgumentError(f"{name} is given both by position and by name. Give it once.")
            if name not in known:
                hint = _hint(model, name, known)
                raise ArgumentError(f"A lookup takes no {name}.{hint} Give {either(known)}.")
        return {name: v for name, v in (arguments | dict(named)).items() if v is not None}

    def _array(self, name: str, value: Any) -> NDArray[Any]:
        if group := self._model.groups.get(name):
            example, axes = next(iter(group.presets), "…"), " and ".join(group.members.values())
            return _texts(
                value, f'{name} takes names, such as "{example}". Give numbers as {axes}.'
            )
        axis = self._model.quantity(name)
        if axis.type is str:
            texts = _texts(
                value, f"{name} = {brief(value)} is not text. Give one text, or several."
            )
            if axis.choices and (unknown := set(texts.flat) - set(axis.choices)):
                raise InputError(f"{name} = {min(unknown)!r} is not one of {either(axis.choices)}.")
            return texts
        numbers = as_numbers(name, value, np.float64, _wanted(self._model, axis))
        if axis.type is int and (exact := np.asarray(value)).dtype.kind == "i":
            return exact.astype(np.int64)  # a float would round a large one
        return numbers

    def _members(self, group: str, names: NDArray[Any], given: Collection[str]) -> _Arrays:
        presets = model_names(self._model).groups[group].with_entries(self._locator.presets[group])
        if set(presets.gives) & set(given):
            axes = " and ".join(presets.gives)
            raise InputError(f"{group} stands for {axes}. Give it, or them, not both.")
        entries = {name: presets.require(name).values for name in dict.fromkeys(names.flat)}
        return {
            axis: np.array([entries[name][axis] for name in names.flat]).reshape(names.shape)
            for axis in presets.gives
        }

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy, as in a Dask task, opens the store for itself."""
        source = self._interpolator
        reopen = partial(Lookup, interpolation=source.interpolation, outside=source.outside)
        return reopen, (source.store.location,)

    def __repr__(self) -> str:
        source = self._interpolator
        outside = "" if source.outside == "error" else f", outside={source.outside!r}"
        return f"Lookup({source.store.location!r}, interpolation={source.interpolation!r}{outside})"


class ArgumentError(InputError, TypeError):
    """A call does not fit the store's model. It is a TypeError, as for any Python function."""


class NotStoredError(InputError, AttributeError):
    """The store has no variable from which this one could be had."""


class LookupResult:
    """An attribute for each output: arrays in the shape of the points, or scalars for one point."""

    __slots__ = ("__dict__", "_outputs")

    def __init__(self, values: Mapping[str, Any], outputs: Sequence[str]) -> None:
        self._outputs = outputs
        vars(self).update(values)

    def __getattr__(self, name: str) -> Any:
        if name == "_outputs" or name not in self._outputs:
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


def _hint(model: Model, name: str, known: Collection[str]) -> str:
    names = model_names(model)
    meant = names.find(name) or names.all.get(names.names.closest(name) or "")
    if meant is None:
        return ""
    if meant.name in known:
        return f" Did you mean {meant.name}?"
    return f" Convert it to {meant.gives[0]}." if meant.gives[0] in known else ""


def _texts(value: object, refusal: str) -> NDArray[Any]:
    texts = np.asarray(value, object)
    if not all(isinstance(text, str) for text in texts.flat):
        raise InputError(refusal)
    return texts


def _wanted(model: Model, axis: Axis) -> str:
    if model.origin == "built-in" and axis.unit != "degree":
        return "numbers in SI units"
    return f"numbers in {axis.unit}" if axis.unit else "numbers"


def _place(shape: tuple[int, ...], row: int) -> str:
    if len(shape) > 1:
        return f"point {list(map(int, np.unravel_index(row, shape)))}"
    return f"row {row}" if shape else ""


def _value(model: Model, name: str, value: Any) -> str:
    if isinstance(value, str):
        return brief(str(value))
    number = f"{value:.15g}" if isinstance(value, float) else str(value)
    return f"{number} {model.quantity(name).unit}".rstrip()
