"""`sweep lookup --check`: a store's interpolation compared with the solver."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sweep.core.arrays import DECIBELS_PER_NEPER, FloatArray, IndexArray
from sweep.core.spec import Spec
from sweep.lookup.complex_field import wrapped
from sweep.lookup.forms import Forms, Values
from sweep.lookup.grid import Points, continuous_axes, part_of
from sweep.lookup.interpolator import Interpolator
from sweep.store.layout import Layout

POINTS = 20_000  # in each sample, if the solver is quick enough
_SECONDS = 20
_MOST_NODES_SAMPLED = 100_000_000  # of a larger store, only some chunks are sampled


@dataclass(frozen=True)
class OutputError:
    """Absolute errors, in `unit`; NaN if unknown. The rms and the median are of random points."""

    unit: str
    max_error: float
    rms_error: float
    median_error: float


@dataclass(frozen=True)
class AxisError:
    """Halfway between two nodes of one axis, with every other axis on a node. NaN if unknown."""

    nodes: int
    max_error_db: float
    max_error_rad: float
    worst_between: tuple[float, float]
    max_errors: dict[str, float]  # by output


@dataclass(frozen=True)
class Accuracy:
    """Its fields are the keys of `sweep lookup --check --json`."""

    store: str
    interpolation: str
    points_checked: int
    random_points: int
    chunks_sampled: int
    chunks_total: int
    max_error_db: float
    max_error_rad: float
    rms_error_db: float
    rms_error_rad: float
    outputs: dict[str, OutputError]
    axes: dict[str, AxisError]
    refine: str | None


def measure_accuracy(interpolator: Interpolator, spec: Spec, count: int | None = None) -> Accuracy:
    """`spec` is the store's, with a solver. Without `count`, a slow solver gets fewer points."""
    forms, layout = interpolator.forms, interpolator.store.layout
    nodes = {name: np.unique(spec.axes[name]) for name in continuous_axes(spec)}
    nodes = {name: values for name, values in nodes.items() if len(values) > 1}
    points, chunks = _random_points(interpolator, nodes, count or POINTS)
    intervals = {axis: _interval(nodes[axis], points[axis]) for axis in nodes}
    snapped = {axis: _nearer(*intervals[axis], points[axis]) for axis in nodes}
    halfway = ({**points, **snapped, a: (low + high) / 2} for a, (low, high) in intervals.items())
    samples = [points, *halfway]
    truth = _solved(spec, forms, samples, _SECONDS if count is None else math.inf)
    done = truth.shape[2]
    errors = _errors(interpolator, [part_of(sample, slice(done)) for sample in samples], truth)

    is_level = np.array([forms.is_level(name) for name in forms.sources])
    is_phase = np.array([forms.is_phase(name) for name in forms.sources])
    with np.errstate(all="ignore"):
        # What weighs the same: a neper, a radian, and the whole range of any other value.
        spread = _largest(truth, (1, 2)) + _largest(-truth, (1, 2))
        scales = np.select([is_level, is_phase], [DECIBELS_PER_NEPER, 1], spread)
        sizes = np.nan_to_num(_largest(errors / scales[:, None, None], 0))[1:]
    worst = _largest(errors, 2)
    axes = {}
    for sample, (axis, (low, high)) in enumerate(intervals.items(), 1):
        row = sizes[sample - 1].argmax()
        axes[axis] = AxisError(
            len(nodes[axis]),
            float(_largest(worst[is_level, sample])),
            float(_largest(worst[is_phase, sample])),
            (low[row], high[row]),
            dict(zip(forms.sources, worst[:, sample].tolist(), strict=True)),
        )
    return Accuracy(
        interpolator.store.location,
        interpolator.interpolation,
        int(np.isfinite(errors).any(axis=0).sum()),
        done,
        chunks,
        layout.chunk_count,
        float(_largest(worst[is_level])),
        float(_largest(worst[is_phase])),
        _averages(_largest(errors[is_level, 0], 0))[0],
        _averages(_largest(errors[is_phase, 0], 0))[0],
        {
            name: OutputError(
                forms.error_unit(name), float(_largest(worst[i])), *_averages(errors[i, 0])
            )
            for i, name in enumerate(forms.sources)
        },
        axes,
        list(nodes)[sizes.max(axis=1).argmax()] if sizes.any() else None,
    )


def _random_points(interpolator: Interpolator, nodes: Values, count: int) -> tuple[Points, int]:
    """Points by the store's own dimensions, and the number of chunks that they were drawn from."""
    store, rng = interpolator.store, np.random.default_rng(1)
    if interpolator.spline:
        physical = _within_ranges(interpolator.locator.spec, count, rng)
        return interpolator.spline.reduced(physical), store.layout.chunk_count
    indices, chunks = _random_nodes(store.layout, count, rng)
    points: dict[str, Any] = dict(zip(store.spec.sizes, indices, strict=True))
    for name in continuous_axes(store.spec):
        points[name] = store.spec.axes[name][points[name]]
        if name in nodes:
            points[name] = rng.uniform(*_interval(nodes[name], points[name]))
    return points, chunks


def _within_ranges(spec: Spec, count: int, rng: np.random.Generator) -> Values:
    """A fifth of the values lie at an end, where a spline is at its worst."""
    points = {}
    for name, ends in spec.axes.items():
        low, high, share = ends[0], ends[-1], rng.uniform(-0.125, 1.125, count)
        is_logarithmic = spec.model.axes[name].logarithmic
        values = low * (high / low) ** share if is_logarithmic else low + (high - low) * share
        points[name] = np.clip(values, low, high)
    return points


def _random_nodes(
    layout: Layout, count: int, rng: np.random.Generator
) -> tuple[list[IndexArray], int]:
    most = max(_MOST_NODES_SAMPLED // math.prod(layout.chunk_shape), 2)
    sampled = min(most, layout.chunk_count, POINTS)
    chunks = np.resize(rng.choice(layout.chunk_count, sampled, replace=False), count)
    positions = np.unravel_index(chunks, layout.chunk_grid)
    return [
        rng.integers(position * extent, np.minimum((position + 1) * extent, length))
        for position, extent, length in zip(
            positions, layout.chunk_shape, layout.shape, strict=True
        )
    ], sampled


def _interval(nodes: FloatArray, values: FloatArray) -> tuple[FloatArray, FloatArray]:
    below = np.searchsorted(nodes[1:-1], values, side="right")
    return nodes[below], nodes[below + 1]


def _nearer(low: FloatArray, high: FloatArray, values: FloatArray) -> FloatArray:
    return np.where(values - low < high - values, low, high)


def _solved(spec: Spec, forms: Forms, samples: Sequence[Points], seconds: float) -> FloatArray:
    """The solver's values by output, sample and point: at as many points as `seconds` allow."""
    total, continuous = len(next(iter(samples[0].values()))), continuous_axes(spec)
    found: list[FloatArray] = []
    done, step = 0, 1
    while step := min(step, total - done):
        rows = slice(done, done + step)
        points = {name: np.concatenate([s[name][rows] for s in samples]) for name in spec.sizes}
        inputs = {
            axis: points[axis] if axis in continuous else values[points[dimension.name]]
            for dimension in spec.dimensions
            for axis, values in dimension.coordinates.items()
        }
        started = time.perf_counter()
        values = spec.evaluate_points(inputs, list(forms.sources))
        taken = time.perf_counter() - started
        converted = [forms.converted(name, values[name]) for name in forms.sources]
        found.append(np.reshape(converted, (len(converted), len(samples), step)))
        done += step
        if len(found) > 1:  # the first call may have had to import or compile
            seconds -= taken
            step = int(max(0, min(8 * step, seconds / max(taken, 1e-9) * step)))
    return np.concatenate(found, axis=2)


def _errors(interpolator: Interpolator, samples: Sequence[Points], truth: FloatArray) -> FloatArray:
    forms = interpolator.forms
    found = [interpolator.on_grid(sample) for sample in samples]
    with np.errstate(invalid="ignore"):
        errors = np.array([[values[name] for values in found] for name in forms.sources]) - truth
        is_wrapped = [name in forms.wrapped for name in forms.sources]
        errors[is_wrapped] = wrapped(errors[is_wrapped])
    magnitudes: FloatArray = np.abs(errors)
    return magnitudes


def _largest(values: FloatArray, axis: int | tuple[int, ...] | None = None) -> Any:
    """NaN only where nothing is known."""
    return np.fmax.reduce(values, axis=axis, initial=np.nan)


def _averages(errors: FloatArray) -> tuple[float, float]:
    """The root mean square and the median."""
    known = errors[~np.isnan(errors)]
    if not len(known):
        return math.nan, math.nan
    return math.hypot(*known.tolist()) / math.sqrt(len(known)), float(np.median(known))
