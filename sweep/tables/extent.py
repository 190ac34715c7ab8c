"""How far x, ln|q| and arg q range over a table's physical ranges."""

import math

import numpy as np
from scipy.optimize import minimize

from sweep.config.load import TableConfig
from sweep.core.arrays import FloatArray
from sweep.errors import InputError
from sweep.lookup.forms import Values
from sweep.models.cutback.kernel.evaluate import in_range
from sweep.models.cutback.reduced import MODEL as REDUCED
from sweep.models.cutback.reduced import reduced_points
from sweep.models.cutback.solver import solver_options
from sweep.tables.request import AXES, Ranges, point_text
from sweep.tables.unit_cube import Cube, on_edges

_SAMPLES = 20_000
_MARGIN = 0.002  # of the range, for what the search for its ends may miss
_LEAST_SIDE = 0.25  # of x = 0


def reduced_ranges(config: TableConfig) -> Ranges:
    ranges = {}
    for axis in REDUCED.axes:
        low, high = (
            float(reduced_points(_extreme(config, axis, sign), config.options)[axis][0])
            for sign in (-1, 1)
        )
        margin = _MARGIN * (high - low + 1)
        low, high = math.floor((low - margin) * 1e3) / 1e3, math.ceil((high + margin) * 1e3) / 1e3
        if axis == "x" and low < 0 < high:
            low, high = min(low, -_LEAST_SIDE), max(high, _LEAST_SIDE)
        ranges[axis] = low, high
    return ranges


def require_method_holds(config: TableConfig) -> None:
    """Each method's range is an interval of x, so the extremes of x decide."""
    solver = solver_options(config.options)
    for sign in (-1, 1):
        point = _extreme(config, "x", sign)
        alpha, height, frequency, distance = (point[axis] for axis in AXES[2:])
        if not in_range(alpha, height, frequency, distance, solver).all():
            where = point_text({axis: point[axis][0] for axis in AXES[2:]})
            raise InputError(
                f'method = "{solver.method}" has no value at {where}, and a table must '
                'hold throughout its ranges. Narrow them, or use method = "auto".'
            )


def _extreme(config: TableConfig, axis: str, sign: int) -> Values:
    """The point at which a reduced axis is least (−1) or greatest (1). It need be no corner."""
    cube = Cube.over(config.ranges, config.options)

    def cost(places: FloatArray) -> FloatArray:
        return -sign * reduced_points(cube.points(places), config.options)[axis]

    def cost_of_one(place: FloatArray) -> float:
        return float(cost(place[:, None])[0])

    places = on_edges(_SAMPLES, np.random.default_rng(0))
    start = places[:, cost(places).argmin()]
    polished = minimize(cost_of_one, start, bounds=[(0, 1)] * len(AXES))
    return cube.points(polished.x[:, None])
