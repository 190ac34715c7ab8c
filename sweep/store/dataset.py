"""A store as an xarray dataset that reads lazily, and checks what it reads."""

import warnings
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from xarray.backends import BackendArray
from xarray.core import indexing

from sweep.errors import UnderflowWarning
from sweep.store.attributes import group_attributes, quantity_attributes
from sweep.store.audit import audit
from sweep.store.backends.location import Location
from sweep.store.metadata import coordinates
from sweep.store.reader import Store
from sweep.store.status import underflow_message

_LARGEST_WITHOUT_DASK = 2**30


def open_store(store: Location, partial: bool = False) -> xr.Dataset:
    """Open a sweep's results.

    Raises `SweepError` if the store is incomplete or a chunk is missing, and on reading a damaged
    chunk. With `partial=True`, whatever is not there yet reads as NaN. Nothing is read until it is
    needed; variables of more than 1 GiB are Dask arrays.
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
    variables = {
        name: xr.Variable(
            tuple(spec.sizes),
            indexing.LazilyIndexedArray(_CheckedArray(store, name)),
            quantity_attributes(spec.model.outputs[name]),
        )
        for name in spec.output.variables
    }
    coords = {name: tuple(coordinate) for name, coordinate in coordinates(spec).items()}
    dataset = xr.Dataset(variables, coords, group_attributes(store.record))
    if spec.points * np.dtype(spec.output.dtype).itemsize <= _LARGEST_WITHOUT_DASK:
        return dataset
    chunks = dict(zip(spec.sizes, store.layout.chunk_shape, strict=True))
    token = f"{store.record.store_id}-{store.ledger.points_done}"
    chunked = {
        name: array.chunk(chunks, name=f"{name}-{token}") for name, array in variables.items()
    }
    return dataset.assign(chunked)


class _CheckedArray(BackendArray):
    def __init__(self, store: Store, variable: str) -> None:
        self._store = store
        self._variable = variable
        self.shape = store.spec.shape
        self.dtype = np.dtype(store.spec.output.dtype)

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        return indexing.explicit_indexing_adapter(
            key, self.shape, indexing.IndexingSupport.OUTER, self._read
        )

    def _read(self, key: tuple[Any, ...]) -> NDArray[Any]:
        scalars = tuple(i for i, k in enumerate(key) if isinstance(k, int | np.integer))
        indexers = [[k] if i in scalars else k for i, k in enumerate(key)]
        return self._store.read(self._variable, indexers).squeeze(scalars)
