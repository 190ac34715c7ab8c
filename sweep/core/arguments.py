"""The arguments of public functions are checked here, once, and the kernels trust them."""

from collections.abc import Mapping
from contextlib import suppress
from difflib import get_close_matches
from numbers import Integral
from reprlib import repr as brief
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep.core.arrays import FloatArray
from sweep.core.labelled import Labeller, broadcast_by_name
from sweep.core.quantities import Axis, Value
from sweep.errors import InputError

_LARGEST = float(np.finfo(np.float64).max)


def checked_arguments(
    arguments: Mapping[str, object], axes: Mapping[str, Axis]
) -> tuple[dict[str, FloatArray], Labeller]:
    """Private float64 copies that broadcast together, and what labels a result of their shape."""
    plain, label = broadcast_by_name(arguments)
    arrays = {name: checked_quantity(name, value, axes[name]) for name, value in plain.items()}
    check_shapes(arrays)
    return arrays, label


def checked_options(given: Mapping[str, object], declared: Mapping[str, Axis]) -> dict[str, Any]:
    """Every declared option: as given, or else its default."""
    options = {name: option.default for name, option in declared.items()}
    for name, value in given.items():
        if name not in declared:
            hint = "".join(f" Did you mean {n}?" for n in get_close_matches(name, declared, 1))
            raise InputError(
                f"{name} is not a solver option.{hint} They are {', '.join(declared)}."
            )
        options[name] = _checked_option(name, value, declared[name])
    return options


def _checked_option(name: str, value: Any, option: Axis) -> Value:
    if option.choices:
        if not isinstance(value, str) or value not in option.choices:
            raise InputError(f"{name} = {brief(value)} is not one of {', '.join(option.choices)}.")
        return str(value)
    if option.type is int:
        whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
        if isinstance(value, bool) or not whole or not option.low <= value <= option.high:
            raise InputError(
                f"{name} = {brief(value)} is not a whole number "
                f"from {option.low:g} to {option.high:g}."
            )
        return int(value)
    number = checked_quantity(name, value, option)
    if number.ndim:
        raise InputError(f"{name} must be one number, not an array of {number.size}.")
    return float(number)


def checked_quantity(name: str, value: object, axis: Axis) -> FloatArray:
    """A private float64 copy of `value`, which must be finite and within the axis's range."""
    allowed = f"{axis.low:g} to {axis.high:g} {axis.unit}".rstrip()
    array: FloatArray = as_numbers(name, value, np.float64, f"real numbers from {allowed}")
    low, high = max(axis.low, -_LARGEST), min(axis.high, _LARGEST)
    if array.size and not low <= array.min() <= array.max() <= high:
        inside = (array >= low) & (array <= high)
        raise InputError(f"{first_of(name, array, ~inside)} is outside the range {allowed}.")
    return array


def as_numbers(name: str, value: object, dtype: type[np.inexact], wanted: str) -> NDArray[Any]:
    """A copy of `value` as `dtype`, refusing what would be converted with a loss of meaning."""
    if hasattr(value, "unit") or hasattr(value, "magnitude"):
        raise InputError(f"{name} carries a unit. Convert it, and give plain {wanted}.")
    if np.ma.is_masked(value):
        raise InputError(f"{name} has masked values. Drop or fill them, and give {wanted}.")
    array = None
    with suppress(TypeError, ValueError, OverflowError):
        array = np.asarray(value)
        if array.dtype == object and all(type(item) in (int, float) for item in array.flat):
            array = array.astype(np.float64)
    hides_bool = isinstance(value, list | tuple) and bool in map(type, value)
    kinds = "iufc" if dtype is np.complex128 else "iuf"
    if array is None or hides_bool or array.dtype.kind not in kinds:
        raise InputError(f"{name} = {brief(value)} is the wrong kind of value. Give {wanted}.")
    with np.errstate(over="ignore"):
        return array.astype(dtype, order="C")


def check_shapes(arrays: Mapping[str, NDArray[Any]]) -> None:
    try:
        np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items() if array.ndim)
        raise InputError(
            f"These shapes do not broadcast together: {shapes}. "
            "Give equal lengths for points, or give each axis a dimension of its own to cross them."
        ) from None


def first_of(name: str, array: NDArray[Any], wrong: NDArray[np.bool_]) -> str:
    """The first wrong element, as in "height[3] = nan"."""
    index = np.unravel_index(np.argmax(wrong), array.shape)
    where = f"[{', '.join(map(str, index))}]" if index else ""
    return f"{name}{where} = {array[index].item()}"
