"""A store as an xarray dataset that reads lazily, and checks what it reads."""

import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from xarray.backends import BackendArray, BackendEntrypoint
from xarray.core import indexing

from sweep.errors import UnderflowWarning
from sweep.store.additions import Document, parsed, users_nodes
from sweep.store.attributes import group_attributes, quantity_attributes
from sweep.store.audit import audit
from sweep.store.backends.backend import Backend
from sweep.store.backends.location import Location
from sweep.store.metadata import ROOT, array_names, coordinates, stored_attributes
from sweep.store.reader import Store
from sweep.store.status import underflow_message

_LARGEST_WITHOUT_DASK = 2**30
_ENCODING_KEYS = ("coordinates", "_FillValue")  # xarray shows neither among the attributes


def open_store(store: Location, partial: bool = False) -> xr.Dataset:
    """Open a sweep's results, as `xarray.open_dataset` would, but with every chunk checked.

    Nothing is read until it is needed, and variables of more than 1 GiB are Dask arrays. Changes to
    the dataset stay in memory. Variables that you added to the store are there too, unchecked.

    Args:
        store: a path or a URL.
        partial: open an incomplete store too. Whatever is not there yet reads as NaN.

    Returns:
        The variables and coordinates, in the units that their attributes name.

    Raises:
        InputError: there is no store at that place.
        SweepError: the store is incomplete or lacks a chunk. Reading a damaged one raises it too.

    Example:
        >>> import sweep, tempfile
        >>> axes = {"ground": "sea", "alpha": 0.75, "height": "70 km", "frequency": "100 kHz"}
        >>> config = {"axes": axes | {"distance": ["500 km", "900 km"]}}
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     _ = sweep.run(config, folder)
        ...     sweep.open_store(folder).distance.values
        array([500000., 900000.])
    """
    opened = Store.open(store)
    if not partial:
        opened.require_complete()
    for block, flaw in audit(opened).items():
        if not partial:
            raise opened.missing(flaw.key) if flaw.is_missing else opened.damaged(flaw.key)
        if flaw.is_missing:
            opened.ledger.mark_pending(block)  # in memory only
    if message := underflow_message(opened):
        warnings.warn(message, UnderflowWarning, stacklevel=2)
    return as_dataset(opened)


def as_dataset(store: Store) -> xr.Dataset:
    spec = store.spec
    is_small = spec.points * np.dtype(spec.output.dtype).itemsize <= _LARGEST_WITHOUT_DASK
    # Through `open_dataset`, which adds the caching and the copying on write that users expect.
    dataset = xr.open_dataset(store, engine=_Engine, cache=is_small)  # type: ignore[arg-type]
    if is_small:
        return dataset
    chunks = dict(zip(spec.sizes, store.layout.chunk_shape, strict=True))
    token = f"{store.record.store_id}-{store.ledger.points_done}"
    return dataset.assign(
        {
            name: dataset.variables[name].chunk(chunks, name=f"{name}-{token}")
            for name in spec.output.variables
        }
    )


class _Engine(BackendEntrypoint):
    open_dataset_parameters = ("filename_or_obj", "drop_variables")

    def open_dataset(self, filename_or_obj: Any, *, drop_variables: Any = None) -> xr.Dataset:
        store: Store = filename_or_obj
        spec, stored = store.spec, stored_attributes(store.backend, store.record)

        def attributes(key: str, own: Mapping[str, Any]) -> dict[str, Any]:
            return {k: v for k, v in {**own, **stored[key]}.items() if k not in _ENCODING_KEYS}

        variables = {
            name: xr.Variable(
                tuple(spec.sizes),
                indexing.LazilyIndexedArray(_CheckedArray(store, name)),
                attributes(f"{name}/{ROOT}", quantity_attributes(spec.model.outputs[name])),
            )
            for name in spec.output.variables
        }
        coords = {
            name: xr.Variable(dimension, values.copy(), attributes(f"{name}/{ROOT}", own))
            for name, (dimension, values, own) in coordinates(spec).items()
        }
        for name, variable, is_coordinate in _users_variables(store):
            (coords if is_coordinate else variables)[name] = variable
        return xr.Dataset(variables, coords, attributes(ROOT, group_attributes(store.record)))


class _OuterArray(BackendArray):
    shape: tuple[int, ...]

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        return indexing.explicit_indexing_adapter(
            key, self.shape, indexing.IndexingSupport.OUTER, self._read
        )

    def _read(self, key: tuple[Any, ...]) -> NDArray[Any]:
        raise NotImplementedError


class _CheckedArray(_OuterArray):
    def __init__(self, store: Store, variable: str) -> None:
        self._store = store
        self._variable = variable
        self.shape = store.spec.shape
        self.dtype = np.dtype(store.spec.output.dtype)

    def _read(self, key: tuple[Any, ...]) -> NDArray[Any]:
        scalars = tuple(i for i, k in enumerate(key) if isinstance(k, int | np.integer))
        indexers = [[k] if i in scalars else k for i, k in enumerate(key)]
        return self._store.read(self._variable, indexers).squeeze(scalars)


class _UsersArray(_OuterArray):
    """Opens the store at each read: a pickle of Zarr's handle would hold a bucket's credentials."""

    def __init__(self, backend: Backend, name: str, variable: xr.Variable) -> None:
        self._backend = backend
        self._name = name
        self.shape, self.dtype = variable.shape, variable.dtype

    def _read(self, key: tuple[Any, ...]) -> NDArray[Any]:
        return _through_zarr(self._backend).variables[self._name][key].to_numpy()


def _users_variables(store: Store) -> Iterator[tuple[str, xr.Variable, bool]]:
    """Those that plain xarray shows, each with whether it is a coordinate."""
    ours = array_names(store.spec)
    names = [
        name
        for name, node in (_listed(store.backend) or users_nodes(store.backend, ours)).items()
        if name not in ours and "/" not in name and node.get("node_type") == "array"
    ]
    if not names:
        return
    try:
        dataset = _through_zarr(store.backend)
    except (KeyError, ValueError, TypeError, OSError) as error:
        message = f"xarray cannot open what was added to {store.location}, so it is left out"
        warnings.warn(f"{message}: {error}", stacklevel=2)
        return
    for name in names:
        found = dataset.variables[name]
        data = indexing.LazilyIndexedArray(_UsersArray(store.backend, name, found))
        yield name, xr.Variable(found.dims, data, found.attrs), name in dataset.coords


def _listed(backend: Backend) -> dict[str, Document]:
    root = parsed(backend.get(ROOT)) or {}
    return dict((root.get("consolidated_metadata") or {}).get("metadata", {}))


def _through_zarr(backend: Backend) -> xr.Dataset:
    zarr_store, is_listed = backend.zarr_store(), bool(_listed(backend))
    dataset: xr.Dataset = xr.open_zarr(zarr_store, chunks=None, consolidated=is_listed)
    return dataset
