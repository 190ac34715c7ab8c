"""One chunk's values: copied where a store already holds them, and computed elsewhere."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep.campaign.reuse import OlderStore
from sweep.core.arrays import FloatArray
from sweep.core.solver import Inputs, Limits
from sweep.core.spec import Spec
from sweep.store.layout import Layout, Position
from sweep.store.reader import Store

_Values = dict[str, FloatArray]


class ChunkMaker:
    """Its counts add up over the chunks that it makes."""

    def __init__(
        self,
        spec: Spec,
        limits: Limits | None = None,
        older_stores: Sequence[OlderStore] = (),
        own_store: Store | None = None,
    ) -> None:
        """With `own_store`, only the points that are NaN there are computed."""
        self._spec, self._limits = spec, limits or Limits()
        self._older_stores, self._own_store = older_stores, own_store
        self.points_reused = 0
        self.failed_points = 0
        self.error = ""

    def values(self, layout: Layout, chunk: Position) -> _Values:
        region = layout.chunk_region(chunk)
        inputs = self._spec.inputs(self._spec.mesh(region))
        if not self._older_stores and not self._own_store:
            return self._evaluate(inputs)
        shape = tuple(span.stop - span.start for span in region)
        values = {name: np.full(shape, np.nan) for name in self._spec.output.variables}
        missing = np.ones(shape, bool)
        if self._own_store:
            for name, array in values.items():
                if (stored := self._own_store.read_unlisted_chunk(name, chunk)) is not None:
                    array[...] = stored
            missing = np.any([np.isnan(array) for array in values.values()], axis=0)
        for older in self._older_stores:
            self.points_reused += older.copy_into(values, inputs, missing)
        if missing.all():
            return self._evaluate(inputs)
        if missing.any():
            self._fill(values, inputs, missing)
        return values

    def _fill(self, values: _Values, inputs: Inputs, missing: NDArray[np.bool_]) -> None:
        """A built-in model shares work across a grid, so it gets the least one around the gaps."""
        rank = missing.ndim
        where: tuple[NDArray[Any], ...] = np.ix_(
            *(
                np.flatnonzero(missing.any(axis=tuple(j for j in range(rank) if j != i)))
                for i in range(rank)
            )
        )
        if self._spec.model.origin == "function" and not missing[where].all():
            where = np.nonzero(missing)
        first = np.zeros((1,) * where[0].ndim, np.intp)
        part = {
            name: array[
                tuple(at if n > 1 else first for at, n in zip(where, array.shape, strict=True))
            ]
            for name, array in inputs.items()
        }
        for name, computed in self._evaluate(part).items():
            values[name][where] = np.where(missing[where], computed, values[name][where])

    def _evaluate(self, inputs: Inputs) -> _Values:
        spec = self._spec
        found = spec.require_solver().evaluate_within(
            inputs, spec.options, spec.output.variables, self._limits
        )
        self.failed_points += found.failed_points
        self.error = self.error or found.error
        return found.values
