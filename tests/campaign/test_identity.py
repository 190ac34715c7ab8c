"""Which configs a store accepts, and which folders a run may touch."""

import json

import pytest
import xarray as xr

import sweep
from sweep.errors import InputError
from tests.support import sweep_command
from tests.sweeps import AXES, CUTBACK, chunk_files, small_config, snapshot, write_config


@pytest.mark.parametrize(
    ("config", "difference"),
    [
        (small_config({"alpha": 0.85}), "axes.alpha: the store has 0.75, this run 0.85"),
        (small_config({"height": ["90 km", "70 km"]}), "value 1 of 2, the store has 70 km"),
        (small_config({"epsilon": 15}), "axes.epsilon: the store has 2 values"),
        (small_config() | {"solver": {"hop": 2}}, "solver.hop: the store has 1, this run 2"),
        (small_config(variables=["phase"]), "output.variables"),
        (small_config(dtype="float32"), "output.dtype"),
    ],
)
def test_another_sweep_is_refused_and_the_store_untouched(client, store, config, difference):
    sweep.run(small_config(), store, client)
    before = snapshot(store)
    with pytest.raises(InputError, match=difference):
        sweep.run(config, store, client)
    assert snapshot(store) == before


def test_the_command_lists_every_difference_and_exits_2(client, store, tmp_path):
    sweep.run(small_config(), store, client)
    changes = ["--set", "axes.alpha=0.85", "--set", "solver.polarization=horizontal"]
    refusal = sweep_command(
        "run", write_config(tmp_path, small_config()), *changes, expect=2
    ).stderr
    assert "axes.alpha" in refusal
    assert "solver.polarization" in refusal


def test_another_solver_version_is_refused(client, store, monkeypatch):
    sweep.run(small_config(), store, client)
    monkeypatch.setitem(vars(CUTBACK), "version", 99)
    with pytest.raises(InputError, match=r"solver version: the store has \d+, this run 99"):
        sweep.run(small_config(), store, client)


def test_a_respelt_sweep_resumes(client, store):
    sweep.run(small_config(), store, client)
    chunk_files(store)[0].unlink()
    kept = {path: path.stat().st_mtime_ns for path in chunk_files(store)}
    axes = {"height": {"values": [70000, 90000], "unit": "m"}, "sigma": ["1 mS/m", "5 mS/m", 5]}
    respelt = small_config(axes, chunk_points=500, variables=["phase", "amplitude"])
    found = sweep.run(respelt | {"name": "Renamed", "solver": {"hop": 1}}, store, client)
    assert {path: path.stat().st_mtime_ns for path in kept} == kept
    assert found.amplitude.notnull().all()
    assert xr.open_zarr(store).attrs["title"] == "Renamed"


def test_corrected_labels_reach_a_finished_store(client, store, tmp_path):
    cases = tmp_path / "cases.csv"
    config = {"cases": cases, "axes": {k: v for k, v in AXES.items() if k != "distance"}}
    cases.write_text("route,note,distance [km]\nRugbi,a,500\nAnthorn,b,900\n")
    sweep.run(config, store, client)
    written = snapshot(store / "amplitude")
    cases.write_text("route,distance [km]\nRugby,500\nAnthorn,900\n")
    sweep.run(config, store, client)
    found = xr.open_zarr(store, consolidated=False)
    assert found.route.values.tolist() == ["Rugby", "Anthorn"]
    assert "note" not in found.variables
    assert all(snapshot(store)[path] == written[path] for path in chunk_files(store))


def test_a_complete_store_is_left_alone_and_starts_no_cluster(client, store, tmp_path, monkeypatch):
    sweep.run(small_config(), store, client)
    before = snapshot(store)
    monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")
    done = sweep_command("run", write_config(tmp_path, small_config()), "--json")
    summary = json.loads(done.stdout)
    assert summary["chunks_computed"] == 0
    assert summary["chunks_skipped"] == summary["chunks_total"] == len(chunk_files(store))
    assert " numpy" in done.stderr
    assert " distributed" not in done.stderr
    assert snapshot(store) == before


def test_overwrite_replaces_the_sweep_and_keeps_the_users_files(client, store):
    sweep.run(small_config(), store, client)
    (store / "notes.txt").write_text("mine")
    found = sweep.run(
        small_config({"alpha": 1}, variables=["phase"]), store, client, overwrite=True
    )
    assert found.alpha.item() == 1
    assert not (store / "amplitude").exists()
    assert (store / "notes.txt").read_text() == "mine"


@pytest.mark.parametrize("overwrite", [False, True])
@pytest.mark.parametrize("kind", ["folder", "file", "zarr"])
def test_what_is_not_a_sweep_store_is_never_touched(client, tmp_path, store, kind, overwrite):
    if kind == "file":
        store.write_text("thesis")
    elif kind == "zarr":
        xr.Dataset({"amplitude": ("x", [1.0])}).to_zarr(store, consolidated=False)
    else:
        store.mkdir()
        (store / "thesis.tex").write_text("thesis")
    before = snapshot(tmp_path)
    with pytest.raises(InputError, match="not a sweep store"):
        sweep.run(small_config(), store, client, overwrite=overwrite)
    assert snapshot(tmp_path) == before


def test_a_disk_that_is_clearly_too_small_is_refused_at_the_start(tmp_path, store):
    wide = {"start": 0.5, "stop": 1, "num": 1000}
    axes = {
        "alpha": wide,
        "sigma": wide,
        "distance": {"start": "1 km", "stop": "9 km", "num": 10**7 // 10},
    }
    config = write_config(tmp_path, {"axes": AXES | axes | {"epsilon": list(range(2, 50))}})
    assert "is free" in sweep_command("run", config, expect=2).stderr
    assert not store.exists()
