"""How much an open dashboard page slows a run, with the browser on the same cores.

Freezing the browser in turns evens out the machine's drift, which whole runs cannot. The page's
clock runs on meanwhile, so it redraws more often than one left alone would.
"""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil

from benchmarks.support import chromium
from benchmarks.support.harness import Median, row, run_command, scratch

WINDOW_SECONDS = 3  # one refresh
PAIRS = 12

# More chunks than the benchmark needs, each one curve, and all of nearly the same cost.
CONFIG = {
    "model": "field",
    "axes": {
        "ground": "land",
        "alpha": 0.75,
        "height": {"start": "85 km", "stop": "85.1 km", "num": 50_000},
        "beta": "0.5 /km",
        "frequency": "24 kHz",
        "distance": {"start": "5 km", "stop": "5000 km", "num": 1000},
    },
    "output": {"chunks": {"height": 1, "distance": 1000}, "chunks_per_shard": 1},
}


@contextmanager
def running(store: Path) -> Iterator[tuple[int, str]]:
    """The driver's process and its dashboard's address."""
    command, pipes = run_command(store, CONFIG), dict[str, Any](stderr=subprocess.PIPE, text=True)
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, **pipes) as run:
        try:
            line = next(line for line in run.stderr if line.startswith("Dashboard: "))
            yield run.pid, line.split()[1]
        finally:
            run.send_signal(signal.SIGTERM)
            run.communicate()


@contextmanager
def frozen_browser(driver: int) -> Iterator[None]:
    others = [child for child in psutil.Process().children() if child.pid != driver]
    processes = [each for child in others for each in (child, *child.children(recursive=True))]
    try:
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.suspend()
        yield
    finally:
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.resume()


def chunks_written(store: Path) -> int:
    return len(os.listdir(store / "field_db"))  # noqa: PTH208 (Path objects would slow the run)


def chunks_per_second(store: Path) -> float:
    started, before = time.perf_counter(), chunks_written(store)
    time.sleep(WINDOW_SECONDS)
    return (chunks_written(store) - before) / (time.perf_counter() - started)


def main() -> None:
    path = chromium.find() or sys.exit("The open page needs Chromium on PATH.")
    with scratch() as folder, chromium.launched(path) as browser:
        store, frozen, shown = folder / "out.zarr", [], []
        page = browser.new_page(viewport={"width": 1280, "height": 1400})
        with running(store) as (driver, url):
            page.goto(url)
            page.wait_for_selector("#throughput canvas")
            for _ in range(PAIRS):
                with frozen_browser(driver):
                    frozen.append(chunks_per_second(store))
                shown.append(chunks_per_second(store))
                assert page.inner_text("#state") == "Running"
    note = (
        f"{sum(frozen) / sum(shown):.3f} over all; {Median(frozen).spread('.0f')} chunks/s frozen"
    )
    row("time per chunk, page open / frozen", Median(frozen) / Median(shown), most=1.05, note=note)


if __name__ == "__main__":
    main()
