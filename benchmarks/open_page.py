"""How much an open dashboard page slows a run, with the browser on the same cores.

python -m benchmarks.open_page [steady] [whole]
"""

import os
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil
from playwright.sync_api import Page

from benchmarks import chromium
from benchmarks.harness import config, in_turns, row, run_command, scratch

CHUNK_POINTS = 50_000  # small chunks make a long run that fits in memory, and load the driver most
WINDOW_SECONDS = 6  # two refreshes
PAIRS = 48


@contextmanager
def browser_page() -> Iterator[Page]:
    path = chromium.find() or sys.exit("The open page needs Chromium on PATH.")
    with chromium.launched(path) as browser:
        yield browser.new_page(viewport={"width": 1280, "height": 1400})


@contextmanager
def running(store: Path, frequencies: int, page: Page | None) -> Iterator[subprocess.Popen[str]]:
    """A sweep of 5e5 points a frequency, whose address the page opens as soon as it is printed."""
    settings = config(frequencies, chunk_points=CHUNK_POINTS, dtype="float32")
    settings["axes"]["sigma"]["num"] = 25
    pipes: dict[str, Any] = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(run_command(store, settings), **pipes) as run:
        url = next(line for line in run.stderr if line.startswith("Dashboard: ")).split()[1]
        if page:
            page.goto(url)
        yield run
        messages = run.stderr.read()
    if run.returncode:
        sys.exit(messages)
    if page:
        assert (state := page.inner_text("#state")) == "Complete", state
        page.goto("about:blank")


@contextmanager
def frozen_browser(run: subprocess.Popen[str]) -> Iterator[None]:
    others = [child for child in psutil.Process().children() if child.pid != run.pid]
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
    return len(os.listdir(store / "phase"))  # noqa: PTH208 (Path objects would slow the run)


def chunks_per_second(store: Path) -> float:
    started, before = time.perf_counter(), chunks_written(store)
    time.sleep(WINDOW_SECONDS)
    return (chunks_written(store) - before) / (time.perf_counter() - started)


def steady(store: Path, page: Page) -> None:
    """Freezing the browser in turns evens out the machine's drift, which whole runs cannot.

    The page's clock runs on meanwhile, so it redraws more often than one left alone would.
    """
    frequencies, ratios = 2000, []
    chunks = frequencies * 500_000 // CHUNK_POINTS
    while len(ratios) < PAIRS:
        shutil.rmtree(store, ignore_errors=True)
        with running(store, frequencies, page) as run:
            page.wait_for_selector("#throughput canvas")
            rate = chunks_per_second(store)
            if chunks < 6 * WINDOW_SECONDS * rate:
                sys.exit("The run is too short on this machine: raise `frequencies`.")
            while chunks_written(store) + 3 * WINDOW_SECONDS * rate < chunks:
                with frozen_browser(run):
                    rate = chunks_per_second(store)
                ratios.append(rate / chunks_per_second(store))
                assert page.inner_text("#state") == "Running"
    error = statistics.stdev(ratios) / len(ratios) ** 0.5
    note = f"standard error {error:.3f}, {len(ratios)} pairs of {WINDOW_SECONDS} s"
    row(
        "time per chunk, page open / frozen",
        statistics.geometric_mean(ratios),
        most=1.05,
        note=note,
    )


def whole(store: Path, page: Page) -> None:
    """A short run, of which loading the page is a noticeable part."""

    def trial(watcher: Page | None) -> float:
        shutil.rmtree(store, ignore_errors=True)
        started = time.perf_counter()
        with running(store, 1000, watcher) as run:
            run.wait()
            return time.perf_counter() - started

    trials = {"open": lambda: trial(page), "shut": lambda: trial(None)}
    times = in_turns(trials, repeats=7)  # the effect is smaller than the noise of one run
    note = f"{times['open']:.1f} s against {times['shut']:.1f} s"
    row("a whole run, loading the page / none", times["open"] / times["shut"], most=1.05, note=note)


def main() -> None:
    with scratch() as folder, browser_page() as page:
        for name in sys.argv[1:] or ("steady", "whole"):
            {"steady": steady, "whole": whole}[name](folder / "out.zarr", page)


if __name__ == "__main__":
    main()
