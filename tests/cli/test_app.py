import os
import pty
import subprocess

import pytest

from sweep.cli.console import printable
from tests.support import SWEEP, sweep_command
from tests.sweeps import small_config, write_config


def test_help_imports_nothing_heavy():
    done = sweep_command("--help", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"dask", "distributed", "numpy", "pydantic", "xarray", "zarr"}
    assert "verify" in done.stdout


@pytest.mark.parametrize("command", ["run", "plan", "status", "verify"])
def test_a_wrong_path_is_named_with_exit_2(command, tmp_path):
    assert "typo.toml" in sweep_command(command, tmp_path / "typo.toml", expect=2).stderr


def test_only_one_flag_may_say_where_a_sweep_runs(tmp_path):
    config = write_config(tmp_path, small_config())
    refusal = sweep_command("run", config, "--workers", 1, "--cluster", "x.toml", expect=2)
    assert "--workers and --cluster" in refusal.stderr


def test_a_name_cannot_drive_the_terminal():
    assert printable("σ\x1b[2J\n") == "σ\\x1b[2J\n"


@pytest.mark.slow
def test_progress_is_plain_lines_in_a_log_and_a_bar_on_a_terminal(tmp_path):
    config = write_config(tmp_path, small_config())
    logged = sweep_command("run", config)
    assert "100%  6/6 chunks" in logged.stderr
    assert "\x1b" not in logged.stderr
    assert "sweep plot" in logged.stderr
    assert "is complete: 264 points" in logged.stdout

    screen, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "120", "PYTHONUTF8": "1"}
    command = [*SWEEP, "run", config, "--overwrite"]
    subprocess.run(command, stderr=terminal, env=environment, check=True, timeout=120)
    shown = os.read(screen, 65536).decode(errors="replace")
    os.close(screen)
    os.close(terminal)
    assert "━" in shown
    assert "6/6 chunks" in shown


@pytest.mark.parametrize(
    ("typed", "offered"), [("sweep ver", "verify"), ("sweep run a.toml --reu", "--reuse")]
)
def test_the_shell_completes(typed, offered):
    asked = {"COMP_WORDS": typed, "COMP_CWORD": str(typed.count(" "))}
    done = sweep_command(env=os.environ | asked | {"_SWEEP_COMPLETE": "complete_bash"})
    assert done.stdout.split() == [offered]
