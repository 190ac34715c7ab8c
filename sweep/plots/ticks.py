"""The scales and ticks that curves and heat maps share."""

from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis

from sweep.core.arrays import FloatArray
from sweep.plots.page import LITERAL, drawable
from sweep.plots.series import Series
from sweep.views.defaults import MOST_NAMED_TICKS
from sweep.views.view import Track

_MOST_NAMED_ROWS = 24
_LEVEL_COLUMNS = 70  # characters that fit under a panel without slanting
_SLANTED_INCHES = 0.05  # the height that a slanted name takes for each character


def lay_out(axis: Axis, track: Track) -> None:
    """Give an axis of the picture the scale and the ticks of a track."""
    assert isinstance(axis.axes, Axes)
    is_level = isinstance(axis, XAxis)
    if track.axis is None:
        places, names = _named_ticks(track, MOST_NAMED_TICKS if is_level else _MOST_NAMED_ROWS)
        style: dict[str, Any] = {"size": 7 if len(names) > 12 else 9}
        if is_level and _must_slant(names):
            style |= {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}
        axis.set_ticks(places, names, **style, **LITERAL)
    elif track.is_logarithmic:
        (axis.axes.set_xscale if is_level else axis.axes.set_yscale)("log")
        _log_ticks(axis, track.positions)
    else:
        _linear_ticks(axis)
        if track.declaration.type is int:
            whole = ticker.MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True, min_n_ticks=1)
            axis.set_major_locator(whole)


def value_ticks(axis: Axis, series: Series) -> None:
    if series.is_empty:
        axis.set_ticks([])
    elif series.is_logarithmic:
        _log_ticks(axis, series.values)
    else:
        _linear_ticks(axis)


def room_for_names(along: Track) -> float:
    """The inches that slanted names take under the panels."""
    if along.axis is not None:
        return 0.0
    _, names = _named_ticks(along, MOST_NAMED_TICKS)
    return _SLANTED_INCHES * max(map(len, names)) if _must_slant(names) else 0.0


def _linear_ticks(axis: Axis) -> None:
    """An offset in a corner is easily missed."""
    axis.set_major_formatter(ticker.ScalarFormatter(useOffset=False))


def _log_ticks(axis: Axis, values: FloatArray) -> None:
    """20, 50 and 100 rather than powers of ten, where they fit."""
    low, high = np.nanmin(values), np.nanmax(values)
    is_narrow = high <= 1000 * low
    if is_narrow or (low >= 1e-4 and high < 1e6):
        axis.set_major_locator(
            ticker.LogLocator(subs=(1, 2, 5) if is_narrow else (1,), numticks=20)
        )
        axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    axis.set_minor_formatter(ticker.NullFormatter())


def _named_ticks(track: Track, most: int) -> tuple[list[int], list[str]]:
    """Every name if they fit; or else the numbers of a few rows."""
    if len(track) <= most:
        return list(range(len(track))), [drawable(name) for name in track.names]
    ticks = ticker.MaxNLocator(8, steps=[1, 2, 5, 10], integer=True).tick_values(0, len(track) - 1)
    places = [int(tick) for tick in ticks if 0 <= tick < len(track)]
    return places, [str(track.indices[place]) for place in places]


def _must_slant(names: list[str]) -> bool:
    return (max(map(len, names)) + 2) * len(names) > _LEVEL_COLUMNS
