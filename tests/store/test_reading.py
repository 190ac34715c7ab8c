import pickle
import shutil

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import sweep
from sweep.errors import IncompleteStoreError, InputError, StoreError
from sweep.store.reader import Store
from tests.sweeps import chunk_files, small_config


@pytest.fixture(scope="module")
def finished(client, tmp_path_factory):
    path = tmp_path_factory.mktemp("reading") / "finished.zarr"
    sweep.run(small_config(chunk_points=8, chunks_per_shard=3), path, client)
    return path


@pytest.fixture(scope="module")
def both_readers(finished):
    return sweep.open_store(finished).phase, xr.open_zarr(finished, chunks=None).phase.load()


def indexers(length):
    index = st.integers(-length, length - 1)
    # xarray's lazy indexing mishandles an empty slice that runs backward.
    slices = st.slices(length).filter(lambda s: (s.step or 1) > 0 or range(length)[s])
    return index | st.lists(index, max_size=4).map(lambda i: np.array(i, int)) | slices


@given(key=st.tuples(*map(indexers, (3, 2, 1, 2, 2, 11))))
def test_any_selection_equals_zarrs(both_readers, key):
    ours, zarrs = both_readers
    xr.testing.assert_identical(ours[key], zarrs[key])


def set_values(dataset):
    dataset.phase.values[...] = 0


def set_by_label(dataset):
    dataset.phase.loc[{"epsilon": 15}] = 0


def set_in_a_copy(dataset):
    dataset.copy(deep=True).phase[0] = 0


def add_in_place(dataset):
    dataset["phase"] += 1


def set_coordinate(dataset):
    dataset["distance"] = dataset.distance / 1000


@pytest.mark.parametrize(
    "change", [set_values, set_by_label, set_in_a_copy, add_in_place, set_coordinate]
)
def test_a_change_in_memory_acts_as_on_any_opened_dataset(finished, both_readers, change):
    ours, xarrays = sweep.open_store(finished), xr.open_dataset(finished, engine="zarr")
    change(ours)
    change(xarrays)
    xr.testing.assert_identical(ours, xarrays)
    xr.testing.assert_identical(sweep.open_store(finished).phase, both_readers[1])


@pytest.mark.parametrize("index", [11, 9999, -9999, [0, 11]])
def test_an_index_beyond_the_axis_is_an_error(finished, index):
    with pytest.raises(IndexError):
        sweep.open_store(finished).phase.variable[..., index].load()


def test_a_dataset_can_be_pickled_and_saved(finished, tmp_path):
    dataset = pickle.loads(pickle.dumps(sweep.open_store(finished)))
    dataset.to_zarr(tmp_path / "copy", consolidated=False)
    xr.testing.assert_equal(xr.open_zarr(tmp_path / "copy", consolidated=False), dataset)


def test_a_large_store_opens_as_dask_arrays(finished, client, monkeypatch):
    monkeypatch.setattr("sweep.store.dataset._LARGEST_WITHOUT_DASK", 1000)
    dataset = sweep.open_store(finished)
    assert dataset.phase.chunks
    xr.testing.assert_identical(dataset.compute(scheduler=client), xr.open_zarr(finished).load())


def test_an_incomplete_store_opens_only_as_partial(finished, store):
    shutil.copytree(finished, store)
    opened = Store.open(store)
    opened.ledger.mark_pending(0)
    opened.ledger.commit()
    for variable in ("amplitude", "phase"):
        chunk_files(store, variable)[0].unlink()
    with pytest.raises(IncompleteStoreError, match="partial=True"):
        sweep.open_store(store)
    partial = sweep.open_store(store, partial=True)
    assert 0 < partial.amplitude.isnull().sum() < partial.amplitude.size / 4
    xr.testing.assert_equal(partial, xr.open_zarr(store))


def test_a_wrong_path_is_bad_input(tmp_path):
    with pytest.raises(InputError, match="no sweep store"):
        sweep.open_store(tmp_path / "typo.zarr")


def test_a_file_url_names_a_folder(finished):
    assert sweep.open_store(finished.as_uri()).sizes["distance"] == 11


def test_a_newer_format_asks_for_an_upgrade(finished, monkeypatch):
    monkeypatch.setattr("sweep.store.bookkeeping.record.FORMAT_VERSION", 0)
    with pytest.raises(StoreError, match=r"format version 1.*Upgrade"):
        sweep.open_store(finished)
