"""Variables as colours over two axes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from matplotlib import colormaps, patheffects, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from sweep.core.arrays import FloatArray
from sweep.plots import scales, wording
from sweep.plots.horizon import crossings
from sweep.plots.panels import Panel
from sweep.plots.view import Track, View

Line = tuple[FloatArray, FloatArray]

_FEW_CELLS = 10  # each gets a tick of its own, and the horizon a step in each
_NO_VALUE = "#e6e6e6"


def draw_map(figure: Figure, view: View, panels: Sequence[Panel]) -> None:
    columns, rows = view.tracks
    horizon = _horizon_line(view)
    for axes, panel in zip(list(figure.axes), panels, strict=True):
        _lay_out(axes.xaxis, columns)
        _lay_out(axes.yaxis, rows)
        axes.set(xlim=_edges(columns)[[0, -1]], ylim=_edges(rows)[[0, -1]])
        _paint(figure, axes, view, panel)
        axes.set_ylabel(wording.axis_label(rows))
        if rows.axis is None:
            axes.invert_yaxis()  # names read from the top
        if horizon is not None:
            outline = [patheffects.withStroke(linewidth=3, foreground="black")]
            axes.plot(*horizon, color="white", linewidth=1.4, path_effects=outline, label="horizon")
    figure.axes[len(panels) - 1].set_xlabel(wording.axis_label(columns))
    if horizon is not None:
        figure.axes[0].legend(
            loc="lower right", bbox_to_anchor=(1, 1), frameon=False, fontsize=9, borderaxespad=0
        )


def _paint(figure: Figure, axes: Axes, view: View, panel: Panel) -> None:
    columns, rows = view.tracks
    colours = colormaps["cividis" if panel.variable.endswith("phase") else "viridis"]
    mesh = axes.pcolormesh(
        _edges(columns),
        _edges(rows),
        panel.values,
        cmap=colours.with_extremes(bad=_NO_VALUE),
        norm=LogNorm() if panel.is_logarithmic else Normalize(),
        rasterized=True,  # as vectors, the cells would make an SVG or a PDF huge
    )
    bar = figure.colorbar(mesh, ax=axes, label=panel.label, pad=0.02)
    scales.value_ticks(bar.ax.yaxis, panel)
    low, high = bar.ax.get_ylim()
    levels = [tick for tick in bar.get_ticks() if low < tick < high]
    if levels and all(track.is_continuous and len(track) > _FEW_CELLS for track in view.tracks):
        inks = ["#333333" if np.asarray(mesh.norm(level)) > 0.5 else "white" for level in levels]
        contours = axes.contour(
            *map(scales.positions, view.tracks),
            panel.values,
            levels=levels,
            colors=inks,
            linewidths=0.5,
            linestyles="solid",
        )
        axes.clabel(contours, fontsize=7, fmt=lambda level: f"{level:g}".replace("-", "−"))


def _lay_out(axis: Axis, track: Track) -> None:
    scales.lay_out(axis, track)
    if track.axis is None or len(track) > _FEW_CELLS:
        return
    places = scales.positions(track)
    spread = np.log(places) if track.is_logarithmic else places
    if (np.diff(spread) > np.ptp(spread) / 15).all():  # or their labels would collide
        axis.set_ticks(places, [name.split()[0] for name in wording.point_names(track)])
        axis.set_minor_locator(ticker.NullLocator())


def _edges(track: Track) -> FloatArray:
    """Each cell reaches halfway to its neighbours, on the scale that the axis has."""
    places = scales.positions(track)
    if len(places) == 1:
        half = 0.05 * abs(places[0]) or 0.5
        return np.array([places[0] - half, places[0] + half])
    spread = np.log(places) if track.is_logarithmic else places
    padded = np.pad(spread, 1, mode="reflect", reflect_type="odd")
    edges = (padded[:-1] + padded[1:]) / 2
    return np.exp(edges) if track.is_logarithmic else edges


def _horizon_line(view: View) -> Line | None:
    columns, rows = view.tracks
    upright = _line_across(view)
    level = _line_across(replace(view, along=rows, across=columns))
    # Along distance, each row has its crossing, out to the map's edge.
    if level and (not upright or rows.axis == "distance"):
        return level[::-1]
    return upright


def _line_across(view: View) -> Line | None:
    """Through each row, at the place where the row meets the horizon."""
    columns, rows = view.tracks
    places = scales.in_display_units(columns, crossings(view))
    if np.isnan(places).all():
        return None
    edges = _edges(rows)
    if rows.is_continuous and len(rows) > _FEW_CELLS:
        return np.pad(places, 1, mode="edge"), np.r_[edges[0], scales.positions(rows), edges[-1]]
    return np.repeat(places, 2), np.repeat(edges, 2)[1:-1]
