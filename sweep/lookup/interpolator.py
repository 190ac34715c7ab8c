"""A finished store as a function of the point."""

from typing import get_args

import numpy as np

from sweep.core.spec import Variable
from sweep.errors import IncompleteStoreError, InputError
from sweep.lookup.bounds import Coverage
from sweep.lookup.chunks import StoredNodes
from sweep.lookup.grid import Grid, Points, Values, part_of
from sweep.lookup.reduced import ReducedSpline
from sweep.lookup.stencil import WIDTHS, Interpolation
from sweep.store.backends.location import Location
from sweep.store.reader import Store


def open_finished(location: Location) -> Store:
    """A complete store which, if it is a table, has passed its check."""
    store = Store.open(location)
    if store.spec.table and not store.record.table_check:
        raise IncompleteStoreError(
            f"{store.location} is an incomplete table: it has not passed its check. "
            "Finish it with the same `sweep table` command."
        )
    store.require_complete()
    return store


class Interpolator:
    def __init__(self, store: Store, interpolation: Interpolation | None = None) -> None:
        self.store = store
        self.coverage = Coverage(store.spec)
        self.interpolation = _chosen(interpolation, store.spec.is_reduced)
        self.spline = stored_spline(store) if store.spec.is_reduced else None
        self._nodes = StoredNodes(store)
        self._grid = Grid(store.spec, self._nodes)

    def __call__(self, points: Points) -> Values:
        """Every variable that the store can give, with amplitudes in both forms."""
        values = self.logarithms(points)
        for name in ("amplitude", "path_amplitude"):
            if f"{name}_db" in values:
                with np.errstate(under="ignore"):
                    values[name] = np.exp(values[f"{name}_db"] * (np.log(10) / 20))
        self._restore_amplitudes(points, values)
        return {name: values[name] for name in get_args(Variable) if name in values}

    def logarithms(self, points: Points) -> Values:
        """Decibels and phases."""
        return self.spline(points) if self.spline else self._grid(points, self.interpolation)

    def _restore_amplitudes(self, points: Points, values: Values) -> None:
        """At a grid point, the stored number itself: going through decibels rounds it."""
        stored = [name for name in self.store.spec.output.variables if name.endswith("amplitude")]
        if stored and len(rows := self._grid.on_nodes(points)):
            indices = self._grid.nodes_below(part_of(points, rows))
            for name, found in self._nodes.stored(stored, indices).items():
                values[name][rows] = found


def stored_spline(store: Store) -> ReducedSpline:
    whole = [slice(None)] * len(store.spec.dimensions)
    variables = store.spec.output.variables
    return ReducedSpline(store.spec, {name: store.read(name, whole) for name in variables})


def _chosen(asked: Interpolation | None, is_reduced: bool) -> Interpolation:
    if asked is None:
        return "cubic" if is_reduced else "linear"
    if not isinstance(asked, str) or asked not in WIDTHS:
        raise InputError(f"interpolation = {asked!r} is not one of {', '.join(WIDTHS)}.")
    if is_reduced and asked == "linear":
        raise InputError(
            "A reduced table holds its tolerance only under cubic interpolation. Leave the choice "
            'to it, or build a table with layout = "physical".'
        )
    return asked
