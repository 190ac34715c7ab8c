"""Time and peak memory of loading a case list of 1e5 and 1e6 rows: both should grow tenfold."""

import csv
import time
import tracemalloc
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from sweep.config.load import load_config
from sweep.models.propagation.grounds import GROUNDS

ROWS = (100_000, 1_000_000)
STYLES = {"commas": (",", "."), "semicolons": (";", ",")}


def write_cases(path: Path, rows: int, delimiter: str, mark: str) -> None:
    random = np.random.default_rng(330)
    grounds = random.choice(list(GROUNDS), rows).tolist()
    numbers = random.uniform([60, 10, 100], [95, 1000, 5000], (rows, 3)).tolist()
    with path.open("w", newline="") as file:
        writer = csv.writer(file, delimiter=delimiter)
        writer.writerow(["path", "ground", "height [km]", "frequency [kHz]", "distance [km]"])
        writer.writerows(
            [f"path {i}", ground, *(f"{number:.4f}".replace(".", mark) for number in row)]
            for i, (ground, row) in enumerate(zip(grounds, numbers, strict=True))
        )


def measure(path: Path, delimiter: str) -> tuple[float, float, int]:
    """Seconds to load, seconds for the csv module merely to split the rows, and peak bytes."""
    config = {"cases": path, "axes": {"alpha": 0.75}}
    start = time.process_time()
    load_config(config)
    loaded = time.process_time()
    with path.open(newline="") as file:
        list(csv.reader(file, delimiter=delimiter))
    split = time.process_time()
    tracemalloc.start()
    load_config(config)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return loaded - start, split - loaded, peak


def main() -> None:
    with TemporaryDirectory() as folder:
        path = Path(folder) / "cases.csv"
        for style, (delimiter, mark) in STYLES.items():
            results = []
            for rows in ROWS:
                write_cases(path, rows, delimiter, mark)
                seconds, floor, peak = measure(path, delimiter)
                results.append((seconds, peak))
                print(
                    f"{style:<10} {rows:>9,} rows  {seconds:5.2f} s"
                    f" ({seconds / floor:.1f} × csv.reader)  {peak / 1e6:4.0f} MB at the peak"
                )
            times, memory = np.divide(results[1], results[0])
            print(
                f"{style:<10} ten times the rows: {times:.1f} × the time, {memory:.1f} × the memory"
            )


if __name__ == "__main__":
    main()
