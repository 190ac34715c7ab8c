"""Which points make up each curve: a row of the view, or the cases that share a column's value."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep.core.formatting import shown_unit
from sweep.errors import InputError
from sweep.plots.thinning import MOST_CURVES
from sweep.views import labels
from sweep.views.view import Indices, View, numeric_columns

_RANGES = 5  # of a column that has too many numbers for a curve each


@dataclass(frozen=True, eq=False)
class Curve:
    name: str
    row: int
    columns: Indices


@dataclass(frozen=True, eq=False)
class CurveSet:
    title: str  # empty for a single curve that needs no name
    curves: list[Curve]
    is_joined: bool  # by lines
    is_ordered: bool = False  # by a number, which shades of colour can follow


def curve_set(view: View) -> CurveSet:
    along, across = view.along, view.across
    if view.second_column is not None:
        return _split(view, view.second_column)
    names = across.names if across else [""]
    curves = [Curve(name, row, np.arange(len(along))) for row, name in enumerate(names)]
    if across is None:
        return CurveSet("", curves, along.is_continuous)
    return CurveSet(across.title, curves, along.is_continuous, across.is_continuous)


def _split(view: View, column: str) -> CurveSet:
    spec, along, dimension = view.spec, view.along, view.along.dimension
    numbers = numeric_columns(dimension).get(column)
    if numbers is not None:
        names, places = _number_classes(view, column, numbers[along.indices])
    else:
        names, places = _text_classes(view, column)
    curves = [Curve(name, 0, np.flatnonzero(places == i)) for i, name in enumerate(names)]
    curves = [curve for curve in curves if len(curve.columns)]

    def differs_only_along(curve: Curve) -> bool:
        rows = along.indices[curve.columns]
        others = (v[rows] for axis, v in dimension.coordinates.items() if axis != along.axis)
        return all((values == values[0]).all() for values in others)

    is_joined = along.axis in dimension.coordinates and len(curves) < len(along)
    is_joined = is_joined and all(map(differs_only_along, curves))
    return CurveSet(labels.title(spec, column), curves, is_joined, numbers is not None)


def _number_classes(view: View, column: str, values: NDArray[Any]) -> tuple[list[str], Indices]:
    axis = labels.declaration(view.spec, column)
    distinct, places = np.unique(values, return_inverse=True)
    if len(distinct) <= MOST_CURVES:
        return labels.value_names(axis, distinct), places
    edges = np.unique(np.quantile(values, np.linspace(0, 1, _RANGES + 1), method="nearest"))
    unit = shown_unit(axis)[0]
    names = [
        f"{low.removesuffix(unit).rstrip()} to {high}"
        for low, high in pairwise(labels.value_names(axis, edges))
    ]
    return names, np.searchsorted(edges[1:-1], values, side="right")


def _text_classes(view: View, column: str) -> tuple[list[str], Indices]:
    """In the order of the list, not of the picture."""
    dimension, rows = view.along.dimension, view.along.indices.tolist()
    texts: Any = dimension.labels.get(
        column, dimension.coordinates.get(column, range(len(dimension)))
    )
    firsts: dict[Any, int] = {}
    for row in sorted(rows):
        firsts.setdefault(texts[row], row)
    if len(firsts) > MOST_CURVES:
        raise InputError(
            f"--by: {column} has {len(firsts):,} different values here, and a picture has room "
            f"for {MOST_CURVES} curves. Choose some with --select, or leave --by out."
        )
    if column == dimension.name:
        names = labels.row_names(view.spec, dimension, list(firsts.values()))
    else:
        names = [labels.value_name(labels.declaration(view.spec, column), t) for t in firsts]
    numbers = {text: number for number, text in enumerate(firsts)}
    return names, np.array([numbers[texts[row]] for row in rows])
