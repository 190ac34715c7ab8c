"""The speed of the model `field`, and a worker's memory: `python -m benchmarks.field [PART]…`.

The parts are `curves`, `memory`, `start` and `campaigns`.
The ground wave alone has a benchmark of its own.
"""

import sys
import time
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import sweep
from benchmarks.support.harness import (
    SWEEP,
    Median,
    in_turns,
    row,
    run_command,
    scratch,
    seconds,
    usage,
)
from sweep.campaign.planning.chunking import plan_layout
from sweep.config.load import load_config

EVEN = np.linspace(5e3, 5000e3, 1000)
NIGHT = {"alpha": 1, "height": 85e3, "beta": 0.5e-3, "magnetic_field": 50e-6, "dip": 65}
ONE_CURVE = {
    "sea, eastward": {"sigma": 4, "epsilon": 81, "azimuth": 90, "distance": EVEN},
    "land, westward, log distances": {
        "sigma": 1e-3,
        "epsilon": 15,
        "azimuth": 270,
        "distance": np.geomspace(1e3, 5000e3, 1000),
    },
}
GROUNDS = {"sigma": np.geomspace(1e-4, 5, 10)[:, None], "epsilon": 15, "distance": EVEN}
MANY_CURVES = {
    "h′ × β": {
        "height": np.linspace(82e3, 88e3, 4)[:, None, None, None],
        "beta": np.linspace(0.4e-3, 0.7e-3, 4)[:, None, None],
    },
    "azimuths": {"azimuth": np.arange(0, 360, 22.5)[:, None, None]},
}


def timed(work: Callable[[], object]) -> Callable[[], float]:
    def trial() -> float:
        started = time.perf_counter()
        work()
        return time.perf_counter() - started

    return trial


def curves() -> None:
    """The total field at 1000 distances. Nothing but compiled code is kept between calls."""
    numbers = np.random.default_rng(0).normal(size=(10**6, 2)) @ np.array([1, 1j])
    unit = timed(lambda: np.exp(numbers))

    def measure(work: str, inputs: dict[str, Any], count: int, most: float) -> None:
        def total() -> object:
            result = sweep.field(**NIGHT | inputs)
            return result.field_db, result.field_phase

        times = in_turns({"field": timed(total), "unit": unit}, 15 if count == 1 else 5)
        each = times["field"] / count
        note = f"{each * 1e3:.1f} ms; the unit is {times['unit'] * 1e3:.1f} ms"
        row(work, each / times["unit"], most=most, note=note)

    print("The time of a curve, over that of numpy.exp of a million complex numbers")
    for kilohertz, most in (24, 1), (60, 2):
        at = {"frequency": kilohertz * 1e3}
        for name, inputs in ONE_CURVE.items():
            measure(f"{kilohertz} kHz, alone: {name}", inputs | at, 1, most)
        for name, inputs in MANY_CURVES.items():
            work = f"{kilohertz} kHz, in 16 {name} × 10 grounds"
            measure(work, GROUNDS | inputs | at, 160, most / 10)


def memory() -> None:
    """The shapes that strain each of the solver's arrays, as the planner cuts them."""

    def span(start: object, stop: object, num: int) -> dict[str, object]:
        return {"start": start, "stop": stop, "num": num}

    def distances(count: int) -> dict[str, object]:
        return {"distance": span("1 km", "10000 km", count)}

    base = {"sigma": 5e-3, "epsilon": 15, "alpha": 1, "ionosphere": "night", "frequency": "24 kHz"}
    base |= {"magnetic_field": "50 µT"}
    terms = ["field", "sky_wave", "ground_wave", *(f"hop{j}" for j in range(1, 10))]
    every = {"variables": [f"{term}_{form}" for term in terms for form in ("db", "phase")]}
    grounds = {"sigma": span(1e-4, 5, 40)}
    thickest = {"ionosphere": [{"height": "95 km", "beta": "0.25 /km"}], "frequency": "300 kHz"}
    shapes: dict[str, dict[str, Any]] = {
        "4000 grounds × 1000 distances": {
            "axes": {"sigma": span(1e-4, 5, 4000), **distances(1000)}
        },
        "a million distances": {"axes": {"frequency": "10 kHz", **distances(10**6)}},
        "every term, 300 kHz, the thickest profile": {
            "axes": grounds | thickest | distances(1000),
            "output": every,
        },
        "every term by ray, 40 × 10 000 points": {
            "axes": grounds | distances(10_000),
            "solver": {"method": "ray"},
            "output": every,
        },
        "20 000 scattered grounds and distances": {
            "axes": {
                "sigma": {"start": 1e-4, "stop": 5},
                "distance": {"start": "1 km", "stop": "10000 km"},
            },
            "sample": {"method": "latin", "points": 20_000, "seed": 0},
        },
    }
    print("A worker's peak memory, in MB")
    for name, settings in shapes.items():
        with scratch() as folder:
            config = {"model": "field", **settings, "axes": base | settings["axes"]}
            used = usage(run_command(folder / "field.zarr", config, workers=1))
        row(name, used.worker_peak_bytes / 1e6, most=500, note=f"{used.seconds:.1f} s")


def start() -> None:
    point = [*SWEEP, "point", "--model", "field", "--ground", "land", "--alpha", "1"]
    point += ["--ionosphere", "night", "--frequency", "24 kHz", "--distance", "1000 km"]
    rounds = []
    for _ in range(3):
        with scratch() as folder:
            command = ["env", f"NUMBA_CACHE_DIR={folder}", *point]
            rounds.append((seconds(command), seconds(command)))
    cold, warm = map(Median, zip(*rounds, strict=True))
    print(f"sweep point, in seconds: {cold.spread()} while compiling, then {warm.spread()}")


def campaigns() -> None:
    """Run an even sample of each example's whole chunks on two workers, and scale the time up."""
    samples = {
        "overnight": {"height": 2, "beta": 3, "magnetic_field": 1, "frequency": 4},
        "campaign": {"height": 2, "beta": 3, "magnetic_field": 1, "dip": 5, "frequency": 4},
    }
    for name, counts in samples.items():
        path = Path(__file__).parent.parent / f"configs/{name}.toml"
        whole, config = load_config(path).spec, tomllib.loads(path.read_text(encoding="utf-8"))
        del config["store"]
        for axis, count in counts.items():
            middles = ((np.arange(count) + 0.5) / count * whole.sizes[axis]).astype(int)
            values, unit = whole.axes[axis][middles].tolist(), whole.model.axes[axis].unit
            config["axes"][axis] = {"values": values, "unit": unit}
        layout = plan_layout(whole)
        config["output"]["chunks"] = dict(zip(whole.sizes, layout.chunk_shape, strict=True))
        with scratch(None) as folder:
            used = usage(run_command(folder / "field.zarr", config))
        points = load_config(config).spec.points
        hours = used.seconds * whole.points / points / 3600
        print(
            f"{name}: {points:.3g} of {whole.points:.3g} points took {used.seconds:.1f} s, so all "
            f"take {hours:.1f} h on two workers, each of {used.worker_peak_bytes / 1e6:.0f} MB"
        )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (curves, memory, start, campaigns)}
    for name in sys.argv[1:] or parts:
        parts[name]()
