"""What must hold wherever a store is: in a folder, on an S3 server and on an Azure emulator."""

import json
import os
import signal
import subprocess

import numpy as np
import pytest
import xarray as xr

import sweep
from sweep.campaign.clusters.connection import Cluster, borrowing
from sweep.campaign.progress import Observer
from sweep.campaign.verify import repair_store, verify_store
from sweep.errors import DamagedStoreError, InputError, LockedError, StoreError
from sweep.store import lifecycle
from sweep.store.backends.location import open_backend
from sweep.store.bookkeeping.lease import hold
from sweep.store.reader import Store
from sweep.store.recovery import recover
from sweep.store.status import read_status
from tests.store.by_hand import LENGTHS, writable_backend, write_store
from tests.support import SWEEP, sweep_command, wait_until
from tests.sweeps import chunks_done, small_config, write_config


@pytest.fixture
def backend(location):
    return writable_backend(location)


def plain_xarray(location):
    """With none of our code between the bytes and the numbers."""
    if "://" in location:
        from obstore.store import from_url
        from zarr.storage import ObjectStore

        objects = from_url(location, client_options={"allow_http": True})
        return xr.open_zarr(ObjectStore(objects, read_only=True), chunks=None)
    return xr.open_zarr(location, chunks=None)


def assert_right(dataset):
    axes = [dataset[name].values for name in dataset.amplitude.dims]
    np.testing.assert_allclose(dataset.amplitude, sweep.cutback_grid(*axes).amplitude, rtol=1e-9)


def names_in(backend, folder):
    return sorted(entry.name for entry in backend.entries(folder) if entry.name != "zarr.json")


def test_reads_return_what_was_written(backend):
    assert backend.get("a/b") is None
    assert backend.get("a/b", (0, 1)) is None
    backend.put("a/b", b"old")
    backend.put("a/b", b"01234")
    assert backend.get("a/b") == b"01234"
    for start, stop in [(0, 5), (1, 3), (3, 9), (5, 9), (7, 9), (2, 2)]:
        assert backend.get("a/b", (start, stop)) == b"01234"[start:stop]
    assert backend.get("a") is None
    assert (backend.size("a/b"), backend.size("a/c")) == (5, None)
    backend.put("höhe [m] 5%/c", b"")
    assert backend.get("höhe [m] 5%/c") == b""


def test_a_key_is_created_once(backend):
    assert backend.create("lock", b"first")
    assert not backend.create("lock", b"second")
    assert backend.get("lock") == b"first"


@pytest.mark.parametrize("size", [1000, 6_000_000], ids=["one request", "several parts"])
def test_a_streamed_object_appears_whole_or_not_at_all(backend, size):
    piece = np.random.default_rng(1).integers(0, 256, size, np.uint8)
    backend.put("a/b", b"old")

    def stream(is_cut_off):
        with backend.writer("a/b") as write:
            write(piece)
            write(piece.tobytes())
            assert backend.get("a/b") == b"old"
            if is_cut_off:
                raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        stream(is_cut_off=True)
    stream(is_cut_off=False)
    assert backend.get("a/b") == 2 * piece.tobytes()


def test_listing_and_deleting_keep_to_whole_names(backend, monkeypatch):
    monkeypatch.setattr("sweep.store.backends.bucket._PAGE_OBJECTS", 1)
    for key in ("phase/1", "phase/deep/2", "phase_2/3", "phase.txt"):
        backend.put(key, b"12")
    assert [(entry.name, entry.size) for entry in backend.entries("phase")] == [("1", 2)]
    assert not list(backend.entries("absent"))
    assert sorted(backend.top_level("phase")) == ["1", "deep"]
    for prefix in ("phase", "absent", "phase_2/absent"):
        backend.delete(prefix)
    assert set(backend.top_level()) == {"_sweep", "phase_2", "phase.txt"}
    backend.delete("phase.txt")
    assert backend.get("phase.txt") is None


def test_a_superseded_attempt_cannot_publish(backend, location):
    backend.put("a/b", b"old")

    def slow_task():
        with backend.writer("a/b") as write:
            write(b"late")
            open_backend(location).admit_only("second")

    with pytest.raises(StoreError):
        slow_task()
    with pytest.raises(StoreError):
        backend.put("a/b", b"late")
    assert backend.get("a/b") == b"old"
    assert backend.has_unfinished_writes()
    backend.for_attempt("second").drop_attempt()
    assert not backend.has_unfinished_writes()


@pytest.mark.parametrize("chunks_per_shard", [1, 4])
def test_damage_is_found_and_repaired(location, client, chunks_per_shard):
    config = small_config(chunk_points=22, chunks_per_shard=chunks_per_shard)
    assert_right(sweep.run(config, location, client))
    assert verify_store(location, Observer()).ok

    backend = open_backend(location)
    lost, flipped, cut = (f"amplitude/{name}" for name in names_in(backend, "amplitude")[:3])
    backend.delete(lost)
    data = backend.get(flipped)
    backend.put(flipped, bytes([data[0] ^ 1]) + data[1:])
    backend.put(cut, backend.get(cut)[:10])
    with pytest.raises(DamagedStoreError):
        sweep.open_store(location)
    report = verify_store(location, Observer())
    assert not report.ok
    assert report.missing > 0
    assert report.damaged >= 2

    assert repair_store(location, Cluster(borrowing(client)), Observer(), "").ok
    assert backend.get(flipped) == data
    assert_right(plain_xarray(location))


def test_only_overwrite_replaces_a_sweep_and_it_spares_the_neighbours(location, client):
    neighbour = open_backend(f"{location}2")
    neighbour.create("amplitude/c.0", b"mine")
    sweep.run(small_config(chunk_points=66), location, client)
    other = small_config({"alpha": 1}, chunk_points=1000, variables=["amplitude"])
    with pytest.raises(InputError, match="different sweep"):
        sweep.run(other, location, client)
    assert_right(sweep.run(other, location, client, overwrite=True))
    assert len(names_in(open_backend(location), "amplitude")) == 1
    assert "phase" not in set(open_backend(location).top_level())
    assert neighbour.get("amplitude/c.0") == b"mine"


def test_an_edit_is_set_aside_and_a_users_array_is_shown(location):
    opened = write_store(location, chunks_per_block=(2, 2))
    backend, edited = opened.backend, opened.backend.get("duration/c.0.0")
    with hold(backend, "", print) as lease:
        lease.backend.put("speed/c.0.0", edited)
        for name in ("zarr.json", "c.0"):
            lease.backend.put(f"copy/{name}", backend.get(f"length/{name}"))
        assert recover(Store(lease.backend, opened.record), lease, {0}) == {0}
        lifecycle.save(lease, opened.record)
    (folder,) = backend.top_level("_sweep/edited")
    assert backend.get(f"_sweep/edited/{folder}/speed/c.0.0") == edited
    np.testing.assert_array_equal(sweep.open_store(location)["copy"], LENGTHS)


def test_someone_elses_files_are_left_alone(location, client):
    backend = open_backend(location)
    backend.create("thesis/draft.tex", b"mine")
    backend.delete("_sweep")
    with pytest.raises(InputError, match="not a sweep store"):
        sweep.run(small_config(), location, client, overwrite=True)
    assert list(backend.top_level()) == ["thesis"]


@pytest.mark.slow
def test_a_run_is_locked_killed_and_resumed(location, client, tmp_path):
    count = 12 if "://" in location else 43  # to last a few seconds; in a folder, two ledger pages
    distance = {"start": "500 km", "stop": "3000 km", "num": count}
    config = small_config({"distance": distance}, chunk_points=1, variables=["amplitude"])
    path, total = write_config(tmp_path, config), 24 * count
    run = [
        "run",
        path,
        "--store",
        location,
        "--scheduler",
        client.scheduler.address,
        "--no-dashboard",
    ]
    with subprocess.Popen([*SWEEP, *run], stderr=subprocess.DEVNULL) as driver:
        try:
            wait_until(lambda: chunks_done(location), "the run is under way")
            os.kill(driver.pid, signal.SIGSTOP)  # or it might finish
            assert read_status(location).state == "running"
            with pytest.raises(LockedError, match=str(driver.pid)):
                sweep.run(config, location, client)
        finally:
            driver.kill()
    status = read_status(location)
    assert status.state == "interrupted"
    assert 0 < status.chunks_done < total

    summary = json.loads(sweep_command(*run, "--json").stdout)
    assert summary["chunks_skipped"] == status.chunks_done
    assert len(names_in(open_backend(location), "amplitude")) == total
    status = json.loads(sweep_command("status", location, "--json").stdout)
    assert (status["state"], status["chunks_done"]) == ("complete", total)
    assert_right(sweep.open_store(location))
