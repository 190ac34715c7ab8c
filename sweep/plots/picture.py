"""From a store to a picture in a file."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure

from sweep.errors import InputError
from sweep.plots import scales, wording
from sweep.plots.curves import draw_curves
from sweep.plots.heatmap import draw_map
from sweep.plots.page import new_page
from sweep.plots.panels import Panel, read_panels
from sweep.plots.thinning import thinned
from sweep.plots.view import View
from sweep.store.reader import Store
from sweep.views.output_file import whole_file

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
    view = thinned(view, store.layout)
    return draw(
        view, read_panels(store, view, variables), store.spec.name or "Antenna cut-back factor"
    )


def draw(view: View, panels: Sequence[Panel], title: str) -> Figure:
    settings = wording.settings(view, panels)
    if all(panel.is_empty for panel in panels):
        raise InputError(
            f"There is nothing to draw at {', '.join(settings)}. {' '.join(panels[0].notes)} "
            "Choose another part of the store with --select."
        )
    figure = new_page(
        len(panels), title, settings, wording.notes(view, panels), scales.room_for_names(view.along)
    )
    (draw_map if view.is_map else draw_curves)(figure, view, panels)
    figure.align_ylabels(figure.axes[: len(panels)])
    return figure


def save(figure: Figure, path: Path) -> None:
    with whole_file(path) as draft:
        figure.savefig(draft, dpi=_DOTS_PER_INCH, metadata=_FORMATS[path.suffix.lower()])
