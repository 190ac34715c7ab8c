"""The search for a table's worst error: many points, then uphill from the worst of them."""

from collections.abc import Callable, Sequence

import numpy as np

from sweep.core.arrays import FloatArray
from sweep.core.spec import Spec
from sweep.lookup.forms import Values
from sweep.lookup.grid import Grid, Nodes, Points
from sweep.lookup.reduced import is_reduced, physical_spec
from sweep.tables.request import AXES, TABLE_VARIABLES, tolerances
from sweep.tables.unit_cube import Cube, anywhere, on_edges

Reader = Callable[[Points], Values]

_CLIMBERS = 96
_TRIES = 12  # for each climber, in each round
_ROUNDS = 16


def multilinear_readers(spec: Spec, nodes: Nodes) -> list[Reader]:
    """A physical table holds whether a program interpolates in σ and f or in their logarithms."""
    plain = Grid(spec, nodes, logarithmic=False)
    differ = spec.sizes["sigma"] > 1 or spec.sizes["frequency"] > 1
    return [plain, Grid(spec, nodes)] if differ else [plain]


class ErrorSearch:
    def __init__(self, spec: Spec, readers: Sequence[Reader], seed: int) -> None:
        assert spec.table is not None
        self._spec = physical_spec(spec)
        self._is_reduced = is_reduced(spec)
        self._readers = readers
        self._tolerances = tolerances(spec.table)
        self._rng = np.random.default_rng(seed)
        self._ranges = Cube.over({axis: spec.table[axis] for axis in AXES}, spec.options)
        self._cells = self._ranges if self._is_reduced else Cube(spec.axes, spec.options)
        self.count = 0
        self.worst = np.zeros(len(TABLE_VARIABLES))
        self.worst_share = 0.0  # of the tolerance
        self.worst_point: dict[str, float] = {}

    def sample(self, inside: int, edges: int) -> None:
        places = np.hstack([anywhere(inside, self._rng), on_edges(edges, self._rng)])
        self._measure(self._ranges.points(places))

    def climb(self, starts: int) -> None:
        """Random points seldom meet the worst of a six-dimensional cell, let alone of all cells."""
        rng = self._rng
        places = np.hstack([anywhere(starts // 4, rng), on_edges(starts - starts // 4, rng)])
        places = self._favoured(places, (places > 0) & (places < 1))
        shares = self._measure(self._cells.points(places))
        best = np.argsort(-shares, kind="stable")[:_CLIMBERS]
        places, shares = places[:, best], shares[best]
        for _ in range(_ROUNDS):
            tries = self._moved(np.repeat(places, _TRIES, axis=1))
            found = self._measure(self._cells.points(tries)).reshape(-1, _TRIES)
            best = found.argmax(axis=1) + _TRIES * np.arange(len(found))
            better = found.max(axis=1) > shares
            places[:, better], shares[better] = tries[:, best[better]], found.flat[best[better]]

    def _moved(self, places: FloatArray) -> FloatArray:
        rng = self._rng
        moving = rng.random(places.shape) < 0.3
        steps = rng.normal(size=places.shape) * 10 ** rng.uniform(-3, -0.3, places.shape[1])
        return self._favoured(np.clip(places + moving * steps, 0, 1), moving)

    def _favoured(self, places: FloatArray, free: np.typing.NDArray[np.bool_]) -> FloatArray:
        """Errors peak halfway between nodes, on a node where two would cancel, and at a kink."""
        rng, intervals = self._rng, self._cells.intervals
        if not self._is_reduced:
            middles = (np.minimum(np.floor(places * intervals), intervals - 1) + 0.5) / intervals
            nodes = np.round(places * intervals) / intervals
            dice = np.where(free, rng.random(places.shape), 1)
            places = np.select([dice < 0.6, dice < 0.8], [middles, nodes], places)
        return np.where(rng.random(places.shape[1]) < 0.15, self._cells.at_horizon(places), places)

    def _measure(self, points: Values) -> FloatArray:
        """Each point's error as a share of the tolerance. NaN counts as infinite."""
        truth = self._spec.evaluate_points(points)
        readings = [reader(points) for reader in self._readers]
        errors = np.abs([[got[name] - truth[name] for name in TABLE_VARIABLES] for got in readings])
        errors = np.where(np.isnan(errors), np.inf, errors).max(axis=0)
        shares: FloatArray = (errors / self._tolerances).max(axis=0)
        self.count += len(shares)
        self.worst = np.maximum(self.worst, errors.max(axis=1))
        if shares[row := shares.argmax()] >= self.worst_share:
            self.worst_share = float(shares[row])
            self.worst_point = {axis: float(points[axis][row]) for axis in AXES}
        return shares
