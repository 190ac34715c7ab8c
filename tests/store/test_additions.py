"""People work in their stores with xarray and Zarr. Nothing that they add or change is lost."""

import json
import os
from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
import zarr

import sweep
from sweep.campaign.clusters.connection import Cluster, borrowing
from sweep.campaign.progress import Observer
from sweep.campaign.verify import repair_store, verify_store
from sweep.errors import DamagedStoreError, InputError
from sweep.store import lifecycle
from sweep.store.attributes import OWN_ATTRIBUTES
from sweep.store.audit import audit, damaged_contents
from sweep.store.bookkeeping.lease import hold
from sweep.store.metadata import damaged_metadata, documents
from sweep.store.reader import Store
from sweep.store.recovery import recover
from sweep.store.status import read_status
from tests.store.by_hand import LENGTHS, PENDULUM, Pendulum, pendulum_spec, write_store
from tests.sweeps import chunk_files, flip_bit, small_config, snapshot

pytestmark = pytest.mark.filterwarnings("ignore::zarr.errors.ZarrUserWarning")

LAYOUTS = pytest.mark.parametrize("chunks_per_block", [(1, 1), (2, 2)], ids=["plain", "sharded"])


def annotate(store):
    xr.Dataset({"amplitude_db": ("distance", np.arange(11.0))}).to_zarr(store, mode="a")
    xr.Dataset({"gain": ("site", [3.0])}).to_zarr(store, group="survey/2026", mode="a")
    group = zarr.open_group(store)
    group.attrs.update(operator="Night shift", references="Our report")
    group["phase"].attrs.update(comment="checked", long_name="Lag")


def assert_annotated(store):
    for found in (xr.open_zarr(store), sweep.open_store(store)):
        assert found.amplitude_db.values.tolist() == list(range(11))
        assert (found.operator, found.references) == ("Night shift", "Our report")
        assert (found.phase.comment, found.phase.long_name) == ("checked", "Lag")
        assert found.phase.units == "rad"
        assert found.phase.notnull().all()
    assert zarr.open_group(store)["survey/2026/gain"][0] == 3
    assert read_status(store).state == "complete"
    assert verify_store(store, Observer()).problems == []


def test_additions_survive_every_command(client, store):
    sweep.run(small_config(), store, client)
    annotate(store)
    assert read_status(store).state == "complete"
    assert verify_store(store, Observer()).problems == []
    assert sweep.open_store(store).format_version == 1  # xarray has dropped it from the group

    chunk_files(store)[0].unlink()
    assert repair_store(store, Cluster(borrowing(client)), Observer(), "").ok
    assert_annotated(store)
    sweep.run(small_config() | {"name": "Renamed"}, store, client)
    assert_annotated(store)
    assert xr.open_zarr(store).title == "Renamed"

    distance = ["500 km", "900 km"]
    sweep.run(small_config({"distance": distance}), store, client, overwrite=True)
    assert_annotated(store)
    found = xr.open_zarr(store, consolidated=False)
    assert found.amplitude_db.dims == ("distance_11",)
    assert found.title == "Antenna cut-back factor"
    assert json.loads(found.config)["axes"]["distance"]["values"] == [5e5, 9e5]


def test_a_name_that_the_user_has_taken_is_refused(client, store):
    sweep.run(small_config(), store, client)
    annotate(store)
    before = snapshot(store)
    with pytest.raises(InputError, match="holds amplitude_db, which its record does not list"):
        sweep.run(small_config(variables=["amplitude_db"]), store, client, overwrite=True)
    assert snapshot(store) == before


def test_without_a_record_overwrite_still_tells_ours_from_theirs(client, store):
    sweep.run(small_config(), store, client)
    zarr.open_group(store).attrs["operator"] = "Night shift"
    zarr.create_array(store, name="amplitude_db", data=np.ones(2), dimension_names=["site"])
    for record in store.glob("_sweep/record*"):
        record.unlink()
    found = sweep.run(
        small_config({"alpha": 1}, variables=["phase"]), store, client, overwrite=True
    )
    assert set(found.data_vars) == {"phase", "amplitude_db"}
    assert (found.operator, json.loads(found.config)["axes"]["alpha"]["values"]) == (
        "Night shift",
        [1],
    )


def test_all_our_attributes_are_known_by_name(store):
    record = write_store(store, history=({},), table_check={"error": 0}).record
    spec = replace(record.spec, model=replace(PENDULUM, references="A book"))
    nodes = documents(replace(record, spec=spec)).values()
    assert {name for node in nodes for name in node.get("attributes", ())} == OWN_ATTRIBUTES


def test_attributes_that_xarray_dropped_are_put_back(store):
    opened = write_store(store)
    assert lifecycle.is_saved(opened.backend, opened.record)
    xr.Dataset({"mass": 2.0}).to_zarr(store, mode="a")
    assert not lifecycle.is_saved(opened.backend, opened.record)
    with hold(opened.backend, "", print) as lease:
        lifecycle.save(lease, opened.record)
    assert lifecycle.is_saved(opened.backend, opened.record)
    assert (xr.open_zarr(store).model, sweep.open_store(store).mass.item()) == ("pendulum", 2)


def test_a_flipped_bit_is_never_taken_for_an_edit(store):
    opened = write_store(store)
    for position in range(0, (store / "speed/zarr.json").stat().st_size, 7):
        flip_bit(store / "speed/zarr.json", position)
        assert damaged_metadata(opened.backend, opened.record) == ["speed/zarr.json"]
        flip_bit(store / "speed/zarr.json", position)


def write_back(store, change=lambda dataset: None, opener=xr.open_zarr):
    dataset = opener(store).load()
    dataset["twice"] = 2 * dataset.speed
    change(dataset)
    dataset.to_zarr(store, mode="a")


def flawed_blocks(opened):
    blocks = range(opened.layout.block_count)
    return {*audit(opened), *(damage.block for damage in damaged_contents(opened, blocks))}


def recovered(opened, blocks):
    notices = []
    with hold(opened.backend, "", notices.append) as lease:
        return recover(Store(lease.backend, opened.record), lease, blocks), notices


@LAYOUTS
@pytest.mark.parametrize("compression", ["none", "zstd"])
@pytest.mark.parametrize("opener", [xr.open_zarr, sweep.open_store])
def test_values_written_back_unchanged_need_no_repair(store, chunks_per_block, compression, opener):
    write_store(store, pendulum_spec(compression=compression), chunks_per_block)
    before = sweep.open_store(store)
    expected = before.copy().speed.compute()
    write_back(store, opener=opener)
    assert read_status(store).state == "complete"
    assert verify_store(store, Observer()).problems == []
    xr.testing.assert_identical(before.speed, expected)
    xr.testing.assert_equal(sweep.open_store(store).twice, 2 * expected)


class ShortOnly(Pendulum):
    def evaluate(self, inputs, options, outputs):
        values = super().evaluate(inputs, options, outputs)
        return {name: np.where(inputs["length"] < 2, v, np.nan) for name, v in values.items()}


@LAYOUTS
def test_chunks_of_nan_that_zarr_left_out_are_restored(store, chunks_per_block):
    spec = pendulum_spec(replace(PENDULUM, solver=ShortOnly()), compression="lz4")
    opened = write_store(store, spec, chunks_per_block)
    written = {path: path.read_bytes() for path in chunk_files(store, "speed")}
    write_back(store)
    blocks = flawed_blocks(Store.open(store))
    assert blocks
    assert recovered(opened, blocks) == (set(), [])
    assert {path: path.read_bytes() for path in chunk_files(store, "speed")} == written


@LAYOUTS
@pytest.mark.parametrize("compression", ["none", "zstd"])
def test_a_changed_value_never_passes_and_is_kept(store, chunks_per_block, compression):
    write_store(store, pendulum_spec(compression=compression), chunks_per_block)

    def one_last_bit(dataset):
        dataset.speed[0, 1] = np.nextafter(dataset.speed[0, 1].item(), 9)

    write_back(store, one_last_bit)
    edited = xr.open_zarr(store).speed.values
    with pytest.raises(DamagedStoreError, match=r"speed/c\.0\.0"):
        sweep.open_store(store).load()
    opened = Store.open(store)
    assert flawed_blocks(opened) == {0}
    remaining, (notice,) = recovered(opened, {0})
    assert remaining == {0}
    (kept,) = store.glob("_sweep/edited/*/speed")
    assert str(kept) in notice
    np.testing.assert_array_equal(zarr.open_array(kept)[:2, :3], edited[:2, :3])


@LAYOUTS
def test_plain_damage_and_whole_blocks_are_left_to_be_recomputed(store, chunks_per_block):
    opened = write_store(store, None, chunks_per_block)
    flip_bit(store / "speed/c.0.0", 3)
    os.truncate(store / "duration/c.0.0", 30)
    assert recovered(opened, {0, 1}) == ({0, 1}, [])


def test_an_edited_coordinate_is_damage_and_is_kept(store):
    opened = write_store(store)
    zarr.open_array(store / "length")[:] = np.arange(7.0)
    assert verify_store(store, Observer()).problems == ["length/c.0 is missing or damaged"]
    with hold(opened.backend, "", print) as lease:
        lifecycle.save(lease, opened.record)
    assert xr.open_zarr(store).length[0] == 0.5
    (kept,) = store.glob("_sweep/edited/*/length")
    assert zarr.open_array(kept)[:].tolist() == list(range(7))


def append_lengths(store):
    more = xr.open_zarr(store).isel(length=slice(4)).load()
    more.assign_coords(length=more.length + 10).to_zarr(store, append_dim="length")


def replace_speed(separator):
    def replace_array(store):
        keys = {"name": "default", "separator": separator}
        options = {"chunks": (1, 2), "chunk_key_encoding": keys, "overwrite": True}
        zarr.create_array(store / "speed", data=np.arange(21.0).reshape(3, 7), **options)

    return replace_array


@pytest.mark.parametrize("change", [append_lengths, replace_speed("."), replace_speed("/")])
def test_an_array_of_ours_that_was_reshaped_or_replaced_is_kept(store, change):
    opened = write_store(store)
    names = {path.name for path in store.glob("speed/*")}
    change(store)
    theirs = zarr.open_array(store / "speed")[:]
    assert read_status(store).state == "interrupted"
    with hold(opened.backend, "", print) as lease:
        recover(Store(lease.backend, opened.record), lease, audit(opened))
        lifecycle.save(lease, opened.record)
    (kept,) = store.glob("_sweep/edited/*/speed")
    changed = slice(6, None) if change is append_lengths else slice(None)
    np.testing.assert_array_equal(zarr.open_array(kept)[:, changed], theirs[:, changed])
    assert {path.name for path in store.glob("speed/*")} <= names
    assert xr.open_zarr(store).length.values.tolist() == LENGTHS.tolist()
