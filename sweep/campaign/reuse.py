"""`--reuse`: finds a sweep's points in older stores, which are only read."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep.campaign.edits import is_edited
from sweep.core.arrays import FloatArray, IndexArray
from sweep.core.formatting import shown_value
from sweep.core.model import RUN_OPTIONS
from sweep.core.solver import Inputs
from sweep.core.spec import Dimension, Spec
from sweep.errors import DamagedStoreError, InputError, SweepError
from sweep.store.backends.location import Location
from sweep.store.bookkeeping.ledger import DONE
from sweep.store.reader import Store

_MOST_COMPARED = 10_000_000


class OlderStore:
    """A store, seen from the sweep `spec`. A value matches only if it is the very same number."""

    def __init__(self, store: Store, spec: Spec) -> None:
        self.store = store
        self._settings = _settings(spec)
        self._rows = [_Rows(dimension) for dimension in store.spec.dimensions]
        self._held_fixed = {n: v for n, v in _settings(store.spec).items() if n in spec.axes}

    def holds(self, inputs: Inputs) -> NDArray[np.bool_]:
        """Where its grid has the point, and the point's chunk is done."""
        found, indices = self._locate(inputs)
        layout = self.store.layout
        blocks = _flat(
            [i // n for i, n in zip(indices, layout.block_shape, strict=True)], layout.block_grid
        )
        return np.asarray(found & (self.store.ledger.states[blocks] == DONE))

    def copy_into(
        self, values: Mapping[str, FloatArray], inputs: Inputs, missing: NDArray[np.bool_]
    ) -> int:
        """Fill the `missing` points that it holds, clear them in that mask, and count them."""
        found, indices = self._locate(inputs)
        places = np.flatnonzero(missing & found)
        if not len(places):
            return 0
        layout = self.store.layout
        split = [np.divmod(i, n) for i, n in zip(indices, layout.chunk_shape, strict=True)]
        chunks, offsets = (
            np.broadcast_to(_flat(parts, shape), missing.shape).ravel()[places]
            for parts, shape in zip(
                zip(*split, strict=True), (layout.chunk_grid, layout.chunk_shape), strict=True
            )
        )
        order = np.argsort(chunks, kind="stable")
        copied = 0
        for run in np.split(order, np.flatnonzero(np.diff(chunks[order])) + 1):
            if (held := self._read(int(chunks[run[0]]), offsets[run], list(values))) is None:
                continue
            stored, is_good = held
            targets = places[run][is_good]
            for name, array in values.items():
                array.reshape(-1)[targets] = stored[name][is_good]
            missing.reshape(-1)[targets] = False
            copied += len(targets)
        return copied

    def mismatch(self, spec: Spec) -> str:
        """Why it has none of the sweep's points; empty if it may have some."""
        inputs = spec.inputs(spec.mesh(tuple(slice(None) for _ in spec.dimensions)))
        for name, value in self._held_fixed.items():
            if not (inputs[name] == value).any():
                return f"it has {name} = {_shown(spec, name, value)}, which this sweep has not"
        for rows in self._rows:
            given = self._given(rows, inputs)
            if np.broadcast(*given).size <= _MOST_COMPARED and (rows.find(given) < 0).all():
                return f"it has none of this sweep's values of {', '.join(rows.axes)}"
        return ""

    def _given(self, rows: "_Rows", inputs: Inputs) -> list[NDArray[Any]]:
        settings = {n: math.nan if v is None else v for n, v in self._settings.items()}
        return [inputs[n] if n in inputs else np.asarray(settings[n]) for n in rows.axes]

    def _locate(self, inputs: Inputs) -> tuple[NDArray[np.bool_], list[IndexArray]]:
        """Whether its grid has each point, and the point's index along each of its dimensions."""
        indices = [rows.find(self._given(rows, inputs)) for rows in self._rows]
        found = np.ones((), bool)
        for matches in (
            *(inputs[name] == value for name, value in self._held_fixed.items()),
            *(index >= 0 for index in indices),
        ):
            found = found & matches
        return found, [np.maximum(index, 0) for index in indices]

    def _read(
        self, number: int, offsets: IndexArray, variables: Sequence[str]
    ) -> tuple[dict[str, NDArray[Any]], Any] | None:
        """Points of a chunk, and an index of those that count. None if it is undone or damaged."""
        store, layout = self.store, self.store.layout
        chunk = tuple(map(int, np.unravel_index(number, layout.chunk_grid)))
        stored = {}
        for name in variables:
            try:
                array = store.read_chunk(name, chunk)
            except DamagedStoreError:
                return None
            if array is None:
                return None
            if array.shape != layout.chunk_shape:
                array = np.pad(
                    array,
                    [(0, m - n) for n, m in zip(array.shape, layout.chunk_shape, strict=True)],
                )
            stored[name] = array.reshape(-1)[offsets]
        if store.ledger.failed_points[layout.locate(chunk)[0]]:
            return stored, ~np.all([np.isnan(array) for array in stored.values()], axis=0)
        return stored, slice(None)


class _Rows:
    """Finds values of a dimension's axes among its rows."""

    def __init__(self, dimension: Dimension) -> None:
        self.axes = list(dimension.coordinates)
        self._steps = []  # for each axis: its values, and the keys that it forms with those before
        keys = np.zeros(len(dimension), np.intp)
        for values in dimension.coordinates.values():
            distinct, codes = np.unique(values, return_inverse=True)
            known, self._first, keys = np.unique(
                keys * len(distinct) + codes, return_index=True, return_inverse=True
            )
            self._steps.append((distinct, known))

    def find(self, given: Sequence[NDArray[Any]]) -> IndexArray:
        """The row for each point, or −1."""
        keys = np.zeros((), np.intp)
        for values, (distinct, known) in zip(given, self._steps, strict=True):
            codes = _index_in(distinct, values)
            combined = np.where((keys < 0) | (codes < 0), -1, keys * len(distinct) + codes)
            keys = _index_in(known, combined)
        return np.where(keys < 0, -1, self._first[keys])


def open_older_stores(
    locations: Sequence[Location], spec: Spec, target: str, allow_edited_source: bool
) -> list[OlderStore]:
    """Raises `InputError` with the reason if one cannot serve."""
    opened = []
    for location in locations:
        try:
            store = Store.open(location)
        except SweepError as error:
            raise InputError(f"Cannot reuse {location}. {error}") from None
        if store.location == target:
            raise InputError(
                f"{store.location} cannot be reused into itself. Name a new store with --store."
            )
        reason = next(_differences(store.spec, spec, allow_edited_source), "")
        if reason or (reason := (older := OlderStore(store, spec)).mismatch(spec)):
            raise InputError(
                f"Cannot reuse {store.location}: {reason}. Leave it out of --reuse, or make the "
                "config agree with it."
            )
        opened.append(older)
    return opened


def _differences(old: Spec, new: Spec, allow_edited_source: bool) -> Iterator[str]:
    if (old.model.origin, old.model.name) != (new.model.origin, new.model.name):
        yield f"it holds the model {old.model.name}, and this sweep is of {new.model.name}"
    if old.model.version != new.model.version:
        yield f"it is of version {old.model.version} of the model, not {new.model.version}"
    if is_edited(old.model, new.model) and not allow_edited_source:
        yield "the function has been edited since (--allow-edited-source would accept that)"
    for name in {**old.model.axes, **new.model.axes}:
        before, now = (spec.model.axes.get(name) for spec in (old, new))
        if not (before and now and (before.type, before.unit) == (now.type, now.unit)):
            yield f"its model declares the axis {name} otherwise"
    for name in new.output.variables:
        if name not in old.output.variables:
            yield f"it lacks the variable {name}"
        if old.model.outputs[name].unit != new.model.outputs[name].unit:
            yield f"it holds {name} in another unit"
    if np.dtype(old.output.dtype).itemsize < np.dtype(new.output.dtype).itemsize:
        yield f"it holds {old.output.dtype}, and this sweep asks for {new.output.dtype}"
    before_settings, settings = _settings(old), _settings(new)
    for name in settings.keys() & before_settings.keys():
        if before_settings[name] != settings[name]:
            was, wanted = (_shown(new, name, found[name]) for found in (before_settings, settings))
            yield f"it has {name} = {was}, and this sweep {wanted}"


def _settings(spec: Spec) -> dict[str, Any]:
    """All that determines a value and is not swept."""
    return {n: v for n, v in {**spec.options, **spec.constants}.items() if n not in RUN_OPTIONS}


def _shown(spec: Spec, name: str, value: Any) -> str:
    return "none" if value is None else shown_value(spec.model.quantity(name), value, 12)


def _index_in(ordered: NDArray[Any], values: NDArray[Any]) -> IndexArray:
    at = np.minimum(np.searchsorted(ordered, values), len(ordered) - 1)
    return np.where(ordered[at] == values, at, -1)


def _flat(indices: Sequence[IndexArray], shape: Sequence[int]) -> IndexArray:
    """`np.ravel_multi_index`, without its checks."""
    flat = np.zeros((), np.intp)
    for index, length in zip(indices, shape, strict=True):
        flat = flat * length + index
    return flat
