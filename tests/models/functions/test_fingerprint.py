"""What counts as an edit of a user's function."""

import importlib
import sys
import textwrap

import pytest

from sweep.models.functions.loading import load_model

MODEL = '''
import functools, math
import numpy as np
import sweep
from physics_of_mine import drag

GRAVITY = 9.81
TABLE = np.arange(3.0)
UNUSED = 1
NOISE = np.random.default_rng()

class Bob:
    mass = 2
    def weight(self):
        return self.mass * GRAVITY

@functools.cache
def period(length, turns=2):
    return turns * math.pi * math.sqrt(length / GRAVITY)

@sweep.model(axes={"length": "m"}, outputs={"duration": "s"})
def pendulum(length):
    """One swing."""
    import late_of_mine
    total = period(length) + drag(length) + late_of_mine.OFFSET
    return total + Bob().weight() + TABLE[1] + 0 * NOISE.random()
'''
FILES = {
    "swing.py": MODEL,
    "physics_of_mine.py": "import air_of_mine\ndef drag(x):\n    return air_of_mine.DENSITY * x\n",
    "air_of_mine.py": "DENSITY = 1.2\n",
    "late_of_mine.py": "OFFSET = 0.5\n",
}


@pytest.fixture
def loaded(tmp_path, monkeypatch):
    """Each version is loaded from a folder of its own, as a new process would load it."""
    monkeypatch.setattr(sys, "path", list(sys.path))

    def forget():
        for name in FILES:
            sys.modules.pop(name.removesuffix(".py"), None)

    def load(old="", new=""):
        folder = tmp_path / str(len(list(tmp_path.iterdir())))
        folder.mkdir()
        assert any(old in text for text in FILES.values())
        for name, text in FILES.items():
            (folder / name).write_text(text.replace(old, new) if old else text)
        forget()
        importlib.invalidate_caches()
        return load_model(f"{folder}/swing.py:pendulum")

    yield load
    forget()


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("    total =", "\n    # a remark\n\n    total ="),
        ("GRAVITY = 9.81", "\n\nGRAVITY = 9.81  # m/s²"),
        ("One swing.", "A swing and back."),
        ("UNUSED = 1", "UNUSED = 2\ndef other():\n    pass"),
        ("math.sqrt(length / GRAVITY)", "math.sqrt(\n        length/GRAVITY,\n    )"),
        ("DENSITY = 1.2", "# at sea level\nDENSITY = 1.2"),
    ],
)
def test_comments_layout_and_unused_code_are_no_edit(loaded, old, new):
    assert loaded(old, new).source_digest == loaded().source_digest


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("+ drag(length)", "- drag(length)"),
        ("9.81", "9.80"),
        ("turns=2", "turns=4"),
        ("math.sqrt", "math.cbrt"),
        ("mass = 2", "mass = 3"),
        ("self.mass *", "self.mass /"),
        ("arange(3.0)", "arange(3.0) / 2"),
        ("DENSITY * x", "DENSITY / x"),
        ("DENSITY = 1.2", "DENSITY = 1.3"),
        ("OFFSET = 0.5", "OFFSET = 0.6"),
    ],
)
def test_whatever_the_function_uses_counts(loaded, old, new):
    assert loaded(old, new).source_digest != loaded().source_digest


def test_a_file_changed_after_its_import_does_not_pass_for_the_running_code(loaded, tmp_path):
    edited = loaded("+ drag(length)", "- drag(length)").source_digest
    loaded()
    (tmp_path / "1/swing.py").write_text((tmp_path / "0/swing.py").read_text())
    assert load_model(sys.modules["swing"].pendulum).source_digest != edited


def test_a_function_without_source_is_told_by_its_bytecode():
    def digest(body):
        scope = {"__name__": "__main__"}
        head = "import sweep\n@sweep.model(axes={'x': ''}, outputs={'y': ''})\ndef f(x):\n"
        exec(head + textwrap.indent(body, "  "), scope)
        return load_model(scope["f"]).source_digest

    plain = digest("if x:\n  return 1\nreturn x")
    assert digest("# why\nif x:\n\n  return 1\nreturn x") == plain
    assert digest("if x:\n  return 2\nreturn x") != plain
