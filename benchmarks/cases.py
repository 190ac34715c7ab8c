"""Time and peak memory of loading a case list, and of ten times as many rows, in each form."""

import csv
import logging
import sys
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import openpyxl
import pandas as pd

from benchmarks.support.harness import Median, in_turns, on_processor
from sweep.config.load import load_config
from sweep.models.propagation.grounds import GROUNDS

Prepared = tuple[Any, Callable[[], object]]  # the list, and the least that reading it must do


def table(rows: int, coordinates: bool = False) -> pd.DataFrame:
    random = np.random.default_rng(330)
    spans = {"height [km]": (60, 95), "frequency [kHz]": (10, 1000)}
    if coordinates:
        spans |= dict.fromkeys(("tx_lat", "tx_lon", "rx_lat", "rx_lon"), (-80, 80))
    else:
        spans["distance [km]"] = (100, 5000)
    return pd.DataFrame(
        {
            "path": [f"path-{i}" for i in range(rows)],
            "ground": random.choice(list(GROUNDS), rows),
            **{name: random.uniform(*span, rows).round(4) for name, span in spans.items()},
        }
    )


def text(path: Path, rows: int, delimiter: str, mark: str, coordinates: bool = False) -> Prepared:
    frame = table(rows, coordinates)
    frame.to_csv(path, sep=delimiter, decimal=mark, float_format="%.4f", index=False)

    def split() -> object:
        with path.open(newline="") as file:
            return list(csv.reader(file, delimiter=delimiter))

    return path, split


def data_frame(path: Path, rows: int) -> Prepared:
    frame = table(rows)
    return frame, frame.to_csv


def workbook(path: Path, rows: int) -> Prepared:
    table(rows).to_excel(path := path.with_suffix(".xlsx"), index=False)
    return path, lambda: list(openpyxl.load_workbook(path, read_only=True).worksheets[0].values)


# How each form is written, its rows at the larger size, and what it is compared with.
FORMS: dict[str, tuple[Callable[[Path, int], Prepared], int, str]] = {
    "commas": (partial(text, delimiter=",", mark="."), 10**5, "csv.reader"),
    "semicolons": (partial(text, delimiter=";", mark=","), 10**5, "csv.reader"),
    "spaces": (partial(text, delimiter=" ", mark="."), 10**5, "csv.reader"),
    "coordinates": (partial(text, delimiter=",", mark=".", coordinates=True), 10**5, "csv.reader"),
    "frame": (data_frame, 10**5, "to_csv"),
    "workbook": (workbook, 10**4, "openpyxl"),
}


def measure(cases: Any, floor: Callable[[], object]) -> tuple[Median, Median, int]:
    """Seconds to load, seconds for `floor`, and peak bytes."""
    config = {"cases": cases, "axes": {"alpha": 0.75}}
    times = in_turns(
        {"load": on_processor(lambda: load_config(config)), "floor": on_processor(floor)}
    )
    tracemalloc.start()
    load_config(config)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return times["load"], times["floor"], peak


def main(forms: tuple[str, ...] = ()) -> None:
    logging.getLogger("sweep").setLevel(logging.ERROR)
    with TemporaryDirectory() as folder:
        for form in forms or FORMS:
            prepare, most, yardstick = FORMS[form]
            results = []
            for rows in (most // 10, most):
                seconds, floor, peak = measure(*prepare(Path(folder) / "cases.csv", rows))
                results.append((seconds, peak))
                print(
                    f"{form:<11} {rows:>9,} rows  {seconds.spread()} s"
                    f"  {(seconds / floor).spread('.1f')} × {yardstick}  {peak / 1e6:4.0f} MB"
                )
            times, memory = np.divide(results[1], results[0])
            print(
                f"{form:<11} ten times the rows: {times:.1f} × the time, {memory:.1f} × the memory"
            )


if __name__ == "__main__":
    main(tuple(sys.argv[1:]))
