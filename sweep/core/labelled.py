"""Arguments that are `xarray.DataArray`s broadcast by the names of their dimensions."""

import sys
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from sweep.errors import InputError

# Puts the arguments' dimensions and coordinates on a result.
Labeller = Callable[[Any], Any]


def unlabelled(result: Any) -> Any:
    return result


def broadcast_by_name(arguments: Mapping[str, Any]) -> tuple[dict[str, Any], Labeller]:
    """Arguments that NumPy broadcasts rightly, and what labels a result of their shape.

    Where all DataArrays have the same dimensions, names add nothing and results stay plain.
    """
    xarray = sys.modules.get("xarray")  # whoever has a DataArray has imported it
    named = {
        name: value
        for name, value in arguments.items()
        if xarray and isinstance(value, xarray.DataArray) and value.ndim
    }
    if not xarray or len({array.dims for array in named.values()}) < 2:
        return dict(arguments), unlabelled
    try:
        xarray.align(*named.values(), join="exact", copy=False)
    except ValueError:
        raise InputError(
            f"{', '.join(named)} share a dimension, but not its length or its coordinates. "
            "Align them first, as xarray.align does, or rename the dimension."
        ) from None
    widest_first = sorted(named.values(), key=lambda array: -array.ndim)
    sizes = {dim: size for array in widest_first for dim, size in array.sizes.items()}
    for name, value in arguments.items():
        if name not in named and np.asarray(value, object).size != 1:
            raise InputError(
                f"{name} is a plain array beside DataArrays of several dimensions, so its own "
                "dimension is unknown. Make it a DataArray too."
            )
    plain = {name: array.variable.set_dims(list(sizes)).data for name, array in named.items()}
    coords = xarray.merge([a.coords for a in widest_first], compat="minimal", join="exact").coords

    def label(result: Any) -> Any:
        return xarray.DataArray(np.reshape(result, list(sizes.values())), coords, list(sizes))

    return {**arguments, **plain}, label
