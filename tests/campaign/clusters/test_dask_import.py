"""The quick import of Dask gives what a plain one does, and leaves the process as it was."""

import json
import os
import subprocess
import sys

import pytest

from tests.support import ROOT, sweep_command

SCRIPT = """
import gc, json, yaml
from sweep.campaign.clusters.dask_import import import_dask

{prelude}
def state():
    return yaml.safe_load, gc.isenabled(), gc.get_freeze_count()

before = state()
try:
    {statement}
finally:
    print(state() == before)
import dask
print(json.dumps(dask.config.config))
"""
SETTINGS = """
distributed:
  comm: {timeouts: {connect: 77s}}
  worker: {memory: {target: 0.55, spill: no, pause: 7e-1}}
"""


def imported(statement, folder, prelude=""):
    script = SCRIPT.format(statement=statement, prelude=prelude)
    environment = os.environ | {"DASK_CONFIG": str(folder)}
    done = subprocess.run(
        [sys.executable, "-c", script], env=environment, capture_output=True, text=True
    )
    return done.stdout.splitlines(), done.stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    "prelude", ["", "gc.disable()", "yaml.__with_libyaml__ = False; del yaml.CSafeLoader"]
)
def test_dasks_settings_and_the_users_are_read_as_usual(prelude, tmp_path):
    (tmp_path / "site.yaml").write_text(SETTINGS)
    (is_unchanged, quick), _ = imported("import_dask()", tmp_path, prelude)
    (_, plain), _ = imported("import distributed", tmp_path)
    assert is_unchanged == "True"
    assert json.loads(quick) == json.loads(plain)
    assert json.loads(quick)["distributed"]["comm"]["timeouts"]["connect"] == "77s"


@pytest.mark.slow
def test_an_import_that_fails_leaves_the_process_as_it_was(tmp_path):
    (tmp_path / "site.yaml").write_text("distributed: [")
    printed, error = imported("import_dask()", tmp_path)
    assert printed == ["True"]
    assert "site.yaml" in error


@pytest.mark.slow
@pytest.mark.parametrize(
    "arguments",
    [["plan"], ["run"], ["run", "--workers", "1"], ["run", "--scheduler", "tcp://127.0.0.1:9"]],
    ids=" ".join,
)
@pytest.mark.parametrize("settings", ["distributed: [", "- a list"])
def test_a_broken_file_of_dask_settings_is_named(arguments, settings, store, tmp_path):
    (tmp_path / "site.yaml").write_text(settings)
    config = ROOT / "configs" / "quickstart.toml"
    environment = os.environ | {"DASK_CONFIG": str(tmp_path)}
    done = sweep_command(*arguments, config, "--store", store, expect=2, env=environment)
    assert "site.yaml" in done.stderr
