"""A store as a CF netCDF-4 file, with the store's names and attributes."""

import itertools
import math
import shlex
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from sweep._version import __version__
from sweep.core.arrays import IndexArray
from sweep.export.cf_units import with_udunits
from sweep.store.attributes import group_attributes, quantity_attributes
from sweep.store.bookkeeping.record import timestamp
from sweep.store.metadata import coordinates
from sweep.store.reader import Store

with warnings.catch_warnings():
    # NumPy silences this harmless warning itself, but not where warnings were made errors since.
    warnings.filterwarnings("ignore", "numpy.ndarray size changed")
    import netCDF4

_LEAST_PIECE_POINTS = 2**16
_HORIZONTAL = {"degrees_north": "latitude", "degrees_east": "longitude"}
_VERTICAL = {"height": "up", "altitude": "up", "depth": "down"}  # standard names of CF


def write_netcdf(
    store: Store, indices: Sequence[IndexArray], path: Path, selection: Sequence[str]
) -> None:
    spec = store.spec
    ordered = {
        name: _monotonic(spec.axes[name], index) if name in spec.axes else index
        for name, index in zip(spec.sizes, indices, strict=True)
    }
    try:
        with netCDF4.Dataset(path, "w", format="NETCDF4") as dataset:
            dataset.setncatts(_attributes(store, selection))
            auxiliary = _write_coordinates(dataset, store, ordered)
            for name in spec.output.variables:
                _write_variable(dataset, store, name, ordered, auxiliary)
    except RuntimeError as error:  # how the library reports a full disk
        raise OSError(f"{error} (is the disk full?)") from error


def _monotonic(values: np.typing.NDArray[Any], index: IndexArray) -> IndexArray:
    """CF wants a coordinate of numbers to rise or fall throughout."""
    chosen = values[index]
    if values.dtype == object or (chosen[1:] < chosen[:-1]).all():
        return index
    return index[np.argsort(chosen)]


def _attributes(store: Store, selection: Sequence[str]) -> dict[str, Any]:
    attributes = group_attributes(store.record)
    if selection:
        attributes.pop("table_check", None)  # it says nothing about fewer nodes
    options = shlex.join(word for text in selection for word in ("--select", text))
    history = f"{timestamp()} cutback-sweep {__version__}: sweep export {options}"
    return attributes | {"history": history.strip()}


def _write_coordinates(
    dataset: netCDF4.Dataset, store: Store, indices: dict[str, IndexArray]
) -> list[str]:
    """Returns the names of the auxiliary ones."""
    for name, index in indices.items():
        dataset.createDimension(name, len(index))
    found, axes = coordinates(store.spec), store.spec.model.axes
    for name, (dimension, values, attributes) in found.items():
        chosen, attributes = values[indices[dimension]], _named(name, attributes)
        if values.dtype != object:
            variable = dataset.createVariable(name, values.dtype, (dimension,))
            unit = axes[name].unit if name in store.spec.axes else attributes["units"]
            attributes = with_udunits(attributes, unit) | _place_attributes(name, unit)
        elif name != dimension:
            variable = dataset.createVariable(name, str, (dimension,))
        else:
            # CF keeps the form x(x) for numbers. xarray and netCDF4 still read these as strings.
            encoded = np.array([text.encode() for text in chosen])
            chosen = encoded.view("S1").reshape(len(encoded), -1)
            length = dataset.createDimension(f"{name}_strlen", chosen.shape[1])
            variable = dataset.createVariable(name, "S1", (dimension, length.name))
            variable.set_auto_chartostring(False)
            attributes["_Encoding"] = "utf-8"
        variable.setncatts(attributes)
        variable[:] = chosen
    return [name for name in found if name not in indices]


def _place_attributes(name: str, unit: str) -> dict[str, str]:
    """What CF asks of a coordinate that gives a place on or above the earth."""
    if unit in _HORIZONTAL:
        return {"standard_name": _HORIZONTAL[unit]}
    if name in _VERTICAL and unit in ("m", "km"):
        return {"standard_name": name, "positive": _VERTICAL[name]}
    return {}


def _named(name: str, attributes: dict[str, str]) -> dict[str, str]:
    """CF wants a long name, which a user's function need not give."""
    return {"long_name": name, **attributes}


def _write_variable(
    dataset: netCDF4.Dataset,
    store: Store,
    name: str,
    indices: dict[str, IndexArray],
    auxiliary: list[str],
) -> None:
    shape = [len(index) for index in indices.values()]
    piece = _piece_shape(store.layout.chunk_shape, shape)
    variable = dataset.createVariable(
        name,
        np.dtype(store.spec.output.dtype),
        tuple(indices),
        chunksizes=piece,
        fill_value=np.nan,
        fletcher32=True,
    )
    variable.set_var_chunk_cache(size=2**20)  # each chunk is written once, whole
    output = store.spec.model.outputs[name]
    variable.setncatts(with_udunits(_named(name, quantity_attributes(output)), output.unit))
    if auxiliary:
        variable.setncattr("coordinates", " ".join(auxiliary))
    cuts = [
        [slice(start, min(start + step, length)) for start in range(0, length, step)]
        for length, step in zip(shape, piece, strict=True)
    ]
    for region in itertools.product(*cuts):
        wanted = [index[span] for index, span in zip(indices.values(), region, strict=True)]
        variable[region] = store.read(name, wanted)


def _piece_shape(chunk_shape: Sequence[int], shape: Sequence[int]) -> list[int]:
    """The store's chunks, joined where they or the selection are too thin to be worth a write."""
    piece = [min(extent, length) for extent, length in zip(chunk_shape, shape, strict=True)]
    for i in reversed(range(len(piece))):
        piece[i] = min(shape[i], piece[i] * max(1, _LEAST_PIECE_POINTS // math.prod(piece)))
        piece[i] = math.ceil(shape[i] / math.ceil(shape[i] / piece[i]))  # HDF5 pads the last
    return piece
