"""From a store to a picture in a file."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure

from sweep.errors import InputError
from sweep.plots import captions, ticks
from sweep.plots.curve_sets import curve_set
from sweep.plots.curves import draw_curves
from sweep.plots.heatmap import draw_map
from sweep.plots.page import new_page
from sweep.plots.series import Series, choose_variables, in_decibels_if_tiny, read_series
from sweep.plots.thinning import MOST_COLUMNS, thinned
from sweep.store.reader import Store
from sweep.views.output_file import whole_file
from sweep.views.view import View

_DOTS_PER_INCH = 150
# Each format, and the date that it would otherwise stamp on the file.
_FORMATS: dict[str, dict[str, None]] = {
    ".png": {},
    ".svg": {"Date": None},
    ".pdf": {"CreationDate": None},
}


def check_format(path: Path) -> None:
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"{path} names no picture format. End it with .png, .svg or .pdf.")


def plot(store: Store, view: View, variables: Sequence[str] = ()) -> Figure:
    store.require_complete()
    chosen = choose_variables(view, variables)
    view = thinned(view, store.layout, is_overlaid=any(len(names) > 1 for names in chosen))
    rows = [read_series(store, view, names) for names in chosen]
    if not variables:
        rows = [in_decibels_if_tiny(series) for series in rows]
    return draw(view, rows, store.spec.name or store.spec.model.title or store.spec.model.name)


def draw(view: View, rows: Sequence[Series], title: str) -> Figure:
    settings = captions.settings(view)
    if all(series.is_empty for series in rows):
        where = f" at {', '.join(settings)}" if settings else ""
        raise InputError(
            f"There is nothing to draw{where}. {' '.join(dict.fromkeys(rows[0].notes))} "
            "Choose another part of the store with --select."
        )
    curves = None if view.is_map else curve_set(view)
    is_overlaid = any(len(series.variables) > 1 for series in rows)
    columns = len(curves.curves) if curves and is_overlaid else 1
    if columns > MOST_COLUMNS:
        raise InputError(
            f"Overlaid outputs take a panel for each of the {columns} values of --by, and there "
            f"is room for {MOST_COLUMNS}. Choose some with --select, or draw one output."
        )
    notes, room = captions.notes(view, rows), ticks.room_for_names(view.along)
    figure = new_page((len(rows), columns), title, settings, notes, room)
    if curves:
        draw_curves(figure, view, rows, curves)
    else:
        draw_map(figure, view, rows)
    figure.align_ylabels(figure.axes[: len(rows) * columns])
    return figure


def save(figure: Figure, path: Path) -> None:
    with whole_file(path) as draft:
        figure.savefig(draft, dpi=_DOTS_PER_INCH, metadata=_FORMATS[path.suffix.lower()])
