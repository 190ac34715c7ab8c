import resource
import shutil
import tracemalloc

import numpy as np
import pytest
import xarray as xr

import sweep
from sweep.export import csv_file, netcdf
from sweep.export.api import export_store
from sweep.store.reader import Store
from tests.lookup.support import AXES, LAND, ONE_PATH, between, csv_rows, flip_a_bit, invoke
from tests.store.by_hand import BOBS, SWINGS, write_store
from tests.support import sweep_command

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("name", ["six_axes", "grounds", "cases", "flat"])
def test_netcdf_holds_the_store(name, request, tmp_path, monkeypatch):
    monkeypatch.setattr(netcdf, "_LEAST_PIECE_POINTS", 200)
    store = request.getfixturevalue(name)
    invoke("export", store, tmp_path / "out.nc")
    exported, stored = xr.load_dataset(tmp_path / "out.nc"), xr.open_zarr(store).sortby("height")
    assert "sweep export" in exported.attrs.pop("history")
    assert exported.height.attrs.pop("standard_name") == "height"
    assert exported.height.attrs.pop("positive") == "up"
    for variable in exported.data_vars.values():
        variable.attrs["units"] = variable.attrs.pop("original_units", variable.attrs["units"])
    xr.testing.assert_identical(exported, stored.load())
    assert exported.phase.dtype == stored.phase.dtype
    assert "_FillValue" not in exported.distance.encoding
    assert (tmp_path / "out.nc").read_bytes()[:4] == b"\x89HDF"


def test_netcdf_selection(six_axes, tmp_path):
    options = ["--select", "d=1500..2000km", "--select", "epsilon=10,20", "--select", "h=65km"]
    invoke("export", six_axes, tmp_path / "out.nc", *options)
    expected = xr.open_zarr(six_axes).sel(
        distance=slice(15e5, 2e6), epsilon=[20, 10], height=[65e3]
    )
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "out.nc"), expected.load())


def test_csv_has_an_exact_row_for_each_point(six_axes, tmp_path, monkeypatch):
    monkeypatch.setattr(csv_file, "_SLAB_VALUES", 3000)
    monkeypatch.setattr(csv_file, "_PIECE_POINTS", 30)
    invoke("export", six_axes, tmp_path / "out.csv", "--select", "alpha=0.8")
    header = (tmp_path / "out.csv").read_text().partition("\n")[0]
    assert header == (
        "sigma [S/m],epsilon,alpha,height [m],frequency [Hz],distance [m],amplitude,phase [rad]"
    )
    stored = xr.open_zarr(six_axes).sel(alpha=[0.8])[["amplitude", "phase"]]
    expected = stored.to_dataframe(AXES).reset_index().to_numpy()
    np.testing.assert_array_equal(
        np.loadtxt(tmp_path / "out.csv", delimiter=",", skiprows=1), expected
    )


@pytest.mark.parametrize("name", ["six_axes", "grounds", "cases", "flat"])
def test_an_export_is_valid_input_to_lookup(name, request, tmp_path):
    store = request.getfixturevalue(name)
    invoke("export", store, tmp_path / "out.csv", "--select", "f=100kHz")
    rows = csv_rows(invoke("lookup", store, tmp_path / "out.csv").stdout)
    stored = sweep.open_store(store).sel(frequency=1e5)
    assert len(rows) == stored.phase.size
    for exported, found in ("input_amplitude", "amplitude"), ("input_phase [rad]", "phase"):
        for column in exported, found:
            numbers = np.array([float(row[column]) for row in rows], stored[found].dtype)
            np.testing.assert_array_equal(numbers, stored[found].values.ravel())


def test_labels_never_become_formulas(cases, tmp_path):
    invoke("export", cases, tmp_path / "out.csv", "--select", "f=50kHz")
    rows = csv_rows((tmp_path / "out.csv").read_text(encoding="utf-8"))
    assert [[row[key] for key in ("case", "site", "offset", "ground")] for row in rows] == [
        ["0", "'=cmd|'/c calc'!A1", "-12.5", "land"],
        ["1", 'Ísafjörður, "north"', "+3", "sea"],
        ["2", "'@home", "'-x", "sea"],
    ]


@pytest.mark.parametrize("name", ["out.csv", "out.nc"])
def test_damage_leaves_the_earlier_export(scratch_copy, tmp_path, name):
    flip_a_bit(max((scratch_copy / "phase").glob("c.*")))
    (tmp_path / name).write_text("earlier")
    assert "damaged" in invoke("export", scratch_copy, tmp_path / name, expect=1).stderr
    assert (tmp_path / name).read_text() == "earlier"
    assert {path.name for path in tmp_path.iterdir()} == {name, scratch_copy.name}


@pytest.mark.parametrize("name", ["out.csv", "out.nc"])
def test_a_write_that_fails_leaves_nothing(six_axes, tmp_path, name):
    limit = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))  # noqa: E731
    done = sweep_command("export", six_axes, tmp_path / name, expect=1, preexec_fn=limit)
    assert f"{name} was not written" in done.stderr
    assert list(tmp_path.iterdir()) == []


def test_a_disk_that_is_too_small_is_noticed_first(six_axes, tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: (2000, 1000, 1000))
    result = invoke("export", six_axes, tmp_path / "out.nc", expect=1)
    assert "at least 551 kB, and its disk has 1 kB free" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["out.xlsx"], "names no format"), (["out.csv", "--select", "h=66km"], "65 km and 70 km")],
)
def test_bad_input_writes_nothing(six_axes, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    assert message in invoke("export", six_axes, *arguments, expect=2).stderr
    assert list(tmp_path.iterdir()) == []


def no_statistics(path):
    raise OSError(38, "Function not implemented")


@pytest.mark.parametrize("usage", [lambda _: (0, 0, 0), no_statistics])
def test_a_file_system_that_reports_no_size_is_tried(flat, tmp_path, monkeypatch, usage):
    monkeypatch.setattr(shutil, "disk_usage", usage)
    invoke("export", flat, tmp_path / "out.csv")
    assert len(csv_rows((tmp_path / "out.csv").read_text())) == 21


def test_texts_integers_and_positions_are_exported_as_such(store, tmp_path):
    write_store(store)
    for name in "out.csv", "out.nc":
        invoke("export", store, tmp_path / name, "--select", "length=1")
    rows = csv_rows((tmp_path / "out.csv").read_text(encoding="utf-8"))
    assert list(rows[2].items())[:6] == [
        ("case", "2"),
        ("note", "c"),
        ("latitude [degrees_north]", "0.0"),
        ("bob", "Blei, größer"),
        ("swings", "9007199254740993"),
        ("length [m]", "1.0"),
    ]
    assert list(rows[2])[6:] == ["duration [seconds]", "speed [m/s]"]
    exported = xr.load_dataset(tmp_path / "out.nc")
    assert exported.bob.values.tolist() == BOBS.tolist()
    assert exported.swings.values.tolist() == SWINGS.tolist()
    assert exported.latitude.values.tolist() == [51.5, -33.9, 0.0]


@pytest.mark.filterwarnings("ignore::zarr.errors.ZarrUserWarning")
def test_an_added_variable_is_said_to_be_left_out(store, tmp_path):
    write_store(store)
    assert not invoke("export", store, tmp_path / "out.nc").stderr
    xr.Dataset({"mass": 2.0}).to_zarr(store, mode="a")
    assert "not exported: mass." in invoke("export", store, tmp_path / "out.nc").stderr


def test_a_functions_export_is_valid_input_to_lookup(swing, tmp_path):
    invoke("export", swing, tmp_path / "out.csv")
    rows = csv_rows(invoke("lookup", swing, tmp_path / "out.csv").stdout)
    assert len(rows) == 63
    assert all(row["speed"] == row["input_speed [mph]"] for row in rows)


def test_exports_stream(make_store, tmp_path, monkeypatch):
    axes = {**LAND, **ONE_PATH, "frequency": between("20 kHz", "200 kHz", num=400)}
    axes["distance"] = between("500 km", "3000 km", num=500)
    store = Store.open(make_store(axes, output={"chunk_points": 5000, "variables": ["phase"]}))
    monkeypatch.setattr(netcdf, "_LEAST_PIECE_POINTS", 5000)
    monkeypatch.setattr(csv_file, "_SLAB_VALUES", 5000)
    monkeypatch.setattr(csv_file, "_PIECE_POINTS", 500)
    for name in "out.nc", "out.csv":
        tracemalloc.start()
        try:
            export_store(store, tmp_path / name)
            peak = tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()
        assert peak < store.ledger.sizes.sum() / 2
