"""What the benchmarks share: configs, timing in turns, and memory."""

import compileall
import json
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil

SWEEP = [sys.executable, "-m", "sweep"]
RAM_DISK = Path("/dev/shm")


# As pip does for the peers. An editable install under PYTHONDONTWRITEBYTECODE never would.
compileall.compile_dir(Path(__file__).parents[2] / "sweep", quiet=1)


def config(frequencies: int, **output: Any) -> dict[str, Any]:
    """250 grounds × 4000 paths, a million points, at each frequency."""
    return {
        "axes": {
            "sigma": {"start": 1e-4, "stop": 5, "num": 50, "spacing": "log"},
            "epsilon": [5, 10, 15, 30, 80],
            "alpha": 0.75,
            "height": {"values": [60, 70, 80, 90], "unit": "km"},
            "frequency": {"start": "20 kHz", "stop": "500 kHz", "num": frequencies},
            "distance": {"start": "300 km", "stop": "4000 km", "num": 1000},
        },
        "output": output,
    }


@contextmanager
def scratch(parent: Path | None = RAM_DISK) -> Iterator[Path]:
    """A folder on the RAM disk, or with None on the disk of the working directory."""
    with tempfile.TemporaryDirectory(prefix="sweep-bench-", dir=parent or Path.cwd()) as folder:
        yield Path(folder)


def run_command(store: Path, settings: Mapping[str, Any], workers: int = 2) -> list[str]:
    path = store.with_suffix(".json")
    path.write_text(json.dumps({"store": str(store), **settings}))
    return [*SWEEP, "run", str(path), "--workers", str(workers)]


def seconds(*commands: list[str]) -> float:
    """Wall time from starting the commands together until the last has ended."""
    started = time.perf_counter()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
    for process in [subprocess.Popen(command, **quiet) for command in commands]:
        messages = process.communicate()[1]
        if process.returncode:
            sys.exit(f"{process.args} failed:\n{messages}")
    return time.perf_counter() - started


def fresh(store: Path, *commands: list[str]) -> Callable[[], float]:
    def trial() -> float:
        shutil.rmtree(store, ignore_errors=True)
        return seconds(*commands)

    return trial


def on_processor(job: Callable[[], object]) -> Callable[[], float]:
    """A trial that gives the processor time of a call in this process."""

    def trial() -> float:
        started = time.process_time()
        job()
        return time.process_time() - started

    return trial


class Median(float):
    """The median of some rounds, which it keeps. Two of them divide round by round."""

    rounds: tuple[float, ...]

    def __new__(cls, rounds: Iterable[float]) -> "Median":
        rounds = tuple(rounds)
        median = super().__new__(cls, statistics.median(rounds))
        median.rounds = rounds
        return median

    def __truediv__(self, other: float) -> "Median":
        if isinstance(other, Median) and len(other.rounds) == len(self.rounds):
            return Median(a / b for a, b in zip(self.rounds, other.rounds, strict=True))
        return Median(value / float(other) for value in self.rounds)

    def __mul__(self, factor: float) -> "Median":
        return Median(value * float(factor) for value in self.rounds)

    def spread(self, style: str = ".2f") -> str:
        """The median with the least and the greatest round, as `0.91 (0.88–0.97)`."""
        return f"{self:{style}} ({min(self.rounds):{style}}–{max(self.rounds):{style}})"


def in_turns(trials: Mapping[str, Callable[[], float]], repeats: int = 3) -> dict[str, Median]:
    """The median of each, after a round of warm-up. Taking turns evens out a drifting machine."""
    rounds = [{name: trial() for name, trial in trials.items()} for _ in range(repeats + 1)]
    return {name: Median(times[name] for times in rounds[1:]) for name in trials}


class Usage(NamedTuple):
    seconds: float
    driver_processor_seconds: float
    driver_peak_bytes: int
    worker_peak_bytes: int  # of the largest


def usage(command: list[str]) -> Usage:
    started, busy = time.perf_counter(), 0.0
    peaks: dict[int, int] = {}
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as run:
        driver = psutil.Process(run.pid)
        while run.poll() is None:
            with suppress(psutil.Error, OSError, IndexError):
                busy = sum(driver.cpu_times()[:2])
                for process in [driver, *driver.children()]:
                    status = Path(f"/proc/{process.pid}/status").read_text()
                    peaks[process.pid] = 1024 * int(status.split("VmHWM:")[1].split()[0])
            time.sleep(0.1)
    if run.returncode:
        sys.exit(f"{command} failed")
    return Usage(time.perf_counter() - started, busy, peaks.pop(run.pid), max(peaks.values()))


def row(
    work: str, value: float, *, most: float = float("inf"), least: float = 0, note: str
) -> None:
    target = f"at least {least:g}" if least else f"at most {most:g}"
    verdict = "met" if least <= value <= most else "MISSED"
    shown = value.spread() if isinstance(value, Median) else f"{value:.2f}"
    print(f"{work:<52}{shown:>20}  {target:<14}{verdict:<8}{note}", flush=True)
