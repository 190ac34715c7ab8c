"""Variables against one axis, with a curve for each value of another."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from sweep.core.arrays import FloatArray
from sweep.plots import page, scales, wording
from sweep.plots.horizon import crossings, is_beyond
from sweep.plots.panels import Panel
from sweep.plots.view import View

Style = dict[str, Any]

# Okabe and Ito's colours for colour-blind readers, without the yellow that fades on white.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_DASHES = ("-", (0, (5, 1.5)), (0, (5, 1.2, 1, 1.2)), (0, (2.2, 1)))
_MARKERS = "osD^v<>"
_HORIZON_LINE: Style = {"linestyle": ":", "linewidth": 1.3, "zorder": 1.8}
_HORIZON_DOT: Style = {"linestyle": "", "marker": "o", "markersize": 4, "markerfacecolor": "white"}
_FEW_POINTS = 15  # each is marked, since the lines between them are only a guide
_MANY_POINTS = 200


def draw_curves(figure: Figure, view: View, panels: Sequence[Panel]) -> None:
    styles = _styles(view)
    horizons = scales.in_display_units(view.along, crossings(view))
    for axes, panel in zip(figure.axes, panels, strict=True):
        scales.lay_out(axes.xaxis, view.along)
        _scale(axes, panel)
        draw = _draw_lines if view.along.is_continuous else _draw_points
        draw(axes, view, panel.values, styles)
        mark = _mark_horizons(axes, view, panel.values, horizons, styles)
        if view.shape == (1, 1) and not panel.is_empty:
            value = panel.values.item()
            place = scales.positions(view.along).item(), value
            axes.annotate(f"{value:.6g}", place, (8, 0), textcoords="offset points", va="center")
    _frame_whole_axis(figure.axes[-1], view)
    _add_legend(figure, view, styles, mark)


def _styles(view: View) -> list[Style]:
    count, across = view.shape[0], view.across
    if count > len(_COLOURS) and across is not None and across.is_continuous:
        shades = colormaps["viridis"](np.linspace(0, 0.92, count))
        styles = [{"color": tuple(shade), "linestyle": "-"} for shade in shades]
    else:
        styles = [
            {"color": _COLOURS[i % len(_COLOURS)], "linestyle": _DASHES[i // len(_COLOURS)]}
            for i in range(count)
        ]
    if view.along.is_continuous:
        return [style | {"linewidth": 1.6 if count <= 12 else 1.2} for style in styles]
    size = 6 if len(view.along) <= _MANY_POINTS else 3
    # A shift in each round of colours keeps every pair of colour and marker distinct.
    markers = [_MARKERS[(i + i // len(_COLOURS)) % len(_MARKERS)] for i in range(count)]
    return [
        style | {"linestyle": "", "marker": marker, "markersize": size}
        for style, marker in zip(styles, markers, strict=True)
    ]


def _scale(axes: Axes, panel: Panel) -> None:
    axes.set_ylabel(panel.label)
    axes.set_yscale("log" if panel.is_logarithmic else "linear")
    scales.value_ticks(axes.yaxis, panel)
    axes.grid(color="#dddddd", linewidth=0.6)
    axes.set_axisbelow(True)


def _draw_lines(axes: Axes, view: View, rows: FloatArray, styles: Sequence[Style]) -> None:
    places = scales.positions(view.along)
    for row, style in zip(rows, styles, strict=True):
        is_marked = len(row) <= _FEW_POINTS or np.isfinite(row).sum() == 1
        axes.plot(places, row, marker="o" if is_marked else "", markersize=4, **style)


def _draw_points(axes: Axes, view: View, rows: FloatArray, styles: Sequence[Style]) -> None:
    places = scales.positions(view.along)
    for row, beyond, style in zip(rows, is_beyond(view), styles, strict=True):
        axes.plot(places[~beyond], row[~beyond], **style)
        axes.plot(places[beyond], row[beyond], markerfacecolor="none", **style)


def _mark_horizons(
    axes: Axes, view: View, rows: FloatArray, horizons: FloatArray, styles: Sequence[Style]
) -> Style | None:
    """Return the look of the marks, if there are any."""
    crossed = np.flatnonzero(~np.isnan(horizons)).tolist()
    if not crossed:
        return None
    if (horizons == horizons[0]).all():
        axes.axvline(horizons[0], color=page.GREY, label="horizon", **_HORIZON_LINE)
        return _HORIZON_LINE
    # Many lines would hide the curves: put a dot on each, if each has a value there.
    places = scales.positions(view.along)
    levels = [np.interp(horizons[i], places, rows[i]) for i in crossed]
    is_dotted = len(crossed) > len(_COLOURS) and len(places) > _FEW_POINTS
    if is_dotted and view.along.is_continuous and not np.isnan(levels).any():
        axes.plot(horizons[crossed], levels, color=page.GREY, label="horizon", **_HORIZON_DOT)
        return _HORIZON_DOT
    for i in crossed:
        axes.axvline(horizons[i], color=styles[i]["color"], label="horizon", **_HORIZON_LINE)
    return _HORIZON_LINE


def _frame_whole_axis(axes: Axes, view: View) -> None:
    """Also where a method has no values, so that the gap shows."""
    along = view.along
    axes.set_xlabel(wording.axis_label(along))
    low, high = scales.positions(along)[[0, -1]]
    if along.axis is None:
        axes.set_xlim(low - 0.5, high + 0.5)
    elif low == high:
        axes.set_xticks([low])
    elif along.is_continuous and len(along) > _FEW_POINTS:
        axes.set_xlim(low, high)
    else:
        axes.update_datalim([(low, 1), (high, 1)], updatey=False)


def _add_legend(figure: Figure, view: View, styles: Sequence[Style], mark: Style | None) -> None:
    entries: list[tuple[str, Style]] = []
    if view.across is not None:
        entries += zip(wording.point_names(view.across), styles, strict=True)
    if mark:
        entries.append(("horizon", {"color": page.GREY, **mark}))
    if not view.along.is_continuous and is_beyond(view).any():
        hollow = {"marker": "o", "markerfacecolor": "none", "linestyle": "", "color": page.GREY}
        entries.append(("beyond the horizon", hollow))
    if not entries:
        return
    legend = figure.axes[0].legend(
        [Line2D([], [], **style) for _, style in entries],
        [" "] * len(entries),  # set below: Matplotlib drops a label that starts with _
        title=wording.axis_label(view.across, with_unit=False) if view.across else None,
        loc="upper left",
        bbox_to_anchor=(1.01, 1),
        alignment="left",
        frameon=False,
        fontsize=9 if len(entries) <= 16 else 7.5,
        title_fontsize=9,
        labelspacing=0.4,
        borderaxespad=0,
        handlelength=2.4,
    )
    for text, (name, _) in zip(legend.get_texts(), entries, strict=True):
        text.set_text(page.drawable(name))
        text.set(**page.LITERAL)
    # In the layout, a long legend would stretch the first panel.
    legend.set_in_layout(False)
    page.reserve_right(figure, legend.get_window_extent().width / figure.dpi + 0.08)
