"""Points of a table's six ranges, as places in the unit cube."""

import itertools
from collections.abc import Mapping

import numpy as np

from sweep.core.arrays import FloatArray
from sweep.core.solver import Options
from sweep.lookup.forms import Values
from sweep.models.cutback.solver import solver_options
from sweep.models.propagation.geometry import horizon_distance
from sweep.tables.request import AXES, Ranges

# These span decades, and their low ends matter as much as their high ones.
GEOMETRIC_AXES = ("sigma", "epsilon", "frequency")

_TICKS = 129


def even_ticks(axis: str, low: float, high: float) -> FloatArray:
    """Values that cover a range evenly, with exactly its ends."""
    values = (np.geomspace if axis in GEOMETRIC_AXES else np.linspace)(low, high, _TICKS)
    return np.clip(values, low, high)


class Cube:
    """A place has a row for each axis, from 0 to 1, that runs evenly over the axis's ticks."""

    def __init__(self, ticks: Mapping[str, FloatArray], options: Options) -> None:
        self._ticks = ticks
        self._solver = solver_options(options)
        self.intervals = np.array([[max(len(ticks[axis]) - 1, 1)] for axis in AXES])

    @classmethod
    def over(cls, ranges: Ranges, options: Options) -> "Cube":
        return cls({axis: even_ticks(axis, *ranges[axis]) for axis in AXES}, options)

    def points(self, places: FloatArray) -> Values:
        points = {}
        for axis, place in zip(AXES, places, strict=True):
            ticks = self._ticks[axis]
            values = np.interp(place * (len(ticks) - 1), np.arange(len(ticks)), ticks)
            points[axis] = np.clip(values, ticks[0], ticks[-1])
        return points

    def at_horizon(self, places: FloatArray) -> FloatArray:
        """The same places, each at the distance that is nearest to its horizon."""
        points, ticks = self.points(places), self._ticks["distance"]
        horizon = horizon_distance(points["alpha"], points["height"], self._solver)
        return np.vstack([places[:-1], np.interp(horizon, ticks, np.linspace(0, 1, len(ticks)))])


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
