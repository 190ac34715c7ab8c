import sys

import pytest

import sweep
from sweep.models.functions.loading import load_model


def test_the_function_can_still_be_called():
    @sweep.model(axes={"n": int}, outputs={"square": ""})
    def square(n, offset=0):
        """The square."""
        return n * n + offset

    assert (square(3), square(n=3, offset=1), square.__doc__) == (9, 10, "The square.")


@pytest.mark.parametrize(
    ("axes", "outputs", "message"),
    [
        (["x"], {"y": ""}, "give a dict"),
        ({"x": ""}, {}, "give a dict"),
        ({"x": 3}, {"y": ""}, "Axis x = 3"),
        ({"x": ""}, {"y": float}, "Output y"),
        ({"x": ""}, {"X": ""}, "one folder"),
        ({"x": ""}, {"../y": ""}, "cannot name"),
        ({"x": ""}, {"case": ""}, "reserved"),
        ({"x": "", "z": ""}, {"y": ""}, "cannot be called with the axes x, z"),
        ({"x": sweep.Axis("m", default=-1, low=0)}, {"y": ""}, "default = -1"),
        ({"x": sweep.Axis(int, default=1.5)}, {"y": ""}, "default = 1.5"),
        ({"x": sweep.Axis(low=2, high=1)}, {"y": ""}, "in order"),
        ({"x": ""}, {"y": sweep.Output(kind="level")}, "kind = 'level'"),
        ({"x": ""}, {"y": sweep.Output(tolerance=-1)}, "tolerance"),
    ],
)
def test_a_wrong_declaration_is_named(axes, outputs, message):
    with pytest.raises(sweep.InputError, match=message):
        sweep.model(axes=axes, outputs=outputs)(lambda x: x)


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        ("def f(x): pass", ":f", "is not a model"),
        ("def f(x): pass", ":g", "has no g. It has no @sweep.model"),
        ("\nimport nowhere_to_be_found", ":f", "line 2 of .*nowhere_to_be_found'. Install it"),
        ("def f(:", ":f", "SyntaxError"),
        ("raise SystemExit(3)", ":f", "SystemExit"),
        (None, ":f", "There is no Python file"),
    ],
)
def test_a_file_that_gives_no_model_says_why(tmp_path, monkeypatch, text, name, message):
    monkeypatch.setattr(sys, "path", list(sys.path))
    if text:
        (tmp_path / "faulty.py").write_text(text)
    with pytest.raises(sweep.InputError, match=message):
        load_model(f"{tmp_path}/faulty.py{name}")
