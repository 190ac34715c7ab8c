"""The nodes of a table: as few as hold the tolerance. The same request gives the same nodes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from sweep.config.limits import MAX_AXIS_LENGTH
from sweep.config.load import TableConfig
from sweep.core.arrays import DECIBELS_PER_NEPER, IndexArray
from sweep.core.formatting import byte_size
from sweep.core.spec import Spec
from sweep.errors import InputError, SweepError
from sweep.lookup.forms import Values
from sweep.lookup.reduced import ReducedSpline, is_reduced, physical_spec
from sweep.models.cutback.reduced import reduced_points
from sweep.tables.density import error_order, measure_density
from sweep.tables.error_search import ErrorSearch, multilinear_readers
from sweep.tables.extent import reduced_ranges, require_method_holds
from sweep.tables.request import TABLE_VARIABLES, check_request, table_spec
from sweep.tables.unit_cube import Cube, on_edges

# A lookup holds a reduced table in memory, and the check reads through a physical one.
MOST_NODES = {"reduced": 20_000_000, "physical": 2_000_000_000}

# Shares of the tolerance. The rest is room for what the final check finds and this search did not.
_AIM, _MOST, _LEAST = 0.8, 0.88, 0.65
_PROBES = 400
_STARTS = 8000
_ATTEMPTS = 12
_SOLVER_ACCURACY = 1e-9


def design_table(config: TableConfig) -> Spec:
    check_request(config)
    require_method_holds(config)
    # The integral is the same by any method, and `auto` is much the fastest.
    method = config.options["method"]
    draft = replace(
        config,
        options={
            **config.options,
            "method": "auto" if method in ("contour", "residue") else method,
        },
        tolerance_db=max(config.tolerance_db, 1e-100),  # so that no share of it overflows
        tolerance_rad=max(config.tolerance_rad, 1e-100),
    )
    return table_spec(config, _smallest(draft).axes)


def _smallest(config: TableConfig) -> Spec:
    """The densities say where nodes go; trials of the whole table say how many it takes."""
    reduced = config.layout == "reduced"
    ranges = reduced_ranges(config) if reduced else config.ranges
    outline = table_spec(config, {axis: np.unique(ends) for axis, ends in ranges.items()})
    places = on_edges(_PROBES, np.random.default_rng(0))
    physical = Cube.over(config.ranges, config.options).points(places)
    probes = reduced_points(physical, config.options) if reduced else physical
    densities = {
        axis: measure_density(outline, axis, probes)
        for axis, size in outline.sizes.items()
        if size > 1
    }
    root = 1 / error_order(outline)
    # The axes' errors add, though they peak in different places; a spline's peak near its ends.
    scale = (8 if reduced else 1 + len(densities) / 3) ** root
    best: Spec | None = None
    samples = physical_spec(outline).evaluate_points(physical)
    for attempt in range(_ATTEMPTS):
        _require_size(config, {axis: density.count(scale) for axis, density in densities.items()})
        _require_digits(config, samples)  # after the size, which says more
        nodes = {axis: density.nodes(scale) for axis, density in densities.items()}
        spec = table_spec(config, outline.axes | nodes)
        share = _worst_share(spec)
        if share <= _MOST and (best is None or spec.points < best.points):
            best = spec
        if best and (_LEAST <= share <= _MOST or attempt >= 5):
            break
        scale *= min(max((share / _AIM) ** root, 0.5), 4)
    if best is None:
        raise SweepError(
            "No nodes were found that hold this tolerance. Loosen it, or narrow the ranges."
        )
    return best


def _worst_share(spec: Spec) -> float:
    """The worst error that the table would have, measured without building it."""
    if is_reduced(spec):
        values = spec.evaluate((slice(None),) * 3)
        search = ErrorSearch(spec, [ReducedSpline(spec, _as_stored(spec, values))], seed=0)
        search.climb(4 * _STARTS)
    else:
        search = ErrorSearch(spec, multilinear_readers(spec, _SolvedNodes(spec)), seed=0)
        search.climb(_STARTS)
    return search.worst_share


class _SolvedNodes:
    def __init__(self, spec: Spec) -> None:
        self._spec = spec

    def at(self, variables: Sequence[str], indices: Sequence[IndexArray]) -> Values:
        axes = zip(self._spec.axes.items(), indices, strict=True)
        points = {axis: nodes[index] for (axis, nodes), index in axes}
        return _as_stored(self._spec, self._spec.evaluate_points(points, variables))

    def reading_order(self, indices: Sequence[IndexArray]) -> IndexArray:
        return np.arange(len(indices[0]))


def _as_stored(spec: Spec, values: Values) -> Values:
    return {name: array.astype(spec.output.dtype, copy=False) for name, array in values.items()}


def _require_size(config: TableConfig, counts: Mapping[str, int]) -> None:
    nodes, most = math.prod(counts.values()), MOST_NODES[config.layout]
    if nodes <= most and max(counts.values(), default=1) <= MAX_AXIS_LENGTH:
        return
    node_bytes = len(TABLE_VARIABLES) * np.dtype(config.output.dtype).itemsize
    size = nodes * node_bytes
    needed = byte_size(size) if size < 1e18 else f"{Decimal(size):.2g} bytes"
    shape = " × ".join(f"{_count(count)} {axis}" for axis, count in counts.items())
    can_reduce = config.layout == "physical" and config.options["method"] != "flat"
    other = ', or set layout = "reduced"' if can_reduce else ""
    raise InputError(
        f"This table would need about {_count(nodes)} points ({shape}), or {needed}. A "
        f"{config.layout} table may have {most:,} ({byte_size(most * node_bytes)}), and "
        f"{MAX_AXIS_LENGTH:,} along one axis. Loosen the tolerance or narrow the ranges{other}."
    )


def _count(count: int) -> str:
    return f"{count:,}" if count < 10**10 else f"{Decimal(count):.2g}"


def _require_digits(config: TableConfig, samples: Values) -> None:
    """No number of nodes makes up for digits that the solver or the number type lacks."""
    dtype = config.output.dtype
    for key, name, per_neper in (
        ("tolerance_db", "amplitude_db", DECIBELS_PER_NEPER),
        ("tolerance_rad", "phase", 1),
    ):
        rounding = 4 * float(np.finfo(dtype).eps) * float(np.abs(samples[name]).max())
        least = max(rounding, _SOLVER_ACCURACY * per_neper)
        if getattr(config, key) < least:
            cause = f"{dtype} can hold here" if least == rounding else "the solver's accuracy"
            other = ', or set output.dtype = "float64"' if dtype == "float32" else ""
            raise InputError(
                f"table.{key} = {getattr(config, key):g} is finer than {cause}. "
                f"Give {least * 1.05:.2g} or more{other}."
            )
