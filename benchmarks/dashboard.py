"""What the dashboard costs: a refresh at 1e3 and 1e5 chunks, and an open page beside a run.

python -m benchmarks.dashboard [refresh] [page]
"""

import json
import shutil
import statistics
import subprocess
import sys
import time
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.harness import SWEEP, config, in_turns, row, run_command, scratch
from sweep.config.load import load_config
from sweep.store import lifecycle
from sweep.store.codec import BlockEncoder
from sweep.store.layout import Layout
from sweep.store.lease import hold
from sweep.store.ledger import Ledger, Receipt
from sweep.store.location import open_backend
from sweep.store.record import Record

CHUNK_SHAPES = {1000: (25, 1, 1, 2, 1, 200), 100_000: (1, 1, 1, 1, 1, 100)}
PARTS = ("", "/map?x=sigma&y=frequency", "/curves")
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]
_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def write_store(store: Path, chunks: int) -> None:
    """1e7 points in so many chunks. All hold the same numbers: computing them takes minutes."""
    settings = config(100)
    settings["axes"] |= {"epsilon": 15, "height": ["70 km", "90 km"]}
    spec = load_config(settings).spec
    record = Record(spec, Layout(spec.shape, CHUNK_SHAPES[chunks], (1,) * 6))
    layout, pieces = record.layout, []
    assert layout.chunk_count == chunks
    encoder = BlockEncoder(lambda piece: pieces.append(bytes(piece)), spec.output, layout)
    encoder.add(0, np.random.default_rng(1).random(layout.chunk_shape))
    fingerprints, content = [encoder.finish()] * len(spec.output.variables), b"".join(pieces)
    with hold(open_backend(store), "", print) as lease:
        lifecycle.save(lease, record)
        ledger = Ledger(lease.backend, record)
        for block in range(layout.block_count):
            for variable in spec.output.variables:
                (store / variable / layout.block_name(block)).write_bytes(content)
            ledger.mark_done(Receipt(block, fingerprints, 0))
        ledger.commit()
        lifecycle.finish(lease, record)


def fetch(url: str) -> bytes:
    with _DIRECT.open(url) as answer:
        return bytes(answer.read())


def refresh_cost(store: Path) -> tuple[float, float, int]:
    """Seconds of the first and the median refresh of all a page's parts, and the last's bytes."""
    command = [*SWEEP, "dashboard", str(store), "--port", "0"]
    pipes: dict[str, Any] = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    with subprocess.Popen(command, **pipes) as server:
        try:
            url = f"{server.stdout.readline().strip()}page/stores"
            url += f"/{json.loads(fetch(url))[0]['key']}"
            times = []
            for _ in range(9):
                started = time.perf_counter()
                size = sum(len(fetch(url + part)) for part in PARTS)
                times.append(time.perf_counter() - started)
                time.sleep(1)  # so that no answer comes from the last look at the store
            return times[0], statistics.median(times), size
        finally:
            server.kill()


def refresh() -> None:
    costs = []
    for chunks in CHUNK_SHAPES:
        with scratch() as folder:
            write_store(folder / "out.zarr", chunks)
            costs.append(refresh_cost(folder / "out.zarr"))
    for i, which in enumerate(("first", "median")):
        note = f"{costs[0][i]:.3f} s at 1e3 chunks, {costs[1][i]:.3f} s at 1e5"
        row(f"seconds of the {which} refresh, 1e5 chunks", costs[1][i], most=1, note=note)
    few, many = costs[0][2], costs[1][2]
    note = f"{many:,} B against {few:,} B, before compression"
    row("size of a refresh, 1e5 / 1e3 chunks", many / few, most=1.05, note=note)


@contextmanager
def chromium() -> Iterator[Any]:
    from playwright.sync_api import sync_playwright

    path = shutil.which("chromium") or sys.exit("The open page needs Chromium on PATH.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


def watched_run(store: Path, page: Any | None) -> float:
    """Seconds of a whole `sweep run`, whose address the page opens as soon as it is printed."""
    shutil.rmtree(store, ignore_errors=True)
    # Small chunks make a long run that fits in memory, and load the driver most.
    settings = config(1000, chunk_points=50_000, dtype="float32")
    settings["axes"]["sigma"]["num"] = 25
    command = run_command(store, settings)
    started = time.perf_counter()
    with subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    ) as run:
        url = next(line for line in run.stderr if line.startswith("Dashboard: ")).split()[1]
        if page:
            page.goto(url)
        messages = run.stderr.read()
    elapsed = time.perf_counter() - started
    if run.returncode:
        sys.exit(messages)
    if page:
        assert (state := page.inner_text("#state")) == "Complete", state
        page.goto("about:blank")
    return elapsed


def open_page() -> None:
    with scratch() as folder, chromium() as browser:
        store, page = (
            folder / "out.zarr",
            browser.new_page(viewport={"width": 1280, "height": 1400}),
        )
        trials = {
            "open": lambda: watched_run(store, page),
            "shut": lambda: watched_run(store, None),
        }
        times = in_turns(trials, repeats=7)  # the effect is smaller than the noise of one run
    note = f"{times['open']:.1f} s against {times['shut']:.1f} s, the browser on the same cores"
    row("a run with an open page / without", times["open"] / times["shut"], most=1.05, note=note)


def main() -> None:
    for name in sys.argv[1:] or ("refresh", "page"):
        {"refresh": refresh, "page": open_page}[name]()


if __name__ == "__main__":
    main()
