"""A reduced table: a cubic spline over the few quantities on which alone the outputs depend."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Protocol, cast

import numpy as np

from sweep.core.arrays import FloatArray
from sweep.core.model import Model
from sweep.core.solver import Inputs, Options
from sweep.core.spec import Dimension, Spec
from sweep.lookup.forms import Values
from sweep.lookup.grid import Points, part_of
from sweep.store.reader import Store

_BATCH = 2**14  # points whose temporaries stay in the processor's cache


class Reduction(Protocol):
    """What the solver of a reduced table adds to `Solver`."""

    @property
    def physical_model(self) -> Model:
        """The model in whose terms points are given."""

    def reduced_points(self, points: Inputs, options: Options) -> Values:
        """The table's axes at points of the physical model."""


def is_reduced(spec: Spec) -> bool:
    return spec.table is not None and spec.table["layout"] == "reduced"


def physical_spec(spec: Spec) -> Spec:
    """For a reduced table, a spec with the ends of the physical ranges. Any other is unchanged."""
    if spec.table is None or not is_reduced(spec):
        return spec
    model = _reduction(spec).physical_model
    ends = {axis: np.unique(np.array(spec.table[axis], float)) for axis in model.required_axes}
    dimensions = tuple(Dimension(axis, {axis: values}) for axis, values in ends.items())
    return replace(spec, model=model, dimensions=dimensions)


class ReducedSpline:
    """The tensor product of not-a-knot splines. Its third derivative may jump at any node."""

    def __init__(self, spec: Spec, values: Mapping[str, FloatArray]) -> None:
        from scipy.interpolate import NdBSpline, make_interp_spline

        self._spec = spec
        self._variables = tuple(values)
        coefficients = np.stack([*values.values()], axis=-1, dtype=np.float64)
        knots = []
        for position, nodes in enumerate(spec.axes.values()):
            spline = make_interp_spline(nodes, coefficients, k=3, axis=position)
            knots.append(spline.t)
            coefficients = np.moveaxis(spline.c, 0, position)
        self._spline = NdBSpline(tuple(knots), coefficients, 3, extrapolate=False)

    @classmethod
    def of_store(cls, store: Store) -> "ReducedSpline":
        whole = [slice(None)] * len(store.spec.dimensions)
        variables = store.spec.output.variables
        return cls(store.spec, {name: store.read(name, whole) for name in variables})

    def __call__(self, points: Points) -> Values:
        """At points given by their physical values."""
        count = len(next(iter(points.values())))
        values = {name: np.empty(count) for name in self._variables}
        for start in range(0, count, _BATCH):
            batch = slice(start, start + _BATCH)
            for name, found in self.at_reduced(self.reduced(part_of(points, batch))).items():
                values[name][batch] = found
        return values

    def reduced(self, points: Points) -> Values:
        return _reduction(self._spec).reduced_points(points, self._spec.options)

    def at_reduced(self, points: Points) -> Values:
        found = self._spline(np.stack([points[axis] for axis in self._spec.sizes], axis=-1))
        return dict(zip(self._variables, found.T, strict=True))


def _reduction(spec: Spec) -> Reduction:
    return cast(Reduction, spec.require_solver())
