"""The axes and the outputs that a picture or the dashboard shows, if the reader names none."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from sweep.core.model import Model
from sweep.core.spec import Dimension, Spec
from sweep.views.conditions import conditions
from sweep.views.view import Indices, View, numeric_columns

MOST_NAMED_TICKS = 40
MOST_DEFAULT_COLUMNS = 3

_ENOUGH_FOR_A_CURVE = 8
_MOST_OUTPUTS = 4
_PROBES = 16
_RATIO = "dB"  # decibels without a reference; those with one are levels, which can be compared


def default_along(
    spec: Spec, free: Sequence[Dimension], indices: Mapping[str, Indices]
) -> tuple[Dimension, str]:
    """The horizontal axis: a dimension, and the column that places its points, if any."""
    ordered = _preferred_axes(spec)
    by_name = {dimension.name: dimension for dimension in free}
    for name in ordered:
        if name in by_name and len(indices[name]) >= _ENOUGH_FOR_A_CURVE:
            return by_name[name], name
    longest = max(_in_order(free, ordered), key=lambda dimension: len(indices[dimension.name]))
    chosen = indices[longest.name]
    if len(chosen) > MOST_NAMED_TICKS or spec.sample:
        return longest, default_column(spec, longest, chosen) or longest.name
    return longest, longest.name


def default_column(
    spec: Spec, dimension: Dimension, chosen: Indices, but: str | None = None
) -> str | None:
    """A column of numbers that varies along these rows."""
    columns = numeric_columns(dimension)
    names = (name for name in _preferred_axes(spec) if name in columns and name != but)
    return next((name for name in names if np.ptp(columns[name][chosen])), None)


def default_across(spec: Spec, varying: Sequence[Dimension]) -> Dimension | None:
    """What gets a curve for each value: cases, groups and texts before numbers."""
    model, numeric = spec.model, _declared_order(spec)
    if model.origin == "function":
        numeric.sort(key=lambda name: len(spec.axes[name]))
    else:
        numeric.sort(key=lambda name: not model.axes[name].logarithmic)
    named = [name for name in reversed(spec.sizes) if name not in numeric]
    named.sort(key=lambda name: name in model.groups or name in model.axes)
    return next(iter(_in_order(varying, [*named, *numeric])), None)


def typical_index(spec: Spec, dimension: Dimension, chosen: Indices) -> int:
    """Where to hold a dimension: nearest to the axis's typical value, or else to its default."""
    values = numeric_columns(dimension).get(dimension.name)
    if values is None:
        return int(chosen[0])
    axis, values = spec.model.axes[dimension.name], values[chosen].astype(np.float64)
    wanted = next((v for v in (axis.typical, axis.default) if v is not None), np.median(values))
    if axis.logarithmic and min(values.min(), float(wanted)) > 0:
        return int(chosen[np.abs(np.log(values / float(wanted))).argmin()])
    return int(chosen[np.abs(values - float(wanted)).argmin()])


def with_fewest_gaps(view: View, distances: Indices) -> View:
    """Move a held distance to one of its ends, if the method has more values there."""
    spec, axis = view.spec, view.spec.model.geodesic
    values = spec.axes[axis][distances]
    rough = replace(
        view,
        along=view.along.thinned(_PROBES),
        across=view.across and view.across.thinned(_PROBES),
    )

    def gaps(end: int) -> int:
        found = conditions(spec, replace(rough, held={**view.held, axis: end}).mesh)
        margins = [np.broadcast_to(c.margin, rough.shape) for c in found if c.is_nan]
        return sum(int((margin > 0).sum()) for margin in margins)

    ends = {gaps(end): end for end in distances[[values.argmin(), values.argmax()]].tolist()}
    return replace(view, held={**view.held, axis: ends[min(ends)]}) if len(ends) > 1 else view


def default_outputs(spec: Spec, curves: int | None) -> list[tuple[str, ...]]:
    """The outputs of each panel. `curves` is None where outputs cannot be overlaid."""
    if curves is not None and curves <= MOST_DEFAULT_COLUMNS and (levels := stored_levels(spec)):
        return [levels]
    outputs, stored = spec.model.outputs, _stored(spec)
    if spec.model.origin == "function":
        names = dict.fromkeys(name for first in stored for name in term_outputs(spec, first))
    else:
        usual = {outputs[name].term for name in spec.model.default_outputs}
        first = min(stored, key=lambda name: outputs[name].term not in usual)
        plain = [] if outputs[first].term else [name for name in stored if not outputs[name].term]
        names = dict.fromkeys(plain or term_outputs(spec, first))
    return [(name,) for name in list(names)[:_MOST_OUTPUTS]]


def stored_levels(spec: Spec) -> tuple[str, ...]:
    """Two or more outputs in decibels over one reference, such as a field and its terms."""
    outputs = spec.model.outputs
    levels = [
        n for n in _stored(spec) if outputs[n].kind == "decibels" and outputs[n].unit != _RATIO
    ]
    alike = tuple(name for name in levels if outputs[name].unit == outputs[levels[0]].unit)
    return alike if len(alike) > 1 else ()


def term_outputs(spec: Spec, name: str) -> list[str]:
    """The stored level and phase of an output's term. Decibels hold where magnitudes underflow."""
    outputs = spec.model.outputs
    if not outputs[name].term:
        return [name]
    parts = [other for other in _stored(spec) if outputs[other].term == outputs[name].term]
    return [
        part
        for part in parts
        if outputs[part].kind != "magnitude" or counterpart(spec.model, part) not in parts
    ]


def counterpart(model: Model, name: str) -> str | None:
    """A pure number's decibels, or the other way round: each can be drawn from the other."""
    output, forms = model.outputs[name], {("magnitude", ""), ("decibels", _RATIO)}
    for other, found in model.outputs.items():
        is_pair = {(output.kind, output.unit), (found.kind, found.unit)} == forms
        if is_pair and output.term and found.term == output.term:
            return other
    return None


def _stored(spec: Spec) -> list[str]:
    return [name for name in spec.model.outputs if name in spec.output.variables]


def _declared_order(spec: Spec) -> list[str]:
    """The swept axes of numbers. A model of a path lists its ground first and its length last."""
    names = [n for n, axis in spec.model.axes.items() if n in spec.axes and axis.type is not str]
    return names[::-1] if spec.model.geodesic else names


def _preferred_axes(spec: Spec) -> list[str]:
    """For the horizontal axis: the distance, then those of wide range; or else the longest."""
    model, names = spec.model, _declared_order(spec)
    if model.geodesic:
        return sorted(names, key=lambda n: (n != model.geodesic, not model.axes[n].logarithmic))
    corner = spec.mesh((slice(2),) * len(spec.dimensions))
    margins = [condition.margin for condition in conditions(spec, corner) if condition.boundary]

    def meets_boundary(name: str) -> bool:
        return any(np.ptp(m, axis=int(np.argmax(corner[name].shape))).any() for m in margins)

    return sorted(names, key=lambda name: (not meets_boundary(name), -len(spec.axes[name])))


def _in_order(dimensions: Sequence[Dimension], names: Sequence[str]) -> list[Dimension]:
    return sorted(dimensions, key=lambda dimension: (*names, dimension.name).index(dimension.name))
