"""Compiled loops are shared between processes, and work wherever the package is installed."""

import os
import subprocess
import sys

import pytest

from tests.support import ROOT

pytestmark = pytest.mark.slow

LOOP = """
from sweep.models.field.compiled import compiled

@compiled("int64(int64)")
def double(n):
    return 2 * n

assert double(21) == 42
print("loaded" if double.stats.cache_hits else "compiled")
"""


@pytest.fixture
def run(tmp_path):
    """Start so many processes together, and return what each did."""
    (tmp_path / "loop.py").write_text(LOOP)
    environment = {name: v for name, v in os.environ.items() if not name.startswith("NUMBA_")}
    home = str(tmp_path / "home")
    environment |= {"HOME": home, "XDG_CACHE_HOME": home, "PYTHONPATH": str(ROOT)}

    def together(count=1):
        command = [sys.executable, "-W", "error", "loop.py"]
        settings = {"cwd": tmp_path, "env": environment, "stdout": subprocess.PIPE, "text": True}
        started = [subprocess.Popen(command, **settings) for _ in range(count)]
        return sorted(process.communicate()[0].strip() for process in started)

    return together


def test_one_process_compiles_for_all_and_a_damaged_cache_is_replaced(run, tmp_path):
    assert run(2) == ["compiled", "loaded"]
    (code,) = tmp_path.glob("__pycache__/*.nbc")
    code.write_bytes(code.read_bytes()[:100])
    assert run(2) == ["compiled", "loaded"]


def test_a_read_only_install_uses_the_users_cache(run, tmp_path):
    (tmp_path / "__pycache__").touch()  # not even root can write into a file
    assert run(2) == ["compiled", "loaded"]
    assert list((tmp_path / "home").rglob("*.nbc"))


def test_without_any_cache_each_process_compiles(run, tmp_path):
    (tmp_path / "__pycache__").touch()
    (tmp_path / "home").touch()
    assert run() == ["compiled"]
