"""Redraws the pictures of docs/field.md: `python -m benchmarks.field_pictures`."""

import subprocess
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import sweep
from benchmarks.support.harness import SWEEP, scratch

ROOT = Path(__file__).parent.parent
IMAGES = ROOT / "docs/images"
BLUE, ORANGE = "#0072b2", "#d55e00"
LWPC_PATHS = {
    3: "24 kHz over sea, by day",
    4: "24 kHz over sea, at night",
    14: "60 kHz over sea, by day",
    17: "60 kHz over land, at night",
}
IONOSPHERES = {"by day": (74e3, 0.3e-3), "at night": (85e3, 0.5e-3)}


def panels(rows: int, title: str) -> tuple[Figure, Any]:
    figure = Figure((10, 1 + 2.8 * rows), dpi=130, layout="constrained")
    figure.suptitle(title, fontweight="bold")
    grid = figure.subplots(rows, 2, sharex=True, sharey=True, squeeze=False)
    for axes in grid.flat:
        axes.set(xlabel="Distance d (km)", ylabel="Level, dB(µV/m)", xlim=(0, 5000))
        axes.grid(color="0.88")
        axes.label_outer()
    return figure, grid.ravel()


def time_signal() -> None:
    with scratch(None) as folder:
        store = folder / "field.zarr"
        subprocess.run([*SWEEP, "run", ROOT / "configs/field.toml", "--store", store], check=True)
        subprocess.run([*SWEEP, "plot", store, "-o", IMAGES / "field.png"], check=True)


def beside_lwpc() -> None:
    table = pd.read_csv(ROOT / "tests/models/field/lwpc.csv")
    figure, grid = panels(2, "The total field for 1 kW, beside the US Navy's LWPC 2.1")
    distance = np.linspace(100e3, 5000e3, 2000)
    for axes, (path, title) in zip(grid, LWPC_PATHS.items(), strict=True):
        rows = table[table.path == path]
        inputs = rows.iloc[0]["sigma":"azimuth"].to_dict()
        field = sweep.field(**inputs, alpha=1, distance=distance, earth_radius=6369e3)
        axes.plot(distance / 1e3, field.field_db, color=BLUE, linewidth=1.2, label="wave")
        axes.plot(rows.distance / 1e3, rows.field_db, "o", color=ORANGE, ms=3.5, label="LWPC")
        axes.set_title(title, loc="left")
    grid[0].legend()
    figure.savefig(IMAGES / "field-lwpc.png")


def ray_against_wave() -> None:
    figure, grid = panels(1, "The first hop at 60 kHz over land, for 1 kW, α = 1 and B = 0")
    distance, radius = np.linspace(100e3, 5000e3, 1000), 6367e3
    for axes, (title, (height, beta)) in zip(grid, IONOSPHERES.items(), strict=True):
        for method, style in (("wave", {"color": BLUE}), ("ray", {"color": ORANGE, "ls": "--"})):
            field = sweep.field(5e-3, 15, 1, height, beta, 60e3, distance, method=method)
            axes.plot(distance / 1e3, field.hop1_db, label=method, **style)
        horizon = 2 * radius * np.arccos(radius / (radius + height))
        axes.axvline(horizon / 1e3, color="0.4", linestyle=":", label="horizon")
        axes.set_title(title.capitalize(), loc="left")
    grid[0].legend()
    figure.savefig(IMAGES / "field-ray.png")


if __name__ == "__main__":
    time_signal()
    beside_lwpc()
    ray_against_wave()
