"""What the tests of several packages share."""

import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
SWEEP = [sys.executable, "-m", "sweep"]


def sweep_command(*arguments, expect=0, **options):
    """Run `sweep` as a user would, and check its exit code and that it shows no traceback."""
    done = subprocess.run(
        [*SWEEP, *map(str, arguments)], capture_output=True, text=True, check=False, **options
    )
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == expect, done.stdout + done.stderr
    return done


def wait_until(condition, what, seconds=90):
    """Poll until `condition` returns something true, and return that."""
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, f"gave up waiting until {what}"
        time.sleep(0.02)
    return found


def require(available, reason):
    """Skip where a system package is missing; under `.ci/run`, where none may be, fail."""
    if not available:
        (pytest.fail if os.environ.get("SWEEP_TESTS_NO_SKIP") else pytest.skip)(reason)
