"""Kill `sweep run` at random moments, run it again, and compare each outcome with a clean run.

python -m benchmarks.soak [--kills 200] [--seed 1]
"""

import argparse
import json
import os
import random
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import psutil
import xarray as xr

from sweep.errors import SweepError
from sweep.store.status import read_status

CONFIG = {
    "axes": {
        "sigma": {"start": 1e-4, "stop": 5, "num": 8, "spacing": "log"},
        "epsilon": [15, 80],
        "alpha": [0.75, 0.85, 1],
        "height": ["70 km", "90 km"],
        "frequency": {"start": "20 kHz", "stop": "500 kHz", "num": 40},
        "distance": {"start": "300 km", "stop": "4000 km", "num": 300},
    },
    "output": {"chunk_points": 10_000},
}
WAYS = ("kill driver", "kill worker", "kill group", "ctrl-c", "sigterm")
# Progress, not time, sets the moment: so the kills reach every phase on any machine.
PHASES = ("creating", "starting", "computing", "computing", "finishing")


@dataclass
class Tally:
    kills: Counter[str] = field(default_factory=Counter)
    phases: Counter[str] = field(default_factory=Counter)
    failures: list[str] = field(default_factory=list)


def soak(folder: Path, kills: int, seed: int, config: dict[str, Any] = CONFIG) -> Tally:
    chance, tally = random.Random(seed), Tally()
    path, store = folder / "soak.json", folder / "soak.zarr"
    path.write_text(json.dumps({"store": str(store), **config}))
    command = [sys.executable, "-m", "sweep", "run", str(path), "--workers", "2"]
    subprocess.run(command, check=True, capture_output=True)
    clean, clean_files = _arrays(store), _files(store)
    while (count := tally.kills.total()) < kills:
        shutil.rmtree(store)
        way, phase = WAYS[count % len(WAYS)], chance.choice(PHASES)
        hit, code, messages = _interrupt(command, store, way, phase, chance)
        if not hit:
            continue  # the run was over first
        if "Traceback" in messages or (code > 0 and (way == "kill worker" or code != 130)):
            tally.failures.append(f"{way} while {phase}: exit {code}, {messages}")
        tally.kills[way] += 1
        tally.phases[phase] += 1
        resumed = subprocess.run(command, capture_output=True, text=True)
        if resumed.returncode:
            tally.failures.append(f"{way} while {phase}: {resumed.stderr}")
        elif _arrays(store) != clean or _files(store) != clean_files:
            tally.failures.append(f"{way} while {phase}: the store differs from a clean run's")
    return tally


def _interrupt(
    command: list[str], store: Path, way: str, phase: str, chance: random.Random
) -> tuple[bool, int, str]:
    driver = subprocess.Popen(
        command,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    share = 1.0 if phase == "finishing" else chance.uniform(0.01, 0.95)
    while driver.poll() is None and not _has_reached(store, phase, share):
        time.sleep(0.005)
    time.sleep(chance.uniform(0, 1.0 if phase == "starting" else 0.03))
    hit = False
    if driver.poll() is None:
        with suppress(ProcessLookupError, psutil.NoSuchProcess, IndexError):
            if way == "kill worker":
                chance.choice(psutil.Process(driver.pid).children()).kill()
            else:
                send = os.killpg if way in ("kill group", "ctrl-c") else os.kill
                numbers = {"ctrl-c": signal.SIGINT, "sigterm": signal.SIGTERM}
                send(driver.pid, numbers.get(way, signal.SIGKILL))
            hit = True
    messages = driver.communicate(timeout=300)[1]
    return hit, driver.returncode, messages


def _has_reached(store: Path, phase: str, share: float) -> bool:
    if phase == "creating":
        return store.exists()
    if phase == "starting":
        return (store / "zarr.json").exists()
    try:
        status = read_status(store)
    except SweepError:
        return False
    return status.chunks_done >= max(1, share * status.chunks_total)


def _arrays(store: Path) -> dict[object, bytes]:
    variables = xr.open_zarr(store, chunks=None).variables
    return {name: variable.values.tobytes() for name, variable in variables.items()}


def _files(store: Path) -> set[Path]:
    return {p for p in store.rglob("*") if p.is_file() and p.parent.name != "attempts"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        tally = soak(Path(folder), arguments.kills, arguments.seed)
    print(f"{tally.kills.total()} interruptions: {dict(tally.kills)}, while {dict(tally.phases)}")
    print(f"{len(tally.failures)} outcomes differed from the clean run", *tally.failures, sep="\n")
    sys.exit(bool(tally.failures))


if __name__ == "__main__":
    main()
