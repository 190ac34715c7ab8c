import json
import re

import numpy as np
import xarray as xr
from typer.testing import CliRunner

import sweep
from sweep.cli.app import app
from sweep.config import limits
from sweep.config.load import load_config
from sweep.core.spec import MAX_POINTS
from tests.support import ROOT

DOCS = (ROOT / "docs/config.md").read_text(encoding="utf-8")


def test_the_quickstart_is_planned(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = CliRunner().invoke(app, ["plan", str(ROOT / "configs/quickstart.toml"), "--json"])
    assert json.loads(done.stdout)["points"] == 25 * 8 * 3 * 6 * 6 * 501
    assert not list(tmp_path.iterdir())


def test_the_case_list_runs(store, client):
    sweep.run(ROOT / "configs/cases.toml", store, client)
    found = xr.open_zarr(store)
    assert dict(found.sizes) == {"case": 8, "alpha": 1, "height": 2, "frequency": 28}
    farmland = found.isel(case=3, alpha=0).sel(height=70e3, frequency=100e3).compute()
    assert farmland["path"].item() == "Farmland"
    ends = sweep.cutback([0.005, 5], [15, 80], 0.75, 70e3, 100e3, 1609.3e3)
    np.testing.assert_allclose(farmland["path_phase"], ends.phase.sum(), atol=2e-9)


def test_the_manuals_examples_load(write):
    examples = re.findall(r"```toml\n(.*?)```", DOCS, re.DOTALL)
    points = [load_config(write("a.toml", text)).spec.points for text in examples]
    assert points == [32 * 2 * 2 * 3 * 501, 2 * 10 * 2, 3 * 3, 1024 * 2]
    assert load_config(ROOT / "configs/antenna-factor.toml").spec.shape == (3, 1, 5, 121)


def test_the_manuals_commands_work(monkeypatch):
    monkeypatch.chdir(ROOT)
    commands = re.findall(r"(?m)^sweep (.*)", DOCS)
    assert [CliRunner().invoke(app, command).exit_code for command in commands] == [0] * 3


def test_the_manual_states_the_limits():
    cases = (ROOT / "docs/cases.md").read_text(encoding="utf-8")
    for name, limit in vars(limits).items():
        if name.startswith("MAX_"):
            section = (cases if "CSV" in name else DOCS).partition("## Limits")[2]
            stated = f"{limit // 2**20:,} MiB" if name.endswith("BYTES") else f"{limit:,}"
            assert f"| {stated} " in section, name
    assert f"| {MAX_POINTS:.0e} ".replace("+", "") in DOCS
