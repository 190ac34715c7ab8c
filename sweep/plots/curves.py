"""Outputs against one axis, with a curve for each value of another.

Where outputs are overlaid, colour tells them apart, and each value gets a column of panels instead.
"""

import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from sweep.core.arrays import FloatArray
from sweep.core.quantities import Kind
from sweep.plots import page, ticks
from sweep.plots.curve_sets import Curve, CurveSet
from sweep.plots.series import Series
from sweep.views import labels, scales
from sweep.views.conditions import Boundary, boundaries
from sweep.views.view import View

Style = dict[str, Any]
Entry = tuple[str, Style]

# Okabe and Ito's colours for colour-blind readers, without the yellow that fades on white.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_DASHES = ("-", (0, (5, 1.5)), (0, (5, 1.2, 1, 1.2)), (0, (2.2, 1)))
_MARKERS = "osD^v<>"
_BOUNDARY_LINE: Style = {"linestyle": ":", "linewidth": 1.3, "zorder": 1.8}
_BOUNDARY_DOT: Style = {"linestyle": "", "marker": "o", "markersize": 4, "markerfacecolor": "white"}
_FEW_POINTS = 15  # each is marked, since the lines between them are only a guide
_MANY_POINTS = 200
_HEADING_CHARACTERS = (90, 48, 40, 36)  # on a line, by the number of columns


class _Line(NamedTuple):
    curve: Curve
    values: FloatArray  # the curve's whole row of the view
    kind: Kind
    style: Style


def draw_curves(figure: Figure, view: View, rows: Sequence[Series], curves: CurveSet) -> None:
    grid = np.reshape(np.array(figure.axes, object), (len(rows), -1))
    is_overlaid = any(len(series.variables) > 1 for series in rows)
    found = boundaries(view)
    legends: list[float] = []
    for panels, series in zip(grid, rows, strict=True):
        marks: dict[str, Style] = {}
        columns, entries = (_by_output if is_overlaid else _by_curve)(view, series, curves)
        for axes, lines in zip(panels, columns, strict=True):
            ticks.lay_out(axes.xaxis, view.along)
            _scale(axes, series)
            marks |= _draw_panel(axes, view, lines, curves.is_joined, found)
        panels[0].set_ylabel(page.drawable(series.label), **page.LITERAL)
        if (floor := series.floor) is not None:
            top = np.nanmax(series.values)
            panels[0].set_ylim(floor, top + 0.04 * (top - floor))
        if is_overlaid or not legends:
            title = "" if is_overlaid else curves.title
            legends.append(_add_legend(panels[-1], title, [*entries, *marks.items()]))
    for axes in grid[-1]:
        _frame_whole_axis(axes, view)
    if is_overlaid and curves.title:
        for axes, curve in zip(grid[0], curves.curves, strict=True):
            axes.set_title(_heading(view, curves, curve), loc="left", size=10, **page.LITERAL)
    if max(legends):
        page.reserve_right(figure, max(legends) / figure.dpi + 0.08)


def _heading(view: View, curves: CurveSet, curve: Curve) -> str:
    """Of a column of panels. A group's entry gets its values too."""
    text, across = f"{curves.title}: {curve.name}", view.across
    if across and across.name in view.spec.model.groups:
        members = labels.members(view.spec, across.dimension, across.indices[curve.row])
        text += "" if members == curve.name else f" ({members})"
    return textwrap.fill(page.drawable(text), _HEADING_CHARACTERS[len(curves.curves) - 1])


def _by_curve(
    view: View, series: Series, curves: CurveSet
) -> tuple[list[list[_Line]], list[Entry]]:
    """The lines of the one panel in a row, and their legend."""
    styles = _styles(view, len(curves.curves), curves.is_joined, curves.is_ordered)
    lines = [
        _Line(curve, series.values[0, curve.row], series.kinds[0], style)
        for curve, style in zip(curves.curves, styles, strict=True)
    ]
    return [lines], [(line.curve.name, line.style) for line in lines if curves.title]


def _by_output(
    view: View, series: Series, curves: CurveSet
) -> tuple[list[list[_Line]], list[Entry]]:
    """The first output stands out in black: as a rule it is the sum of the others."""
    styles = _styles(view, len(series.variables) - 1, curves.is_joined, colours=_COLOURS[:-1])
    first: Style = {"color": "black", "linewidth": 1.5, "zorder": 2.1}
    if curves.is_joined:
        styles = [first, *(style | {"linewidth": 1.1} for style in styles)]
    else:
        styles = [first | {"linestyle": "", "marker": "x", "markersize": _dot_size(view)}, *styles]
    columns = [
        [
            _Line(curve, values[curve.row], kind, style)
            for values, kind, style in zip(series.values, series.kinds, styles, strict=True)
        ]
        for curve in curves.curves
    ]
    names = labels.output_names(series.model, series.variables)
    return columns, list(zip(names, styles, strict=True)) if len(names) > 1 else []


def _styles(
    view: View,
    count: int,
    is_joined: bool,
    is_ordered: bool = False,
    colours: Sequence[str] = _COLOURS,
) -> list[Style]:
    rounds, places = np.divmod(np.arange(count), len(colours))
    styles: list[Style]
    if is_ordered and (count > len(colours) or (view.second_column and not is_joined)):
        shades = colormaps["viridis"](np.linspace(0, 0.92, count))
        styles = [{"color": tuple(shade), "linestyle": "-"} for shade in shades]
    else:
        styles = [
            {"color": colours[place], "linestyle": _DASHES[turn % len(_DASHES)]}
            for turn, place in zip(rounds, places, strict=True)
        ]
    if is_joined:
        return [style | {"linewidth": 1.6 if count <= 12 else 1.2} for style in styles]
    # A shift in each round of colours keeps every pair of colour and marker distinct.
    markers = [_MARKERS[shifted % len(_MARKERS)] for shifted in rounds + places]
    return [
        style | {"linestyle": "", "marker": marker, "markersize": _dot_size(view)}
        for style, marker in zip(styles, markers, strict=True)
    ]


def _dot_size(view: View) -> int:
    return 6 if len(view.along) <= _MANY_POINTS else 3


def _scale(axes: Axes, series: Series) -> None:
    axes.set_yscale("log" if series.is_logarithmic else "linear")
    ticks.value_ticks(axes.yaxis, series)
    axes.grid(color="#dddddd", linewidth=0.6)
    axes.set_axisbelow(True)


def _draw_panel(
    axes: Axes, view: View, lines: Sequence[_Line], is_joined: bool, found: Sequence[Boundary]
) -> dict[str, Style]:
    """Return the legend's entries for what is marked."""
    places, marks = view.along.positions, {}
    is_beyond = found[0].is_beyond if found else np.zeros(view.shape, bool)
    for line in lines:
        at = line.curve.columns
        if is_joined:
            _draw_line(axes, places[at], line.values[at], line)
        else:
            _draw_points(axes, places[at], line.values[at], is_beyond[line.curve.row, at], line)
    for boundary in found:
        if style := _mark_boundary(axes, view, lines, boundary):
            marks[boundary.name] = {"color": page.GREY, **style}
    if not is_joined and is_beyond.any():
        hollow = {"marker": "o", "markerfacecolor": "none", "linestyle": "", "color": page.GREY}
        marks[f"beyond the {found[0].name}"] = hollow
    if view.shape == (1, 1):
        for value in (line.values.item() for line in lines if not np.isnan(line.values).all()):
            place = places.item(), value
            axes.annotate(f"{value:.6g}", place, (8, 0), textcoords="offset points", va="center")
    return marks


def _draw_line(axes: Axes, places: FloatArray, values: FloatArray, line: _Line) -> None:
    is_sparse = len(values) <= _FEW_POINTS
    gaps = scales.wraps(line.kind, values)
    places, values = np.insert(places, gaps, places[gaps]), np.insert(values, gaps, np.nan)
    has_value = np.pad(~np.isnan(values), 1)
    is_alone = has_value[1:-1] & ~has_value[:-2] & ~has_value[2:]
    marks: Style = {"marker": "o", "markersize": 4}
    if not is_sparse:
        marks = {"marker": "o", "markersize": 2.5, "markevery": is_alone} if is_alone.any() else {}
    axes.plot(places, values, **marks, **line.style)


def _draw_points(
    axes: Axes, places: FloatArray, values: FloatArray, hollow: NDArray[np.bool_], line: _Line
) -> None:
    axes.plot(places[~hollow], values[~hollow], **line.style)
    axes.plot(places[hollow], values[hollow], markerfacecolor="none", **line.style)


def _mark_boundary(
    axes: Axes, view: View, lines: Sequence[_Line], boundary: Boundary
) -> Style | None:
    """Return the look of the marks, if there are any."""
    name, crossings = boundary.name, boundary.crossings[[line.curve.row for line in lines]]
    crossed = np.flatnonzero(~np.isnan(crossings)).tolist()
    if not crossed:
        return None
    if (crossings == crossings[0]).all():
        axes.axvline(crossings[0], color=page.GREY, label=name, **_BOUNDARY_LINE)
        return _BOUNDARY_LINE
    # Many lines would hide the curves: put a dot on each, if each has a value there.
    places = view.along.positions
    levels = [np.interp(crossings[i], places, lines[i].values) for i in crossed]
    is_dotted = len(crossed) > len(_COLOURS) and len(places) > _FEW_POINTS
    is_smooth = view.along.is_continuous and lines[0].kind != "wrapped_phase"
    if is_dotted and is_smooth and not np.isnan(levels).any():
        axes.plot(crossings[crossed], levels, color=page.GREY, label=name, **_BOUNDARY_DOT)
        return _BOUNDARY_DOT
    for i in crossed:
        axes.axvline(crossings[i], color=lines[i].style["color"], label=name, **_BOUNDARY_LINE)
    return _BOUNDARY_LINE


def _frame_whole_axis(axes: Axes, view: View) -> None:
    """Also where there are no values, so that the gap shows."""
    along = view.along
    axes.set_xlabel(page.drawable(along.label), **page.LITERAL)
    low, high = along.positions[[0, -1]]
    if along.axis is None:
        axes.set_xlim(low - 0.5, high + 0.5)
    elif low == high:
        axes.set_xticks([low])
    elif along.is_continuous and len(along) > _FEW_POINTS:
        axes.set_xlim(low, high)
    else:
        axes.update_datalim([(low, 1), (high, 1)], updatey=False)


def _add_legend(axes: Axes, title: str, entries: Sequence[Entry]) -> float:
    """Return its width in pixels."""
    if not entries:
        return 0.0
    legend = axes.legend(
        [Line2D([], [], **style) for _, style in entries],
        [" "] * len(entries),  # set below: Matplotlib drops a label that starts with _
        title=page.drawable(title) or None,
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
    legend.get_title().set(**page.LITERAL)
    for text, (name, _) in zip(legend.get_texts(), entries, strict=True):
        text.set_text(page.drawable(name))
        text.set(**page.LITERAL)
    # In the layout, a long legend would stretch the first panel.
    legend.set_in_layout(False)
    return float(legend.get_window_extent().width)
