"""`sweep lookup --check`: a store's interpolation held against the solver."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from sweep.campaign.values import DECIBELS_PER_NEPER, point_values
from sweep.core.arrays import FloatArray
from sweep.core.spec import Spec
from sweep.lookup.bounds import spans
from sweep.lookup.grid import Points, Values
from sweep.lookup.interpolator import Interpolator
from sweep.lookup.reduced import reduced_points
from sweep.lookup.stencil import IndexArray
from sweep.lookup.unit_cube import Cube, anywhere, on_edges
from sweep.store.layout import Layout

_POINTS = 20_000
_MOST_NODES_SAMPLED = 100_000_000  # of a larger store, only some chunks are sampled


@dataclass(frozen=True)
class AxisError:
    """Halfway between two nodes of one axis, with every other axis on a node. NaN if unknown."""

    nodes: int
    max_error_db: float
    max_error_rad: float
    worst_between: tuple[float, float]


@dataclass(frozen=True)
class Accuracy:
    """Its fields are the keys of `sweep lookup --check --json`."""

    store: str
    interpolation: str
    points_checked: int
    chunks_sampled: int
    chunks_total: int
    max_error_db: float
    max_error_rad: float
    rms_error_db: float
    rms_error_rad: float
    axes: dict[str, AxisError]
    refine: str | None


def measure_accuracy(interpolator: Interpolator) -> Accuracy:
    spec, layout = interpolator.store.spec, interpolator.store.layout
    rng = np.random.default_rng(1)
    nodes = {
        name: np.unique(spec.axes[name])
        for name, size in spec.sizes.items()
        if name in spec.axes and size > 1
    }
    read: Callable[[Points], Values]
    if interpolator.spline:
        places = np.hstack([anywhere(_POINTS, rng), on_edges(_POINTS // 4, rng)])
        physical = Cube.over(spans(spec), spec.solver).points(places)
        read, points = interpolator.spline.at_reduced, reduced_points(physical, spec.solver)
        chunks = layout.chunk_count
    else:
        indices, chunks = _random_nodes(layout, rng)
        read, points = interpolator.logarithms, _beside(spec, indices, nodes, rng)

    overall = _errors(spec, read, points)
    intervals = {axis: _interval(nodes[axis], points[axis]) for axis in nodes}
    snapped = {axis: _nearer(*intervals[axis], points[axis]) for axis in nodes}
    axes, sizes, measured = {}, {}, [overall]
    for axis, (low, high) in intervals.items():
        errors = _errors(spec, read, {**points, **snapped, axis: (low + high) / 2})
        in_nepers = np.nan_to_num(np.fmax(errors[0] / DECIBELS_PER_NEPER, errors[1]))
        row = in_nepers.argmax()
        worst_db, worst_rad = _largest(errors)
        axes[axis] = AxisError(len(nodes[axis]), worst_db, worst_rad, (low[row], high[row]))
        sizes[axis] = in_nepers[row]
        measured.append(errors)
    everything = np.hstack(measured)
    return Accuracy(
        interpolator.store.location,
        interpolator.interpolation,
        int(np.isfinite(everything).any(axis=0).sum()),
        chunks,
        layout.chunk_count,
        *_largest(everything),
        _root_mean_square(overall[0]),
        _root_mean_square(overall[1]),
        axes,
        max(sizes, key=sizes.__getitem__) if any(sizes.values()) else None,
    )


def _random_nodes(layout: Layout, rng: np.random.Generator) -> tuple[list[IndexArray], int]:
    """Their indices, and the number of chunks that they were drawn from."""
    most = max(_MOST_NODES_SAMPLED // math.prod(layout.chunk_shape), 2)
    count = min(most, layout.chunk_count, _POINTS)
    chunks = np.resize(rng.choice(layout.chunk_count, count, replace=False), _POINTS)
    positions = np.unravel_index(chunks, layout.chunk_grid)
    return [
        rng.integers(position * extent, np.minimum((position + 1) * extent, length))
        for position, extent, length in zip(
            positions, layout.chunk_shape, layout.shape, strict=True
        )
    ], count


def _beside(
    spec: Spec, indices: list[IndexArray], nodes: Values, rng: np.random.Generator
) -> dict[str, Any]:
    """A random point in a cell at each of these nodes."""
    points: dict[str, Any] = {}
    for name, index in zip(spec.sizes, indices, strict=True):
        points[name] = spec.axes[name][index] if name in spec.axes else index
        if name in nodes:
            points[name] = rng.uniform(*_interval(nodes[name], points[name]))
    return points


def _interval(nodes: FloatArray, values: FloatArray) -> tuple[FloatArray, FloatArray]:
    below = np.searchsorted(nodes[1:-1], values, side="right")
    return nodes[below], nodes[below + 1]


def _nearer(low: FloatArray, high: FloatArray, values: FloatArray) -> FloatArray:
    return np.where(values - low < high - values, low, high)


def _errors(spec: Spec, read: Callable[[Points], Values], points: Points) -> FloatArray:
    """A row of decibels and one of radians; NaN where the store has no such value."""
    found = read(points)
    inputs = {
        axis: points[axis] if axis == dimension.name else values[points[dimension.name]]
        for dimension in spec.dimensions
        for axis, values in dimension.coordinates.items()
    }
    output = replace(spec.output, variables=cast(Any, tuple(found)))
    truth = point_values(replace(spec, output=output), inputs)
    errors = np.full((2, len(next(iter(inputs.values())))), np.nan)
    for name, values in found.items():
        row = 0 if name.endswith("_db") else 1
        errors[row] = np.fmax(errors[row], np.abs(values - truth[name]))
    return errors


def _largest(errors: FloatArray) -> tuple[float, float]:
    decibels, radians = np.fmax.reduce(errors, axis=1).tolist()
    return decibels, radians


def _root_mean_square(errors: FloatArray) -> float:
    known = errors[~np.isnan(errors)]
    return math.sqrt(np.mean(known**2)) if len(known) else math.nan
