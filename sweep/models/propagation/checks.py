"""Input is checked here, once, and the kernels trust it."""

from collections.abc import Mapping
from dataclasses import fields
from difflib import get_close_matches
from numbers import Integral
from reprlib import repr as brief
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from sweep.core.arrays import FloatArray
from sweep.errors import InputError
from sweep.models.propagation.domain import EARTH_RADIUS, MAX_HOP, Quantity
from sweep.models.propagation.options import Geometry, Method, Polarization, SolverOptions

_CHOICES = {"method": Method, "polarization": Polarization, "geometry": Geometry}


def checked_options(given: Mapping[str, Any]) -> SolverOptions:
    known = [field.name for field in fields(SolverOptions)]
    options = dict(given)
    for name, value in given.items():
        if name not in known:
            hint = "".join(f" Did you mean {near}?" for near in get_close_matches(name, known, 1))
            raise InputError(f"{name} is not a solver option.{hint} They are {', '.join(known)}.")
        if name in _CHOICES:
            choices = get_args(_CHOICES[name])
            if not isinstance(value, str) or value not in choices:
                raise InputError(f"{name} = {brief(value)} is not one of {', '.join(choices)}.")
            options[name] = str(value)
        elif name == "hop":
            whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
            if isinstance(value, bool) or not whole or not 1 <= value <= MAX_HOP:
                raise InputError(f"hop = {brief(value)} is not a whole number from 1 to {MAX_HOP}.")
            options[name] = int(value)
        else:
            radius = checked_quantity(name, value, EARTH_RADIUS)
            if radius.ndim:
                raise InputError(f"{name} must be one number, not an array of {radius.size}.")
            options[name] = float(radius)
    return SolverOptions(**options)


def checked_quantity(name: str, value: object, quantity: Quantity) -> FloatArray:
    """A private float64 copy of `value`."""
    allowed = f"{quantity.low:g} to {quantity.high:g} {quantity.unit}".rstrip()
    array: FloatArray = as_numbers(name, value, np.float64, f"real numbers from {allowed}")
    if array.size and not quantity.low <= array.min() <= array.max() <= quantity.high:
        inside = (array >= quantity.low) & (array <= quantity.high)
        raise InputError(f"{first_of(name, array, ~inside)} is outside the range {allowed}.")
    return array


def as_numbers(name: str, value: object, dtype: type[np.inexact], wanted: str) -> NDArray[Any]:
    """A copy of `value` as `dtype`, refusing what would be converted with a loss of meaning."""
    if hasattr(value, "unit") or hasattr(value, "magnitude"):
        raise InputError(f"{name} carries a unit. Convert it, and give plain {wanted}.")
    if np.ma.is_masked(value):
        raise InputError(f"{name} has masked values. Drop or fill them, and give {wanted}.")
    refusal = InputError(f"{name} = {brief(value)} is the wrong kind of value. Give {wanted}.")
    try:
        array = np.asarray(value)
        if array.dtype == object and all(type(item) in (int, float) for item in array.flat):
            array = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        raise refusal from None
    hides_bool = isinstance(value, list | tuple) and bool in map(type, value)
    if hides_bool or array.dtype.kind not in ("iufc" if dtype is np.complex128 else "iuf"):
        raise refusal
    with np.errstate(over="ignore"):
        return array.astype(dtype, order="C")


def check_shapes(arrays: Mapping[str, NDArray[Any]]) -> None:
    try:
        np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items() if array.ndim)
        raise InputError(
            f"These shapes do not broadcast together: {shapes}. "
            "Give equal lengths for points, or cross the axes, as cutback_grid does."
        ) from None


def first_of(name: str, array: NDArray[Any], wrong: NDArray[np.bool_]) -> str:
    """The first wrong element, as in "height[3] = nan"."""
    index = np.unravel_index(np.argmax(wrong), array.shape)
    where = f"[{', '.join(map(str, index))}]" if index else ""
    return f"{name}{where} = {array[index].item()}"
