"""`sweep.lazy`: opening 1e12 points, one curve of them, and a reduction beside a stored sweep.

Each trial is a fresh process, so its times include every import.
"""

import json
import resource
import subprocess
import sys
import time

from benchmarks.support import harness

GROUNDS = ["sigma", "epsilon"]


def span(start, stop, num):
    return {"start": start, "stop": stop, "num": num}


TRILLIONS = {
    "six long axes": {
        "sigma": span(1e-4, 5, 100),
        "epsilon": span(5, 80, 100),
        "alpha": span(0.7, 1, 10),
        "height": span("60 km", "90 km", 10),
        "frequency": span("20 kHz", "500 kHz", 1000),
        "distance": span("1 km", "3000 km", 1000),
    },
    "two grounds": {
        "ground": ["land", "sea"],
        "alpha": span(0.7, 1, 50),
        "height": span("60 km", "90 km", 100),
        "frequency": span("20 kHz", "500 kHz", 10_000),
        "distance": span("1 km", "3000 km", 10_000),
    },
}


def trial(task, argument, store):
    started = time.perf_counter()
    import sweep

    if task == "curve":
        amplitude = sweep.lazy({"axes": TRILLIONS[argument]}).amplitude
        ready = time.perf_counter()
        amplitude.isel({name: 1 for name in amplitude.dims if name != "frequency"}).compute()
        times = [ready - started, time.perf_counter() - ready]
    else:
        config = harness.config(int(argument), variables=["amplitude"])
        dataset = sweep.lazy(config) if task == "lazy" else sweep.run(config, store, overwrite=True)
        dataset.amplitude.min(GROUNDS).compute()
        times = [time.perf_counter() - started]
    print(json.dumps([*times, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3]))


def measured(*arguments):
    command = [sys.executable, "-m", "benchmarks.lazy", *map(str, arguments)]
    return json.loads(subprocess.check_output(command))


def main():
    with harness.scratch() as folder:
        store = folder / "out.zarr"
        for name in TRILLIONS:
            ready, curve, megabytes = measured("curve", name, store)
            harness.row(f"seconds until ready, 1e12 points, {name}", ready, most=2, note="")
            harness.row("  seconds for one curve", curve, most=2, note="")
            harness.row("  peak MB", megabytes, most=300, note="")
        _, small = measured("lazy", 100, store)
        (lazy, large), (stored, _) = (measured(task, 1000, store) for task in ("lazy", "stored"))
        note = f"{lazy:.1f} s, {stored:.1f} s"
        harness.row("envelope of 1e9 points, lazy / stored", lazy / stored, most=1, note=note)
        note = f"{large:.0f} MB, {small:.0f} MB"
        harness.row("  peak memory, 1e9 / 1e8 points", large / small, most=1.5, note=note)


if __name__ == "__main__":
    trial(*sys.argv[1:]) if sys.argv[1:] else main()
