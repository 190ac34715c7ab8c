"""Power cuts, simulated in the manner of SQLite's crash tests.

Real runs are recorded. Their folder is then rebuilt as a cut could leave it after any of their file
operations, and the sweep is resumed there by the real driver, with this process as its one worker.
To show that the checks can fail, the same is done with some of the fsync calls left out.

`python -m benchmarks.power_cuts STATES SEED` does one part, with other random choices and without
that second step, so that the work can be split.
"""

import json
import random
import re
import shutil
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np
import xarray as xr
import zarr

from benchmarks.support.disk import Disk, Files, Operation, read_files, record, write_files
from sweep.campaign.clusters.connection import Cluster
from sweep.campaign.driver import run_sweep
from sweep.campaign.progress import Observer
from sweep.campaign.task import write_block
from sweep.config.load import load_config
from sweep.core.spec import Spec
from sweep.errors import DamagedStoreError, IncompleteStoreError, InputError, SweepError
from sweep.store.bookkeeping.ledger import DONE
from sweep.store.reader import Store
from sweep.store.status import read_status

STATES = 10_000
STORE = "out.zarr"
# By what they make safe: a pattern of the name that the file gets, or of the folder's.
FSYNCS = {
    "chunks": r"/(amplitude|phase)/c\.",
    "chunks' folders": r"/(amplitude|phase)$",
    "the ledger": r"/ledger/\d",
    "the ledger's folder": r"/ledger$",
    "the record": r"/record",
}

_AXES = {"ground": "land", "alpha": 0.75, "height": "70 km", "frequency": "100 kHz"}
_FIRST = {
    "axes": _AXES | {"distance": {"start": "500 km", "stop": "3000 km", "num": 24}},
    "output": {"chunk_points": 4},
}
_SECOND = {
    "axes": _FIRST["axes"] | {"alpha": 1},
    "output": {"chunk_points": 4, "chunks_per_shard": 2, "compression": "lz4"},
}
_NOTE = {"operator": "Night shift"}


@dataclass(frozen=True)
class Recording:
    name: str
    spec: Spec
    before: Files
    operations: list[Operation]
    after: Files
    arrays: dict[float, xr.Dataset]  # of the sweeps before and after, by their alpha

    def without_fsync(self, pattern: str) -> "Recording":
        final = {op.path: op.target for op in self.operations if op.kind == "rename"}
        kept = [
            op
            for op in self.operations
            if op.kind != "sync" or not re.search(pattern, final.get(op.path, op.path))
        ]
        return replace(self, operations=kept)


def record_runs(folder: Path) -> list[Recording]:
    """A new sweep, a new name once a user has added to it, and another sweep in its place."""
    root, config = folder.resolve() / "disk", folder / "sweep.json"
    root.mkdir()
    recordings, arrays = [], {}
    for name, settings, flags in (
        ("a new sweep", _FIRST, []),
        ("a new name", _FIRST | {"name": "Renamed"}, []),
        ("--overwrite", _SECOND, ["--overwrite"]),
    ):
        config.write_text(json.dumps(settings))
        before = read_files(root)
        run = ["run", str(config), "--store", str(root / STORE), "--workers", "2", "--no-dashboard"]
        operations = record([sys.executable, "-m", "sweep", *run, *flags], root, folder / "calls")
        after, disk = read_files(root), Disk(before)
        for operation in operations:
            disk.apply(operation)
        assert disk.after_power_cut(1, random.Random()) == after, "a call went unrecorded"
        arrays[settings["axes"]["alpha"]] = xr.open_zarr(root / STORE, chunks=None).load()
        recordings.append(
            Recording(name, load_config(settings).spec, before, operations, after, arrays)
        )
        if not before:
            zarr.open_group(root / STORE).attrs.update(_NOTE)
            zarr.create_array(root / STORE / "gain", data=np.ones(2), dimension_names=["site"])
    return recordings


def power_cuts(
    recording: Recording, count: int, folder: Path, *, resume: bool = True, seed: int = 0
) -> Iterator[str]:
    """Cut `count` times, evenly over the run, and yield what went wrong each time, or ""."""
    chance, disk, operations = random.Random(seed), Disk(recording.before), recording.operations
    cuts = Counter(int((i + chance.random()) * len(operations) / count) for i in range(count))
    root, done, committed = folder / "cut", 0, 0
    for position, operation in enumerate(operations):
        disk.apply(operation)
        if re.search("/ledger/|/record", operation.target):  # so its last commit has returned
            committed, done = done, _blocks_done(disk, root)
        elif operation.kind == "unlink" and "/ledger" in operation.path:
            committed = done = 0
        for _ in range(cuts[position]):
            files = disk.after_power_cut(chance.choice([0, 0.5, 0.5, 0.9]), chance)
            write_files(root, files)
            flaw = _flaw_in_reading(recording, root / STORE, committed)
            if resume and not flaw:
                flaw = _flaw_in_resuming(recording, root)
            shutil.rmtree(root)
            yield flaw


def _blocks_done(disk: Disk, root: Path) -> int:
    write_files(root, disk.after_power_cut(1, random.Random()))
    try:
        return int((Store.open(root / STORE).ledger.states == DONE).sum())
    except IncompleteStoreError:
        return 0
    finally:
        shutil.rmtree(root)


def _flaw_in_reading(recording: Recording, path: Path, committed: int) -> str:
    try:
        store = Store.open(path)
    except (InputError, IncompleteStoreError):  # not yet laid out
        return "finished work was lost" if committed else ""
    except DamagedStoreError:
        return "the record was lost"
    flaw, clean = "", recording.arrays[store.spec.axes["alpha"].item()]
    for variable in store.spec.output.variables:
        for chunk in np.ndindex(store.layout.chunk_grid):
            try:
                values = store.read_chunk(variable, chunk)
            except DamagedStoreError:
                flaw = "the ledger lists a chunk that is not whole"
                continue
            if values is None:  # which plain Zarr would still show
                values = store.read_unlisted_chunk(variable, chunk)
            expected = clean[variable].values[store.layout.chunk_region(chunk)]
            if values is not None and not np.array_equal(values, expected):
                return "READ AS GOOD WHILE WRONG"
    if (store.ledger.states == DONE).sum() < committed:
        return "finished work was lost"
    return flaw


def _flaw_in_resuming(recording: Recording, root: Path) -> str:
    path, spec, overwrite = root / STORE, recording.spec, False
    with suppress(SweepError):  # only while the earlier sweep is still there
        overwrite = Store.open(path).spec.axes["alpha"] != spec.axes["alpha"]
    try:
        with (
            mock.patch("sweep.campaign.dispatch.dispatcher.Dispatcher", _InProcess),
            mock.patch("os.fsync"),
        ):
            cluster = Cluster(lambda _: nullcontext())
            run_sweep(spec, path, cluster, Observer(), overwrite=bool(overwrite))
    except SweepError:
        return "it did not resume"
    if read_status(path).state != "complete" or _shown(read_files(root)) != _shown(recording.after):
        return "it resumed to another store than the clean run's"
    return ""


def _shown(files: Files) -> dict[str, object]:
    """All that a Zarr reader sees, but for the times."""
    shown: dict[str, object] = {k: data for k, data in files.items() if "_sweep" not in k}
    root = json.loads(files[f"{STORE}/zarr.json"])
    root["attributes"] |= {name: name in root["attributes"] for name in ("created", "finished")}
    return shown | {f"{STORE}/zarr.json": root}


class _InProcess:
    """Stands in for the dispatcher, since a round through Dask would take most of the time."""

    def __init__(self, store: Store, *_: object) -> None:
        self._store = store

    def run(self) -> int:
        store = self._store
        blocks = np.flatnonzero(store.ledger.states != DONE).tolist()
        for block in blocks:
            writer = partial(self._writer, block)
            store.ledger.mark_done(write_block(store.spec, store.layout, block, writer))
        store.ledger.commit()
        return int(store.layout.block_chunks[blocks].sum())

    def _writer(self, block: int, variable: str):
        return self._store.backend.writer(self._store.key(variable, block))


def shares(recordings: Sequence[Recording], states: int) -> Iterator[tuple[Recording, int]]:
    total = sum(len(recording.operations) for recording in recordings)
    for recording in recordings:
        yield recording, -(-states * len(recording.operations) // total)


def _report(title: str, outcomes: Counter[str]) -> None:
    flaws = "; ".join(f"{count:,} × {flaw}" for flaw, count in outcomes.most_common() if flaw)
    print(f"{title:<46}{outcomes.total():>6,} states: {flaws or 'all sound'}", flush=True)


def main(states: int = STATES, seed: int = 0) -> bool:
    is_right = True
    with tempfile.TemporaryDirectory(prefix="sweep-bench-", dir="/dev/shm") as scratch:
        recordings = record_runs(Path(scratch))
        for recording, count in shares(recordings, states):
            outcomes = Counter(power_cuts(recording, count, Path(scratch), seed=seed))
            _report(f"{recording.name} ({len(recording.operations)} operations)", outcomes)
            is_right &= set(outcomes) == {""}
        for what, pattern in () if seed else FSYNCS.items():
            careless = recordings[0].without_fsync(pattern)
            outcomes = Counter(power_cuts(careless, 500, Path(scratch), resume=False))
            _report(f"without the fsync of {what}", outcomes)
            is_right &= set(outcomes) != {""}
    return is_right


if __name__ == "__main__":
    sys.exit(not main(*map(int, sys.argv[1:])))
