"""The distinct paths among some inputs, sorted so that those which share work lie together."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sweep.core.arrays import ComplexArray, FloatArray, IndexArray
from sweep.core.solver import Inputs
from sweep.models.field.terms import AIR_AXES, GROUND_AXES, IONOSPHERE_AXES
from sweep.models.propagation.variables import ground_permittivity

_AXES = (*AIR_AXES, *IONOSPHERE_AXES, *GROUND_AXES)


class SkyWave(NamedTuple):
    """One hop, or the sum of the hops."""

    ratio: ComplexArray  # E/E_ref, without the spreading G
    resolved: NDArray[np.bool_]


class Paths:
    """A curve is one value of every axis but the distance, and a path is a curve at a distance."""

    def __init__(self, inputs: Inputs) -> None:
        given = {name: _without_repeats(inputs[name]) for name in _AXES}
        for name in ("dip", "azimuth"):
            given[name] = np.where(given["magnetic_field"] == 0, 0.0, given[name])
        columns = np.broadcast_arrays(*given.values())
        self.curves, curve = _distinct_rows([column.ravel() for column in columns])
        given_distance = _without_repeats(inputs["distance"])
        self.distances, distance = np.unique(given_distance, return_inverse=True)
        count = len(self.distances)
        self._of_point = curve.reshape(columns[0].shape) * count + distance.reshape(
            given_distance.shape
        )
        self.crossed = len(self.curves) * count <= self._of_point.size
        if self.crossed:
            codes = np.arange(len(self.curves) * count)
        else:
            codes, of_point = np.unique(self._of_point, return_inverse=True)
            self._of_point = of_point.reshape(self._of_point.shape)
        self.curve, self.distance = np.divmod(codes, count)  # of each path, as indices
        self.starts = np.searchsorted(self.curve, np.arange(len(self.curves) + 1))

    def __len__(self) -> int:
        return len(self.curve)

    def runs(self, curves: slice, *axes: str) -> Iterator[tuple[slice, list[float]]]:
        """The runs of `curves` within which these axes keep their values, and the values."""
        keys = self.curves[curves][:, [_AXES.index(name) for name in axes]]
        changes = np.flatnonzero((keys[1:] != keys[:-1]).any(axis=1)) + 1
        offset = curves.start or 0
        for start, stop in pairwise([0, *changes.tolist(), len(keys)]):
            yield slice(offset + start, offset + stop), keys[start].tolist()

    def column(self, name: str) -> FloatArray:
        return self.curves[:, _AXES.index(name)]

    def permittivity(self) -> ComplexArray:
        """n² of each curve's ground."""
        real, _, loss = ground_permittivity(*map(self.column, (*GROUND_AXES, "frequency")))
        return real - 1j * loss

    def on(self, curves: slice) -> slice:
        """The paths on these curves."""
        return slice(int(self.starts[curves.start]), int(self.starts[curves.stop]))

    def distances_on(self, curves: slice) -> tuple[FloatArray, IndexArray]:
        """Their distinct distances in rising order, and each path's index among them."""
        indices = self.distance[self.on(curves)]
        if self.crossed:
            return self.distances, indices
        used, indices = np.unique(indices, return_inverse=True)
        return self.distances[used], indices

    def at_points(self, values: NDArray[Any]) -> NDArray[Any]:
        """From a value for each path, an array that broadcasts against the inputs."""
        return np.asarray(values[self._of_point])


def _without_repeats(values: FloatArray) -> FloatArray:
    """Undoes `numpy.meshgrid`, and any other broadcasting that has been written out."""
    for axis in range(values.ndim):
        first = values.take([0], axis)
        if (values == first).all():
            values = first
    return values


def _distinct_rows(columns: list[FloatArray]) -> tuple[FloatArray, IndexArray]:
    """As `numpy.unique` over rows, which is many times slower."""
    order = np.lexsort(columns[::-1])
    new = np.arange(len(order)) == 0
    for column in columns:
        new[1:] |= np.diff(column[order]) != 0
    index = np.empty_like(order)
    index[order] = np.cumsum(new) - 1
    return np.stack([column[order[new]] for column in columns], axis=1), index
