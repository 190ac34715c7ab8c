"""`sweep export` to CSV, beside pyarrow's writer on the same columns, already in memory."""

import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

import sweep
from benchmarks.support.harness import config, in_turns, row, scratch
from sweep.export.api import export_store
from sweep.store.reader import Store

CASES = 100_000
PATH = {"alpha": 0.75, "height": "70 km", "frequency": "100 kHz"}


def main() -> None:
    pa.set_cpu_count(1)
    with scratch() as folder:
        for number, (name, settings) in enumerate(_sweeps(folder).items()):
            if sys.argv[1:] and name not in sys.argv[1:]:
                continue
            sweep.run(settings, store := folder / f"{number}.zarr")
            _compare(name, store, folder)


def _sweeps(folder: Path) -> dict[str, dict[str, Any]]:
    rng = np.random.default_rng(0)
    rows = (f"site {i},{d:.3f}\n" for i, d in enumerate(rng.uniform(300, 4000, CASES)))
    (folder / "cases.csv").write_text("site,distance [km]\n" + "".join(rows))
    grid = config(2)
    grid["axes"] |= {"frequency": "100 kHz"}
    distances = {"start": "300 km", "stop": "4000 km", "num": 500_000}
    frequencies = {"values": [20, 60, 100], "unit": "kHz"}
    return {
        "a grid": grid,
        "a grid in float32": {**grid, "output": {"dtype": "float32"}},
        "a grid of many chunks": config(10),
        "one long curve": {"axes": {"ground": "land", **PATH, "distance": distances}},
        "a case list": {
            "cases": str(folder / "cases.csv"),
            "axes": {"ground": "land", **PATH, "frequency": frequencies},
        },
    }


def _compare(name: str, store: Path, folder: Path) -> None:
    frame = sweep.open_store(store).to_dataframe().reset_index()
    table = pa.Table.from_pandas(frame, preserve_index=False)
    ours, theirs = folder / "ours.csv", folder / "theirs.csv"
    jobs = {
        "export": lambda: export_store(Store.open(store), ours),
        "pyarrow": partial(pyarrow.csv.write_csv, table, theirs),
    }
    ns = in_turns({key: partial(_nanoseconds, job, len(frame)) for key, job in jobs.items()})
    written = [pyarrow.csv.read_csv(path) for path in (ours, theirs)]
    assert written[0].shape == written[1].shape
    assert written[0]["amplitude"].equals(written[1]["amplitude"])
    note = ", ".join(f"{key} {value:.0f}" for key, value in ns.items()) + " ns/row"
    row(f"CSV export / pyarrow: {name}", ns["export"] / ns["pyarrow"], most=1, note=note)


def _nanoseconds(job: Callable[[], object], rows: int) -> float:
    started = time.process_time()
    job()
    return (time.process_time() - started) / rows * 1e9


if __name__ == "__main__":
    main()
