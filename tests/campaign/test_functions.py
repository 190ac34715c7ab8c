"""Users' functions, from the config to the store."""

import json
import math
import os
import shutil
import subprocess
import sys
import time

import numpy as np
import pytest
import xarray as xr
from distributed import Client, LocalCluster

import sweep
from sweep.campaign.progress import Observer
from sweep.campaign.verify import verify_store
from sweep.models.functions.loading import load_model
from sweep.store.status import read_status
from tests.support import ROOT, sweep_command
from tests.sweeps import snapshot, write_config

CONFIG = {"axes": {"x": list(range(6)), "word": ["a", "bb"]}}
EXPECTED = np.arange(6.0)[:, None] * [1, 2]


def logging_model(log, broken=(), scale=1):
    @sweep.model(axes={"x": int, "word": str}, outputs={"y": "m"})
    def stretch(x, word):
        with open(log, "a") as file:  # noqa: PTH123
            file.write(f"{x} {word}\n")
        if x in broken and word == "a":
            raise RuntimeError("no convergence")
        return scale * x * len(word)

    return stretch


def calls(log):
    found = sorted(log.read_text().splitlines())
    log.write_text("")
    return found


class Notices(Observer, list):
    notice = list.append


def test_units_defaults_and_types_reach_the_function_and_the_store(client, store):
    @sweep.model(
        axes={
            "length": "m",
            "gravity": sweep.Axis("m/s^2", default=9.81, low=0),
            "bob": str,
            "swings": int,
        },
        outputs={"duration": "s"},
    )
    def pendulum(length, gravity, bob, swings):
        return swings * 2 * math.pi * math.sqrt(length / gravity) + len(bob)

    axes = {"length": ["25 cm", 1], "bob": ["lead", "oak"], "swings": [1, 3]}
    found = sweep.run({"axes": axes}, store, client, model=pendulum)
    assert found.duration.dims == ("length", "bob", "swings")
    assert found.duration.sel(length=0.25, bob="oak", swings=3) == pendulum(0.25, 9.81, "oak", 3)
    xr.testing.assert_equal(xr.open_zarr(store), found)
    assert verify_store(store, Observer(), load_model(pendulum)).points_recomputed == 8


def test_a_failure_costs_its_chunk_and_the_fix_computes_only_that(client, store, tmp_path):
    log = str(tmp_path / "log")
    with pytest.raises(sweep.SweepError, match=r"2 of 12 chunks failed(.|\n)*x=2, word='a'"):
        sweep.run(CONFIG, store, client, model=logging_model(log, broken=(2, 4)))
    assert len(calls(tmp_path / "log")) == 12
    failure = read_status(store).failures[0]
    assert failure.ranges == {"x": "2", "word": '"a"'}
    assert 'raise RuntimeError("no convergence")' in failure.error

    before = snapshot(store)
    with pytest.raises(sweep.InputError, match="--allow-edited-source"):
        sweep.run(CONFIG, store, client, model=logging_model(log))
    assert snapshot(store) == before
    found = sweep.run(CONFIG, store, client, model=logging_model(log), allow_edited_source=True)
    np.testing.assert_array_equal(found.y, EXPECTED)
    assert calls(tmp_path / "log") == ["2 a", "4 a"]
    (event,) = json.loads(found.attrs["run_history"])
    assert (event["event"], event["points_before"]) == ("edited source", 10)


@pytest.mark.parametrize("shards", [1, 2])
def test_points_left_nan_are_counted_and_later_computed_alone(client, store, tmp_path, shards):
    log = str(tmp_path / "log")
    output = {"chunks": {"x": 3, "word": 2}, "chunks_per_shard": shards}
    config = CONFIG | {"solver": {"on_error": "nan"}, "output": output}
    broken = logging_model(log, broken=(1, 2))
    assert int(sweep.run(config, store, client, model=broken).y.isnull().sum()) == 2
    status = read_status(store)
    assert (status.state, status.points_failed, status.chunks_failed) == ("complete", 2, 0)
    assert "no convergence" in status.failures[0].error
    assert verify_store(store, Observer(), load_model(broken)).ok

    calls(tmp_path / "log")
    sweep.run(config, store, client, model=broken)
    assert calls(tmp_path / "log") == []
    sweep.run(config, store, client, model=broken, retry_failed=True)
    assert calls(tmp_path / "log") == ["1 a", "2 a"]
    with pytest.raises(sweep.SweepError, match="chunks failed"):  # and keeps the chunk's others
        sweep.run(config | {"solver": {}}, store, client, model=broken)
    calls(tmp_path / "log")
    found = sweep.run(config, store, client, model=logging_model(log), allow_edited_source=True)
    assert calls(tmp_path / "log") == ["1 a", "2 a"]
    np.testing.assert_array_equal(found.y, EXPECTED)
    assert (read_status(store).points_failed, read_status(store).failures) == (0, [])


def test_a_function_that_never_worked_may_be_fixed_without_a_flag(client, store):
    declare = sweep.model(axes={"x": int, "word": str}, outputs={"y": ""})
    with pytest.raises(sweep.SweepError, match="12 of 12"):
        sweep.run(CONFIG, store, client, model=declare(lambda x, word: x * word))
    found = sweep.run(CONFIG, store, client, model=declare(lambda x, word: x * len(word)))
    np.testing.assert_array_equal(found.y, EXPECTED)


def test_verify_says_what_it_cannot_recompute(client, store, tmp_path):
    noisy = sweep.model(axes={"x": int, "word": str}, outputs={"y": ""})(
        lambda x, word: int.from_bytes(os.urandom(5))
    )
    sweep.run(CONFIG, store, client, model=noisy)
    notices = Notices()
    report = verify_store(store, notices)
    assert (report.ok, report.points_recomputed) == (True, 0)
    assert verify_store(store, notices, load_model(noisy)).ok
    assert "--model" in notices[0]
    assert "tolerance=None" in notices[1]
    with pytest.raises(sweep.InputError, match="was not computed by stretch"):
        verify_store(store, notices, load_model(logging_model(str(tmp_path / "log"))))


def test_chunks_follow_the_measured_cost(client, tmp_path):
    def chunks(pause, points):
        model = sweep.model(axes={"x": ""}, outputs={"y": ""})(lambda x: time.sleep(pause) or x)
        config = {"axes": {"x": {"start": 0, "stop": 1, "num": points}}}
        sweep.run(config, tmp_path / str(points), client, model=model)
        return read_status(tmp_path / str(points)).chunks_total

    assert chunks(0.11, 130) == 130
    assert 64 <= chunks(0, 5000) <= 500


@pytest.mark.slow
def test_the_example_works_with_every_command(tmp_path, store):
    folder = ROOT / "configs/own-function"
    model = ["--model", f"{folder}/model.py:absorption"]
    sweep_command("run", folder / "sweep.toml", *model, "--store", store, "--set", "axes.height=70")
    assert json.loads(sweep_command("verify", store, *model, "--json").stdout)["points_recomputed"]
    (tmp_path / "points.csv").write_text("frequency [kHz],elevation\n10000,30\n")
    row = sweep_command("lookup", store, tmp_path / "points.csv").stdout.splitlines()[1]
    expected = load_model(model[1]).solver.evaluate(
        {
            k: np.array([v])
            for k, v in {"frequency": 10.0, "elevation": 30.0, "height": 70.0, "beta": 0.3}.items()
        },
        {"on_error": "fail", "timeout": None},
        ["absorption"],
    )
    assert float(row.split(",")[-1]) == pytest.approx(expected["absorption"][0])
    sweep_command("plot", store, "-o", tmp_path / "plot.png")
    sweep_command("export", store, tmp_path / "out.nc")


@pytest.mark.slow
def test_a_files_modules_travel_and_a_missing_library_is_named(tmp_path, store, monkeypatch):
    """The workers can see neither the project nor a library that is installed for the driver."""
    project, library = tmp_path / "project", tmp_path / "site-packages"
    for folder in (project, library):
        folder.mkdir()
    (library / "only_on_the_driver.py").write_text("")
    (project / "sibling.py").write_text("def twice(x):\n    return 2 * x\n")
    (project / "travels.py").write_text(
        "import sweep\nfrom sibling import twice\n"
        "declare = sweep.model(axes={'x': ''}, outputs={'y': ''})\n"
        "@declare\ndef good(x):\n    import sibling\n    return twice(x) + sibling.twice(x)\n"
        "@declare\ndef needy(x):\n    import only_on_the_driver\n    return x\n"
    )
    with (
        LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        monkeypatch.syspath_prepend(library)
        good, needy = (load_model(f"{project}/travels.py:{name}") for name in ("good", "needy"))
        shutil.rmtree(project)
        config = {"axes": {"x": [1, 2]}}
        assert sweep.run(config, store, client, model=good).y.values.tolist() == [4, 8]
        with pytest.raises(sweep.SweepError, match=r"Worker .* 'only_on_the_driver'"):
            sweep.run(config, tmp_path / "other", client, model=needy)
    assert read_status(tmp_path / "other").chunks_failed == 0


@pytest.mark.slow
def test_an_installed_model_is_named_by_a_config_but_never_loaded_by_a_reader(tmp_path, store):
    packages = tmp_path / "site-packages"
    (info := packages / "cubes-1.dist-info").mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: cubes\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[sweep.models]\ncube = cubes:volume\n")
    (packages / "cubes.py").write_text(
        f"import sweep\nopen({str(tmp_path / 'imported')!r}, 'w').close()\n"
        "@sweep.model(axes={'side': 'm'}, outputs={'volume': 'm^3'})\n"
        "def volume(side):\n    return side**3\n"
    )
    env = os.environ | {"PYTHONPATH": os.pathsep.join([str(packages), *sys.path])}
    config = write_config(tmp_path, {"model": "cube", "axes": {"side": [2, 3]}})
    sweep_command("run", config, "--workers", 1, env=env)
    (tmp_path / "imported").unlink()
    reader = "import sweep, sys; print(sweep.open_store(sys.argv[1]).volume.values)"
    assert subprocess.check_output([sys.executable, "-c", reader, store], env=env) == b"[ 8. 27.]\n"
    sweep_command("verify", store, env=env)
    assert not (tmp_path / "imported").exists()
