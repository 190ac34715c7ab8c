"""What the first release's README shows must go on working, word for word."""

import json
import shlex
import shutil

import pytest

import sweep
from tests.support import ROOT, sweep_command

pytestmark = pytest.mark.slow

COMMANDS = """
sweep point --ground land --alpha 0.75 --height 70km --frequency 100kHz --distance 2000km
sweep init mine.toml
sweep plan mine.toml
sweep run mine.toml --store mine.zarr
sweep status mine.zarr
sweep verify mine.zarr
sweep plot mine.zarr -o mine.png
sweep export mine.zarr mine.nc
"""
JSON_KEYS = {
    "point": "amplitude amplitude_db phase x horizon_distance",
    "plan": "shape points chunk_shape chunks_total chunks_per_shard tasks files bytes workers "
    "worker_memory_bytes share_beyond_horizon share_outside_method estimated_seconds",
    "run": "store points chunks_total chunks_computed chunks_skipped bytes seconds warning",
    "status": "store state name chunks_total chunks_done chunks_failed points_total points_done "
    "bytes_written bytes_expected points_per_second seconds_left workers driver message "
    "resume_command failures",
    "verify": "store ok chunks_total missing damaged repaired points_recomputed problems",
}
FLAGS = {
    "run": "store set overwrite workers cluster scheduler dashboard no-dashboard disk-check "
    "no-disk-check stall-timeout json",
    "plan": "store set workers json",
    "verify": "repair workers cluster scheduler json",
    "dashboard": "port host token prefix allow-host",
    "table": "store set overwrite workers cluster scheduler json",
    "lookup": "output interpolation check json",
    "export": "select",
    "plot": "output x y by select variable",
    "figures": "output",
    "grounds": "json",
    "schema": "",
}


def test_the_commands_and_their_json_keys(tmp_path):
    for line in COMMANDS.strip().splitlines():
        _, verb, *arguments = shlex.split(line)
        if verb in JSON_KEYS:
            found = json.loads(sweep_command(verb, *arguments, "--json", cwd=tmp_path).stdout)
            assert set(JSON_KEYS[verb].split()) <= set(found)
        else:
            sweep_command(verb, *arguments, cwd=tmp_path)
    assert sweep.open_store(tmp_path / "mine.zarr").attrs["format_version"] == 1
    assert (tmp_path / "mine.png").read_bytes().startswith(b"\x89PNG")


def test_the_flags():
    from typer.main import get_command

    from sweep.cli.app import app

    for verb, flags in FLAGS.items():
        parameters = get_command(app).commands[verb].params
        known = {name for each in parameters for name in (*each.opts, *each.secondary_opts)}
        assert {f"--{flag}" for flag in flags.split()} <= known


def test_the_python_calls(tmp_path, monkeypatch):
    (tmp_path / "configs").mkdir()
    shutil.copy(ROOT / "configs/quickstart.toml", tmp_path / "configs")
    monkeypatch.chdir(tmp_path)
    point = sweep.cutback(0.005, 15, 0.75, 70e3, 100e3, 2000e3)
    assert (point.amplitude, point.phase) == pytest.approx(
        (1.06302556517, -0.544516420884), 1e-9
    )  # as released
    results = sweep.run("configs/quickstart.toml")
    assert float(results.amplitude.sel(frequency=100e3).max()) == pytest.approx(1.98157245204, 1e-9)
    released = "InputError Lookup SweepError __version__ cutback cutback_grid fock open_store run"
    assert all(hasattr(sweep, name) for name in released.split())
