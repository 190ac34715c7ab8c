"""Where an axis needs its nodes: spaced so that every interval has the same error."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.ndimage import maximum_filter1d

from sweep.core.arrays import FloatArray
from sweep.core.spec import Spec
from sweep.lookup.forms import Values
from sweep.lookup.reduced import is_reduced
from sweep.tables.request import TABLE_VARIABLES, tolerances
from sweep.tables.unit_cube import GEOMETRIC_AXES, even_ticks

_TRIAL_INTERVALS = 96
_PASSES = 3


def error_order(spec: Spec) -> int:
    """The error goes as this power of the spacing."""
    return 4 if is_reduced(spec) else 2


@dataclass(frozen=True, eq=False)
class Density:
    """`demand[i]` intervals up to `values[i]` would let this axis alone use up the tolerance."""

    axis: str
    values: FloatArray
    demand: FloatArray
    fewest: int  # intervals

    def count(self, scale: float) -> int:
        return 1 + sum(intervals for _, _, intervals in self._stretches(scale))

    def nodes(self, scale: float) -> FloatArray:
        """With `scale` times the intervals of `demand`."""
        is_geometric = self.axis in GEOMETRIC_AXES
        coordinates = np.log(self.values) if is_geometric else self.values
        nodes = [self.values[:1]]
        for first, last, intervals in self._stretches(scale):
            steps = np.linspace(self.demand[first], self.demand[last], intervals + 1)
            placed = np.interp(steps, self.demand, coordinates)
            nodes += [_rounded(np.exp(placed) if is_geometric else placed), self.values[[last]]]
        return np.unique(np.concatenate(nodes))

    def _stretches(self, scale: float) -> list[tuple[int, int, int]]:
        """The first and last index and the intervals of each side of x = 0, or of the whole."""
        horizon = np.flatnonzero(self.values[1:-1] == 0) + 1
        ends = [0, *horizon.tolist(), len(self.values) - 1]
        return [
            (a, b, max(self.fewest, math.ceil(scale * (self.demand[b] - self.demand[a]))))
            for a, b in pairwise(ends)
        ]


def measure_density(spec: Spec, axis: str, probes: Values) -> Density:
    """From trial nodes on a line through each probe. `spec` has just the ends of each axis."""
    low, high = spec.axes[axis]
    order = error_order(spec)
    nodes = np.union1d(even_ticks(axis, low, high), [0.0] if low < 0 < high else [])
    density = Density(axis, nodes, np.linspace(0, 1, len(nodes)), order - 1)
    for _ in range(_PASSES):
        nodes = density.nodes(_TRIAL_INTERVALS / density.demand[-1])
        needs = _interval_errors(spec, axis, nodes, probes) ** (1 / order)
        # An error that passes through zero, or is only rounding, is no reason for a long gap.
        widths = np.diff(np.log(nodes) if axis in GEOMETRIC_AXES else nodes)
        per_width = maximum_filter1d(needs / widths, 3)
        needs = widths * (per_width + (0.02 * needs.sum() + 1e-9) / widths.sum())
        density = Density(axis, nodes, np.concatenate([[0], needs.cumsum()]), order - 1)
    return density


def _interval_errors(spec: Spec, axis: str, nodes: FloatArray, probes: Values) -> FloatArray:
    """The worst error at the middle of each interval, as a share of the tolerance."""
    assert spec.table is not None

    def along(values: FloatArray) -> FloatArray:
        lines = {name: row[None] for name, row in probes.items()} | {axis: values[:, None]}
        found = spec.evaluate_points(lines)
        return np.stack([found[name] for name in TABLE_VARIABLES], axis=1)

    middles = (nodes[:-1] + nodes[1:]) / 2
    known, truth = along(nodes), along(middles)
    guesses = [make_interp_spline(nodes, known, k=error_order(spec) - 1)(middles)]
    if spec.model.axes[axis].logarithmic:
        offsets = np.log(nodes[:-1] / middles) / np.log(nodes[:-1] / nodes[1:])
        guesses.append(known[:-1] + offsets[:, None, None] * np.diff(known, axis=0))
    errors: FloatArray = (np.abs(guesses - truth) / tolerances(spec.table)).max(axis=(0, 2, 3))
    return errors


def _rounded(nodes: FloatArray) -> FloatArray:
    """The inner nodes, rounded to a hundredth of their spacing or so."""
    gaps = np.maximum(np.diff(nodes), np.spacing(np.abs(nodes).max()))
    digits = np.ceil(-np.log10(np.minimum(gaps[:-1], gaps[1:]) / 100))
    up, down = 10 ** np.maximum(digits, 0), 10 ** np.maximum(-digits, 0)
    rounded: FloatArray = np.round(nodes[1:-1] * up / down) * down / up
    return rounded
