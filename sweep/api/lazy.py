"""`sweep.lazy`: a sweep as a Dask graph, with no store."""

import json
import logging
import math
import operator
import uuid
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from types import EllipsisType
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr
from dask.array.slicing import normalize_index
from dask.base import tokenize
from dask.delayed import delayed
from numpy.typing import NDArray

from sweep.api.run import ConfigSource, read_config
from sweep.campaign.planning.chunking import plan_chunk_shape
from sweep.campaign.planning.conditions import warnings_for
from sweep.core.arrays import IndexArray
from sweep.core.spec import Dimension, Spec
from sweep.store.attributes import quantity_attributes, resolved_config
from sweep.store.metadata import coordinates

# A function is not timed here, since no point may be computed unasked.
_FUNCTION_CHUNKS = 64


def lazy(config: ConfigSource, model: object = None) -> xr.Dataset:
    """A sweep that is computed only as far as it is used, and is not stored.

    A selection computes just its own points. A reduction, such as `.min("sigma")`, goes through
    the chunks in constant memory, on Dask's current scheduler. Nothing can be resumed.

    Args:
        config: a TOML, YAML or JSON file, or a mapping of the same form. Its `store` is not used.
        model: a function decorated with `sweep.model`, or any text that `--model` takes.

    Returns:
        A dataset of Dask arrays, with the dimensions and coordinates that a store would have.

    Raises:
        InputError: for bad input.

    Example:
        >>> import sweep
        >>> axes = {"ground": ["land", "sea"], "alpha": 0.75, "height": "70 km",
        ...         "frequency": "100 kHz", "distance": "2000 km"}
        >>> weakest = sweep.lazy({"axes": axes}).amplitude.min("ground")
        >>> round(weakest.compute().item(), 2)
        1.06
    """
    loaded = read_config(config, model=model)
    spec = loaded.spec
    for note in (*loaded.notes, *warnings_for(spec)):
        logging.getLogger("sweep").warning("note: %s", note)
    whole = _Selection(spec, uuid.uuid4().hex)
    variables = {
        name: (tuple(spec.sizes), whole.array(name), quantity_attributes(spec.model.outputs[name]))
        for name in spec.output.variables
    }
    coords = {name: tuple(coordinate) for name, coordinate in coordinates(spec).items()}
    title, described = spec.name or spec.model.title, json.dumps(resolved_config(spec))
    return xr.Dataset(variables, coords, {"title": title, "config": described})


class _Selection:
    """A sweep cut down to some of each dimension's values. Its variables share their tasks."""

    def __init__(self, spec: Spec, token: str) -> None:
        self._spec, self._token = spec, token
        points = spec.output.chunk_points
        if spec.model.origin == "function":
            points = min(points, math.ceil(spec.points / _FUNCTION_CHUNKS))
        self._dimensions = tuple(range(len(spec.shape)))
        arguments: list[Any] = [delayed(spec, name=f"spec-{token}", traverse=False), None]
        for i, step in enumerate(plan_chunk_shape(spec, points)):
            arguments += [da.arange(spec.shape[i], chunks=step), (i,)]
        self._meta = np.empty((0,) * len(spec.shape), spec.output.dtype)
        self._chunks = da.blockwise(
            _evaluate,
            self._dimensions,
            *arguments,
            name=f"sweep-{token}",
            meta=self._meta,
            align_arrays=False,
        )

    def array(self, variable: str, kept: Sequence[int] | None = None) -> "_SweepArray":
        """With only the dimensions `kept`; the others have one value each."""
        dimensions = self._dimensions
        plain = da.blockwise(
            operator.getitem,
            dimensions,
            self._chunks,
            dimensions,
            variable,
            None,
            name=f"{variable}-{self._token}",
            meta=self._meta,
            align_arrays=False,
        )
        kept = dimensions if kept is None else kept
        plain = plain[tuple(slice(None) if i in kept else 0 for i in dimensions)]
        array = _SweepArray(plain.dask, plain.name, plain.chunks, meta=plain._meta)  # type: ignore[no-untyped-call]
        array.origin = self, variable, kept, plain.name
        return array

    def narrowed(self, indices: Mapping[int, IndexArray]) -> "_Selection":
        dimensions = tuple(
            Dimension(
                dim.name,
                {
                    name: values[indices.get(i, slice(None))]
                    for name, values in dim.coordinates.items()
                },
            )
            for i, dim in enumerate(self._spec.dimensions)
        )
        return _Selection(
            replace(self._spec, dimensions=dimensions), tokenize(self._token, indices)
        )


class _SweepArray(da.Array):
    """Indexing narrows the sweep itself, so neither the graph nor the work keeps its full size."""

    origin: tuple[_Selection, str, Sequence[int], str]

    def __getitem__(self, index: Any) -> Any:
        selection, variable, kept, name = self.origin
        by_dask: Callable[[Any], Any] = super().__getitem__
        parts = index if isinstance(index, tuple) else (index,)
        lists = [p for p in parts if not isinstance(p, int | np.integer | slice | EllipsisType)]
        is_plain = all(isinstance(p, np.ndarray | list) and np.ndim(p) == 1 for p in lists)
        if name != self.name or len(lists) > 1 or not is_plain:  # assigning to it renames it
            return by_dask(index)
        parts = normalize_index(parts, self.shape)
        picked = {i: np.arange(n)[p] for i, p, n in zip(kept, parts, self.shape, strict=True)}
        if not all(at.size for at in picked.values()):
            return by_dask(index)
        narrowed = selection.narrowed({i: np.atleast_1d(at) for i, at in picked.items()})
        return narrowed.array(variable, [i for i, at in picked.items() if at.ndim])


def _evaluate(spec: Spec, *indices: IndexArray) -> dict[str, NDArray[Any]]:
    values = spec.evaluate(tuple(slice(at[0], at[-1] + 1) for at in indices))
    with np.errstate(under="ignore", over="ignore"):
        return {name: np.asarray(array, spec.output.dtype) for name, array in values.items()}
