"""A finished store as a function of the point."""

from collections.abc import Mapping
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import NDArray

from sweep.errors import IncompleteStoreError, InputError
from sweep.lookup.forms import Forms, Values
from sweep.lookup.grid import Grid, Points, part_of
from sweep.lookup.locator import Locator, Wording
from sweep.lookup.reduced import ReducedSpline, is_reduced, physical_spec
from sweep.lookup.stencil import Interpolation
from sweep.lookup.stored_nodes import StoredNodes
from sweep.store.backends.location import Location
from sweep.store.reader import Store

Outside = Literal["error", "nan"]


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
    def __init__(
        self, store: Store, interpolation: Interpolation | None = None, outside: Outside = "error"
    ) -> None:
        spec = store.spec
        _require_choice("outside", outside, get_args(Outside))
        self.store = store
        self.outside = outside
        self.interpolation = _chosen(interpolation, is_reduced(spec))
        self.locator = Locator(physical_spec(spec))
        self.forms = Forms(spec.model.outputs, spec.output.variables)
        self.spline = ReducedSpline.of_store(store) if is_reduced(spec) else None
        self._nodes = StoredNodes(store)
        self._grid = Grid(spec, self._nodes)

    def __call__(
        self, given: Mapping[str, NDArray[Any]], count: int, wording: Wording
    ) -> tuple[Values, NDArray[np.bool_]]:
        """Every output that the store can give at `count` points, and which of them lie outside."""
        points, outside = self.locator.locate(given, count, wording, self.outside == "error")
        if not outside.any():
            return self._results(points), outside
        values = {name: np.full(count, np.nan) for name in self.forms.results}
        for name, found in self._results(part_of(points, ~outside)).items():
            values[name][~outside] = found
        return values, outside

    def on_grid(self, points: Points) -> Values:
        """The quantities of `Forms.sources`, at points given by the store's own dimensions."""
        if self.spline:
            return self.spline.at_reduced(points)
        return self._grid(points, self.interpolation)

    def _results(self, points: Points) -> Values:
        if self.spline:
            return self.forms.as_results(self.spline(points))
        values = self.on_grid(points)
        # At a grid point, the stored number itself: a change of form rounds it.
        rows, stored = self._grid.on_nodes(points), {}
        if len(rows):
            indices = self._grid.nodes_below(part_of(points, rows))
            stored = self._nodes.at(self.store.spec.output.variables, indices)
        values = self.forms.as_results(values)
        for name, found in stored.items():
            values[name][rows] = found
        return values


def _chosen(asked: Interpolation | None, reduced: bool) -> Interpolation:
    if asked is None:
        return "cubic" if reduced else "linear"
    _require_choice("interpolation", asked, get_args(Interpolation))
    if reduced and asked == "linear":
        raise InputError(
            "A reduced table holds its tolerance only under cubic interpolation. Leave the choice "
            'to it, or build a table with layout = "physical".'
        )
    return asked


def _require_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} = {value!r} is not one of {', '.join(choices)}.")
