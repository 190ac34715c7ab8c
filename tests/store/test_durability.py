"""No test can pull the plug, so this one checks the order of the system calls that survive it."""

import re
import shutil
import subprocess

import pytest

from tests.support import SWEEP, require
from tests.sweeps import small_config, write_config


@pytest.mark.slow
def test_the_ledger_lists_a_chunk_only_after_its_files_and_folders_are_synced(tmp_path, store):
    require(shutil.which("strace"), "strace is not installed")
    config, log = write_config(tmp_path, small_config(chunk_points=1000)), tmp_path / "calls"
    trace = ["strace", "-f", "--seccomp-bpf", "-y", "-e", "trace=/^(fsync|rename.*)$", "-o", log]
    subprocess.run([*trace, *SWEEP, "run", config], check=True, capture_output=True)
    calls = log.read_text().splitlines()

    def position(pattern, start=0):
        return next(i for i in range(start, len(calls)) if re.search(pattern, calls[i]))

    entered = position(r"rename.*ledger/000000\.bin")
    for variable in ("amplitude", "phase"):
        renamed = position(rf"rename.*{variable}/c\.0")
        temporary = re.search(r"\w+\.partial", calls[renamed])[0]
        assert position(f"fsync.*{temporary}") < renamed
        assert position(f"fsync.*{store}/{variable}>", renamed) < entered
