"""Every kind of damage: readers refuse it, `verify` finds it, and `--repair` mends just that."""

import json
import os
import shutil

import pytest

import sweep
from sweep.campaign import task
from sweep.campaign.chunk import ChunkMaker
from sweep.campaign.clusters.connection import Cluster, borrowing
from sweep.campaign.progress import Observer
from sweep.campaign.verify import repair_store, verify_store
from sweep.errors import DamagedStoreError
from sweep.store.reader import Store
from sweep.store.status import read_status
from tests.support import sweep_command
from tests.sweeps import assert_same_bits, chunk_files, flip_bit, small_config, snapshot


@pytest.fixture(scope="module", params=[1, 2], ids=["plain", "sharded"])
def clean(request, client, tmp_path_factory):
    path = tmp_path_factory.mktemp("clean") / "clean.zarr"
    sweep.run(small_config(chunks_per_shard=request.param), path, client)
    return path


@pytest.fixture
def store(clean, tmp_path):
    return shutil.copytree(clean, tmp_path / "out.zarr")


def repair(store, client):
    return repair_store(store, Cluster(borrowing(client)), Observer(), "")


HARMS = {
    "flipped bit": lambda first, second: flip_bit(first),
    "flipped last bit": lambda first, second: flip_bit(first, -1),
    "deleted": lambda first, second: first.unlink(),
    "empty": lambda first, second: first.write_bytes(b""),
    "truncated": lambda first, second: os.truncate(first, 100),
    "misplaced": lambda first, second: shutil.copy(second, first),
}


@pytest.mark.parametrize("harm", HARMS)
def test_a_harmed_chunk(client, store, clean, harm):
    opened_before = sweep.open_store(store)
    first, second, *_ = chunk_files(store, "phase")
    HARMS[harm](first, second)
    with pytest.raises(DamagedStoreError, match=f"phase/{first.name}.*--repair"):
        sweep.open_store(store).load()
    with pytest.raises(DamagedStoreError):
        opened_before.load()

    before = snapshot(store)
    report = verify_store(store, Observer())
    assert not report.ok
    assert (bool(report.missing), bool(report.damaged)) == (harm == "deleted", harm != "deleted")
    assert snapshot(store) == before

    report = repair(store, client)
    assert (report.ok, report.repaired) == (True, Store.open(store).layout.slots)
    rewritten = {path.name for path in chunk_files(store) if snapshot(store)[path] != before[path]}
    assert rewritten == {first.name}
    assert_same_bits(store, clean)


@pytest.mark.parametrize(
    "key",
    [
        "distance/c.0",
        "distance/zarr.json",
        "phase/zarr.json",
        "zarr.json",
        "_sweep/record.zip",
        "_sweep/record-spare.zip",
        "_sweep/ledger/000000.bin",
    ],
)
@pytest.mark.parametrize("harm", [flip_bit, os.unlink])
def test_a_harmed_coordinate_or_bookkeeping_file(client, store, clean, key, harm):
    harm(store / key)
    assert not verify_store(store, Observer()).ok
    assert (read_status(store).state == "complete") == ("record" in key)  # it has a spare
    report = repair(store, client)
    assert report.ok
    assert bool(report.repaired) == ("ledger" in key)
    assert (store / key).read_bytes() == (clean / key).read_bytes()


def test_a_store_without_its_records_is_not_taken_for_a_new_one(client, store):
    for record in store.glob("_sweep/record*"):
        record.unlink()
    before = snapshot(store)
    with pytest.raises(DamagedStoreError, match="--overwrite"):
        sweep.run(small_config(), store, client)
    assert snapshot(store) == before
    assert sweep.run(small_config(), store, client, overwrite=True).phase.notnull().all()


def test_the_sample_finds_a_wrong_value_under_a_right_checksum(client, store, clean, monkeypatch):
    right = ChunkMaker.values
    opened = Store.open(store)
    name = opened.layout.block_name(1)
    with monkeypatch.context() as patch:
        patch.setattr(
            ChunkMaker, "values", lambda *a: {k: v * (1 + 1e-7) for k, v in right(*a).items()}
        )
        receipt = task.write_block(
            opened.spec,
            opened.layout,
            1,
            lambda variable: opened.backend.writer(f"{variable}/{name}"),
        )
    opened.ledger.mark_done(receipt)
    opened.ledger.commit()
    (problem,) = verify_store(store, Observer()).problems
    assert problem.startswith(f"{name}: amplitude is")
    assert repair(store, client).ok
    assert_same_bits(store, clean)


@pytest.mark.slow
def test_the_command_and_its_exit_codes(store):
    assert "is sound" in sweep_command("verify", store).stdout
    flip_bit(chunk_files(store)[0])
    found = json.loads(sweep_command("verify", store, "--json", expect=1).stdout)
    assert [found[key] for key in ("ok", "missing", "damaged", "repaired")] == [False, 0, 1, 0]
    assert "is now sound" in sweep_command("verify", store, "--repair").stdout
