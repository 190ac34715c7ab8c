"""Redraw the note's figures: sweep their configs, then draw from the stores."""

import tempfile
from collections.abc import Generator, Mapping
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

from matplotlib.figure import Figure

from sweep.campaign.clusters.connection import Cluster
from sweep.campaign.clusters.local import locally
from sweep.campaign.driver import run_sweep
from sweep.campaign.progress import Observer
from sweep.config.load import load_config
from sweep.figures.catalogue import FIGURES, config_folder
from sweep.plots import picture
from sweep.plots.choice import choose_view
from sweep.plots.series import Series, read_series
from sweep.store.reader import Store
from sweep.views.view import View


def sweep_configs(folder: Path, cluster: Cluster) -> dict[str, Store]:
    """A store in `folder` for each config that a figure needs."""
    stores = {}
    for name in dict.fromkeys(entry.config for entry in FIGURES.values()):
        spec = load_config(config_folder() / f"{name}.toml").spec
        stores[name] = Store.open(
            run_sweep(spec, folder / f"{name}.zarr", cluster, Observer()).store
        )
    return stores


def read_figure(number: int, stores: Mapping[str, Store]) -> tuple[View, Series]:
    entry = FIGURES[number]
    store = stores[entry.config]
    view = choose_view(store.spec, select=entry.select)
    series = read_series(store, view, [entry.variable])
    return view, replace(series, is_logarithmic=entry.logarithmic)


def draw_figure(number: int, stores: Mapping[str, Store]) -> Figure:
    entry = FIGURES[number]
    view, series = read_figure(number, stores)
    title = f"Figure {number}. {entry.variable.capitalize()} {entry.subject}"
    figure = picture.draw(view, [series], title)
    (axes,) = figure.axes
    if entry.backdrop:
        under, curves = read_figure(entry.backdrop, stores)
        axes.plot(under.along.positions, curves.values[0].T, color="#d4d4d4", linewidth=4, zorder=1)
    if entry.limits:
        axes.set_ylim(entry.limits)
    return figure


def redraw(folder: Path) -> Generator[Path, None, None]:
    """Write each figure into `folder`, and yield its file."""
    with tempfile.TemporaryDirectory(prefix="sweep-figures-") as scratch:
        with locally()(1) as connection:  # each sweep is a single chunk
            stores = sweep_configs(Path(scratch), Cluster(lambda _tasks: nullcontext(connection)))
        for number in FIGURES:
            path = folder / f"figure-{number:02d}.png"
            picture.save(draw_figure(number, stores), path)
            yield path
