"""Follows a page of the manual as a reader would: saves its files, and runs its code."""

import os
import re
import subprocess
import sys
from pathlib import Path

from tests.support import ROOT

_BLOCK = re.compile(r"(?:[Ss]ave\sthis\sas\s`([^`]+)`:\n\n)?```(\w+)\n(.*?)```", re.DOTALL)


def follow(page, folder):
    """Run the `sweep` commands and the Python. A text block is what the code before it printed."""
    (folder / "configs").symlink_to(ROOT / "configs")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "MPLBACKEND": "agg"}
    printed = None
    for name, language, text in _BLOCK.findall((ROOT / page).read_text(encoding="utf-8")):
        if name:
            (folder / name).write_text(text, encoding="utf-8")
        elif language == "text":
            assert printed == text, printed
        elif language == "python":
            (folder / "example.py").write_text(text, encoding="utf-8")
            printed = _run([sys.executable, "example.py"], folder, environment)
        elif language == "sh":
            for line in re.findall(r"(?m)^sweep .*", text):
                printed = _run(["sh", "-c", line], folder, environment)
    assert printed is not None, "the page has nothing to run"


def _run(command, folder, environment):
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert not re.search("Traceback|Warning", done.stderr), done.stderr
    return done.stdout
