"""From `--x`, `--y`, `--by` and `--select` to a view, with defaults for those left out."""

from collections.abc import Mapping, Sequence

import numpy as np

from sweep.core.spec import Dimension, Spec
from sweep.errors import InputError
from sweep.views import defaults
from sweep.views.selection import find_axis, parse_selection
from sweep.views.view import Indices, Track, View, numeric_columns

_Found = tuple[Dimension, str]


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
    is_map = y is not None
    flag, text = ("--y", y) if is_map else ("--by", by)

    second = None if text is None else _find(spec, flag, text)
    first = (
        _default_first(spec, indices, ranges, second, flag) if x is None else _find(spec, "--x", x)
    )
    dimension, column = first
    across, second_column = None, None
    if second and second[0] is dimension:
        second_column = _second_column(dimension, column, second[1], flag)
    elif is_map:
        column = dimension.name  # cells need a grid
    along = Track.of(spec, dimension, indices[dimension.name], column)
    if second_column is None:
        varying = [d for d in spec.dimensions if d is not dimension and len(indices[d.name]) > 1]
        asked = [d for d in varying if d.name in ranges]
        if other := second[0] if second else defaults.default_across(spec, asked or varying):
            across = Track.of(spec, other, indices[other.name])

    drawn = [dimension, across and across.dimension]
    rest = [dimension for dimension in spec.dimensions if dimension not in drawn]
    for name in (dimension.name for dimension in rest if dimension.name in ranges):
        raise InputError(
            f"--select leaves {len(indices[name]):,} values of {name}, but the picture already "
            f"runs along two other axes. Select one {name}, or give it to --x or {flag}."
        )
    held = {d.name: defaults.typical_index(spec, d, indices[d.name]) for d in rest}
    view = View(spec, along, across, held, is_map, second_column)
    distance = spec.model.geodesic
    return defaults.with_fewest_gaps(view, indices[distance]) if distance in held else view


def _find(spec: Spec, flag: str, text: str) -> _Found:
    try:
        return find_axis(spec, text)
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


def _default_first(
    spec: Spec, indices: Mapping[str, Indices], ranges: list[str], second: _Found | None, flag: str
) -> _Found:
    free = [dimension for dimension in spec.dimensions if not second or dimension is not second[0]]
    if second and all(len(indices[dimension.name]) == 1 for dimension in free):
        dimension, name = second
        if name != dimension.name and (
            column := defaults.default_column(spec, dimension, indices[dimension.name], but=name)
        ):
            return dimension, column
        if not free:
            raise InputError(f"{flag}: the store has no second axis to draw. Leave {flag} out.")
    asked = [dimension for dimension in free if dimension.name in ranges]
    if len(asked) + (second is not None) >= 2:
        free = asked  # there is no other place left for them
    return defaults.default_along(spec, free, indices)


def _second_column(dimension: Dimension, first: str, second: str, flag: str) -> str:
    """Two columns of one case list, sample or group."""
    if first == second:
        raise InputError(
            f"--x and {flag} both run along the store's {first}. Give {flag} another axis, or "
            "leave it out."
        )
    if flag == "--y" and not {first, second} <= numeric_columns(dimension).keys():
        raise InputError(
            f"{first} and {second} both run along the store's {dimension.name}, and a map of it "
            "needs two columns of numbers. Use --by in place of --y."
        )
    return second
