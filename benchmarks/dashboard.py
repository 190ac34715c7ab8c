"""What a refresh of the dashboard costs, at 1e3 and 1e5 chunks."""

import json
import subprocess
import time
import urllib.request
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.support.harness import SWEEP, Median, config, row, scratch
from sweep.config.load import load_config
from sweep.store import lifecycle
from sweep.store.backends.location import open_backend
from sweep.store.bookkeeping.lease import hold
from sweep.store.bookkeeping.ledger import Ledger, Receipt
from sweep.store.bookkeeping.record import Record
from sweep.store.codec import BlockEncoder
from sweep.store.layout import Layout

CHUNK_SHAPES = {1000: (25, 1, 1, 2, 1, 200), 100_000: (1, 1, 1, 1, 1, 100)}
PARTS = ("", "/map?x=sigma&y=frequency", "/curves")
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


def refresh_cost(store: Path) -> tuple[float, Median, int]:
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
            return times[0], Median(times[1:]), size
        finally:
            server.kill()


def main() -> None:
    costs = []
    for chunks in CHUNK_SHAPES:
        with scratch() as folder:
            write_store(folder / "out.zarr", chunks)
            costs.append(refresh_cost(folder / "out.zarr"))
    for i, which in enumerate(("first", "median")):
        note = f"{costs[0][i]:.3f} s at 1e3 chunks, {costs[1][i]:.3f} s at 1e5"
        row(f"seconds of the {which} refresh, 1e5 chunks", costs[1][i], most=1, note=note)
    print(*(f"{(cost[1] * 1e3).spread('.0f')} ms" for cost in costs), sep=" against ")
    few, many = costs[0][2], costs[1][2]
    note = f"{many:,} B against {few:,} B, before compression"
    row("size of a refresh, 1e5 / 1e3 chunks", many / few, most=1.05, note=note)


if __name__ == "__main__":
    main()
