"""From `--x`, `--y`, `--by` and `--select` to a view, with a sensible choice for what is unsaid."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from sweep.core.spec import Dimension, Spec
from sweep.errors import InputError
from sweep.plots.view import MOST_NAMED_TICKS, Indices, Track, View
from sweep.views.selection import find_axis, parse_selection

# In order of preference.
_ALONG = ("distance", "x", "frequency", "sigma", "height", "alpha", "epsilon", "log_q", "arg_q")
_ACROSS = (
    *("case", "ground", "frequency", "sigma", "distance", "height", "alpha", "epsilon"),
    *("log_q", "arg_q", "x"),
)
# An axis that nobody chose is held nearest to these: an LF path over land, by day.
_TYPICAL = {
    "sigma": 5e-3,
    "epsilon": 15.0,
    "alpha": 0.75,
    "height": 70e3,
    "frequency": 100e3,
    "distance": 1500e3,
    "x": 0.0,
    "log_q": 0.0,
    "arg_q": -np.pi / 4,
}
_ENOUGH_FOR_A_CURVE = 8


def choose_view(
    spec: Spec,
    x: str | None = None,
    y: str | None = None,
    by: str | None = None,
    select: Sequence[str] = (),
) -> View:
    if y is not None and by is not None:
        raise InputError("--y draws a heat map, and --by draws curves: give only one of them.")
    selected = parse_selection(spec, select)
    indices = {name: np.arange(size) for name, size in spec.sizes.items()} | selected
    ranges = [name for name, chosen in selected.items() if len(chosen) > 1]
    flag, second = ("--by", by) if y is None else ("--y", y)

    across = None
    if second is not None:
        across = _track(_find(spec, flag, second)[0], indices)
        if len(spec.dimensions) == 1:
            raise InputError(
                f"{flag}: the store is a list of cases, with no second axis. Leave {flag} out."
            )
    if x is not None:
        dimension, axis = _find(spec, "--x", x)
        if across is not None and across.dimension is dimension:
            raise InputError(
                f"--x {x} and {flag} {second} both run along the store's {dimension.name}. "
                f"Give {flag} another axis, or leave it out."
            )
        along = _track(dimension, indices, axis if y is None else None)
    else:
        along = _default_along(_others(spec, across), indices, ranges, across, y is not None)
    if across is None:
        across = _default_across(_others(spec, along), indices, ranges)

    held = {}
    for dimension in _others(spec, along, across):
        if dimension.name in ranges:
            raise InputError(
                f"--select leaves {len(indices[dimension.name]):,} values of {dimension.name}, but "
                f"the picture already runs along two other axes. Select one {dimension.name}, or "
                f"give it to --x or {flag}."
            )
        held[dimension.name] = _typical_index(spec, dimension, indices[dimension.name])
    return View(spec, along, across, held, is_map=y is not None)


def _find(spec: Spec, flag: str, text: str) -> tuple[Dimension, str]:
    try:
        return find_axis(spec, text)
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


def _track(dimension: Dimension, indices: Mapping[str, Indices], name: str | None = None) -> Track:
    chosen = indices[dimension.name]
    axis = name or dimension.name
    if axis not in dimension.coordinates:
        return Track(dimension, None, chosen, len(chosen))
    order = np.argsort(dimension.coordinates[axis][chosen], kind="stable")
    return Track(dimension, axis, chosen[order], len(chosen))


def _others(spec: Spec, *tracks: Track | None) -> list[Dimension]:
    taken = [track.dimension for track in tracks if track is not None]
    return [dimension for dimension in spec.dimensions if dimension not in taken]


def _default_along(
    free: list[Dimension],
    indices: Mapping[str, Indices],
    ranges: list[str],
    across: Track | None,
    is_map: bool,
) -> Track:
    asked = [dimension for dimension in free if dimension.name in ranges]
    if len(asked) + (across is not None) >= 2:
        free = asked  # there is no other place left for them
    ordered = _in_order(free, _ALONG)
    for dimension in ordered:
        if dimension.name in _ALONG and len(indices[dimension.name]) >= _ENOUGH_FOR_A_CURVE:
            return _track(dimension, indices)
    longest = max(ordered, key=lambda dimension: len(indices[dimension.name]))
    chosen = indices[longest.name]
    if len(chosen) > MOST_NAMED_TICKS and not is_map:
        for axis in _ALONG:
            if axis in longest.coordinates and np.ptp(longest.coordinates[axis][chosen]):
                return _track(longest, indices, axis)
    return _track(longest, indices)


def _default_across(
    free: list[Dimension], indices: Mapping[str, Indices], ranges: list[str]
) -> Track | None:
    varying = [dimension for dimension in free if len(indices[dimension.name]) > 1]
    candidates = [dimension for dimension in varying if dimension.name in ranges] or varying
    return _track(_in_order(candidates, _ACROSS)[0], indices) if candidates else None


def _in_order(dimensions: Iterable[Dimension], names: tuple[str, ...]) -> list[Dimension]:
    return sorted(dimensions, key=lambda dimension: (*names, dimension.name).index(dimension.name))


def _typical_index(spec: Spec, dimension: Dimension, chosen: Indices) -> int:
    name = dimension.name
    if name not in dimension.coordinates:
        return int(chosen[0])
    values, typical = dimension.coordinates[name][chosen], _TYPICAL[name]
    if name == "distance" and spec.solver.method in ("flat", "residue"):
        # Each of these has values on one side of the horizon only.
        typical = values.min() if spec.solver.method == "flat" else values.max()
    gaps = np.log(values / typical) if name in ("sigma", "frequency") else values - typical
    return int(chosen[np.abs(gaps).argmin()])
