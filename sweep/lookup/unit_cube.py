"""Points of a table's six ranges, as places in the unit cube."""

import itertools
from collections.abc import Mapping

import numpy as np

from sweep.core.arrays import FloatArray
from sweep.lookup.bounds import Ranges
from sweep.lookup.grid import Values
from sweep.models.propagation.domain import AXES
from sweep.models.propagation.geometry import horizon_distance
from sweep.models.propagation.options import SolverOptions

# These span decades, and their low ends matter as much as their high ones.
GEOMETRIC_AXES = ("sigma", "epsilon", "frequency")

_RUNGS = 129


def spread(axis: str, low: float, high: float) -> FloatArray:
    """Values that cover a range evenly, with exactly its ends."""
    values = (np.geomspace if axis in GEOMETRIC_AXES else np.linspace)(low, high, _RUNGS)
    return np.clip(values, low, high)


class Cube:
    """A place has a row for each axis, from 0 to 1, that runs evenly over the axis's rungs."""

    def __init__(self, rungs: Mapping[str, FloatArray], solver: SolverOptions) -> None:
        self._rungs = rungs
        self._solver = solver
        self.intervals = np.array([[max(len(rungs[axis]) - 1, 1)] for axis in AXES])

    @classmethod
    def over(cls, ranges: Ranges, solver: SolverOptions) -> "Cube":
        return cls({axis: spread(axis, *ranges[axis]) for axis in AXES}, solver)

    def points(self, places: FloatArray) -> Values:
        points = {}
        for axis, place in zip(AXES, places, strict=True):
            rungs = self._rungs[axis]
            values = np.interp(place * (len(rungs) - 1), np.arange(len(rungs)), rungs)
            points[axis] = np.clip(values, rungs[0], rungs[-1])
        return points

    def at_horizon(self, places: FloatArray) -> FloatArray:
        """The same places, each at the distance that is nearest to its horizon."""
        points, rungs = self.points(places), self._rungs["distance"]
        horizon = horizon_distance(points["alpha"], points["height"], self._solver)
        return np.vstack([places[:-1], np.interp(horizon, rungs, np.linspace(0, 1, len(rungs)))])


def anywhere(count: int, rng: np.random.Generator) -> FloatArray:
    return rng.random((len(AXES), count))


def on_edges(count: int, rng: np.random.Generator) -> FloatArray:
    """All the corners, then edges and faces of every dimension."""
    places = anywhere(count, rng)
    ranks = rng.random(places.shape).argsort(axis=0)
    places = np.where(ranks < rng.integers(1, len(AXES), count), places.round(), places)
    corners = np.array([*itertools.product((0.0, 1.0), repeat=len(AXES))]).T
    places[:, : corners.shape[1]] = corners
    return places
