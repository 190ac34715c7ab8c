"""Outputs as colours over two axes: cells of a grid, or dots for cases and samples."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib import colormaps, patheffects, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from sweep.core.arrays import FloatArray
from sweep.plots import ticks
from sweep.plots.page import LITERAL, drawable
from sweep.plots.series import Series
from sweep.views.conditions import boundaries
from sweep.views.view import Track, View

Line = tuple[FloatArray, FloatArray]

_FEW_CELLS = 10  # each gets a tick of its own, and a boundary a step in each
_NO_VALUE = "#e6e6e6"
_COLOUR_MAPS = {"phase": "cividis", "wrapped_phase": "twilight"}  # the last has no seam at ±π


def draw_map(figure: Figure, view: View, rows: Sequence[Series]) -> None:
    level, upright = view.along, view.across or replace(view.along, axis=view.second_column)
    lines = _boundary_lines(view) if view.across else {}
    for axes, series in zip(list(figure.axes), rows, strict=True):
        (_paint_cells if view.across else _paint_dots)(axes, level, upright, series)
        axes.set_ylabel(drawable(upright.label), **LITERAL)
        if upright.axis is None:
            axes.invert_yaxis()  # names read from the top
        for name, line in lines.items():
            outline = [patheffects.withStroke(linewidth=3, foreground="black")]
            axes.plot(*line, color="white", linewidth=1.4, path_effects=outline, label=name)
    figure.axes[len(rows) - 1].set_xlabel(drawable(level.label), **LITERAL)
    if lines:
        figure.axes[0].legend(
            loc="lower right", bbox_to_anchor=(1, 1), frameon=False, fontsize=9, borderaxespad=0
        )


def _colouring(series: Series) -> dict[str, Any]:
    (kind,) = series.kinds
    norm = LogNorm() if series.is_logarithmic else Normalize()
    return {
        "cmap": colormaps[_COLOUR_MAPS.get(kind, "viridis")].with_extremes(bad=_NO_VALUE),
        "norm": Normalize(-np.pi, np.pi) if kind == "wrapped_phase" else norm,
        "rasterized": True,  # as vectors, the cells would make an SVG or a PDF huge
    }


def _add_colour_bar(axes: Axes, colours: ScalarMappable, series: Series) -> list[float]:
    """Return the values of its ticks."""
    bar = axes.figure.colorbar(colours, ax=axes, pad=0.02)
    bar.set_label(drawable(series.label), **LITERAL)
    ticks.value_ticks(bar.ax.yaxis, series)
    low, high = bar.ax.get_ylim()
    return [tick for tick in bar.get_ticks() if low < tick < high]


def _paint_dots(axes: Axes, level: Track, upright: Track, series: Series) -> None:
    ticks.lay_out(axes.xaxis, level)
    ticks.lay_out(axes.yaxis, upright)
    dots = axes.scatter(
        level.positions,
        upright.positions,
        s=np.clip(20_000 / len(level), 8, 60),
        c=series.values.ravel(),
        linewidths=0,
        plotnonfinite=True,
        **_colouring(series),
    )
    _add_colour_bar(axes, dots, series)


def _paint_cells(axes: Axes, columns: Track, rows: Track, series: Series) -> None:
    _lay_out(axes.xaxis, columns)
    _lay_out(axes.yaxis, rows)
    axes.set(xlim=_edges(columns)[[0, -1]], ylim=_edges(rows)[[0, -1]])
    (values,) = series.values
    mesh = axes.pcolormesh(_edges(columns), _edges(rows), values, **_colouring(series))
    levels = _add_colour_bar(axes, mesh, series)
    is_fine = all(track.is_continuous and len(track) > _FEW_CELLS for track in (columns, rows))
    if levels and is_fine and series.kinds != ["wrapped_phase"]:
        inks = np.where(np.asarray(mesh.norm(np.array(levels))) > 0.5, "#333333", "white").tolist()
        contours = axes.contour(
            columns.positions,
            rows.positions,
            values,
            levels=levels,
            colors=inks,
            linewidths=0.5,
            linestyles="solid",
        )
        axes.clabel(contours, fontsize=7, fmt=lambda level: f"{level:g}".replace("-", "−"))


def _lay_out(axis: Axis, track: Track) -> None:
    ticks.lay_out(axis, track)
    if track.axis is None or len(track) > _FEW_CELLS:
        return
    places = track.positions
    spread = np.log(places) if track.is_logarithmic else places
    if (np.diff(spread) > np.ptp(spread) / 15).all():  # or their labels would collide
        axis.set_ticks(places, [name.split()[0] for name in track.names])
        axis.set_minor_locator(ticker.NullLocator())


def _edges(track: Track) -> FloatArray:
    """Each cell reaches halfway to its neighbours, on the scale that the axis has."""
    places = track.positions
    if len(places) == 1:
        half = 0.05 * abs(places[0]) or 0.5
        return np.array([places[0] - half, places[0] + half])
    spread = np.log(places) if track.is_logarithmic else places
    padded = np.pad(spread, 1, mode="reflect", reflect_type="odd")
    edges = (padded[:-1] + padded[1:]) / 2
    return np.exp(edges) if track.is_logarithmic else edges


def _boundary_lines(view: View) -> dict[str, Line]:
    columns, rows = view.tracks
    upright = _lines_across(view)
    turned = _lines_across(replace(view, along=rows, across=columns))
    level = {name: (x, y) for name, (y, x) in turned.items()}
    # Along distance, each row has its crossing, out to the map's edge.
    return upright | level if rows.axis == view.spec.model.geodesic else level | upright


def _lines_across(view: View) -> dict[str, Line]:
    """Through each row, at the place where the row meets the boundary."""
    rows, lines = view.tracks[1], {}
    edges = _edges(rows)
    for boundary in boundaries(view):
        places = boundary.crossings
        if np.isnan(places).all():
            continue
        if rows.is_continuous and len(rows) > _FEW_CELLS:
            line = np.pad(places, 1, mode="edge"), np.r_[edges[0], rows.positions, edges[-1]]
        else:
            line = np.repeat(places, 2), np.repeat(edges, 2)[1:-1]
        lines[boundary.name] = line
    return lines
