"""Calls in a real child process: what they are given, and every way in which they go wrong."""

import ctypes
import os
import signal
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest

import sweep
from sweep.core.solver import Limits
from sweep.errors import CallError
from sweep.models.functions.loading import load_model

X = {"x": np.arange(5.0)}


def evaluate(function, inputs=X, limits=None, **options):
    model = load_model(function)
    try:
        return model.solver.evaluate_within(
            inputs, model.default_options | options, list(model.outputs), limits or Limits()
        )
    finally:
        model.solver.release()


def failing_at_2(fault):
    return sweep.model(axes={"x": ""}, outputs={"y": ""})(lambda x: fault() if x == 2 else x)


def test_a_scalar_function_gets_python_scalars_by_name():
    @sweep.model(axes={"x": "m", "n": int, "word": str}, outputs={"y": "", "is_plain": ""})
    def mixed(word, *, n, x):
        print("this must not reach the replies")
        return {
            "is_plain": (type(x), type(n), type(word)) == (float, int, str),
            "y": x * n + len(word),
        }

    x, n, word = np.ix_([0.5, 2.0], [1, 2, 3], np.array(["a", "σσσ"], object))
    found = evaluate(mixed, {"x": x, "n": n, "word": word}).values
    np.testing.assert_array_equal(found["y"], x * n + [1, 3])
    assert found["is_plain"].all()


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (lambda: 1 / 0, "test_calls.py.*\n.*1 / 0(.|\n)*ZeroDivisionError"),
        (lambda: sys.exit(0), "SystemExit"),
        (lambda: None, "returned None for y, not a real number"),
        (lambda: "2.0", "not a real number"),
        (lambda: np.complex128(1j), "not a real number"),
        (lambda: [1.0, 2.0], "not a real number"),
        (lambda: {"z": 1}, "returned no y, only the keys .'z'."),
        (lambda: os._exit(7), "ended with code 7"),
        (lambda: ctypes.string_at(0), r"signal 11 \(Segmentation fault\)(.|\n)*test_calls.py"),
        (lambda: os.kill(os.getpid(), signal.SIGKILL), "as when memory runs out"),
    ],
)
def test_a_fault_costs_only_its_point(fault, message):
    found = evaluate(failing_at_2(fault), on_error="nan")
    np.testing.assert_array_equal(found.values["y"], [0, 1, np.nan, 3, 4])
    assert found.failed_points == 1
    assert found.error.startswith("<lambda>(x=2.0) failed:\n")
    assert "child.py" not in found.error
    with pytest.raises(CallError, match=message):
        raise CallError(found.error)


def test_by_default_a_fault_is_raised():
    with pytest.raises(CallError, match=r"x=2\.0"):
        evaluate(failing_at_2(lambda: 1 / 0))


def test_a_timeout_ends_the_call_and_the_program_that_it_started(tmp_path):
    def hang():
        with subprocess.Popen(["sleep", "600"]) as program:
            (tmp_path / "pid").write_text(str(program.pid))

    found = evaluate(failing_at_2(hang), on_error="nan", timeout=2.0)
    np.testing.assert_array_equal(found.values["y"], [0, 1, np.nan, 3, 4])
    assert "timeout of 2.0 s" in found.error
    pid = int((tmp_path / "pid").read_text())
    assert not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE


def test_the_timeout_is_for_one_call():
    slow = sweep.model(axes={"x": ""}, outputs={"y": ""})(lambda x: time.sleep(0.01) or x)
    assert not evaluate(slow, {"x": np.arange(150.0)}, timeout=1.0).failed_points


def test_a_call_that_takes_too_much_memory_is_ended():
    greedy = failing_at_2(lambda: (b"x" * 300_000_000, time.sleep(600)))
    found = evaluate(greedy, limits=Limits(200_000_000), on_error="nan")
    assert found.failed_points == 1
    assert "its worker allows 200 MB" in found.error


def test_a_kill_from_outside_is_not_blamed_on_the_point(tmp_path):
    def once():
        if not (tmp_path / "killed").exists():
            (tmp_path / "killed").touch()
            os.kill(os.getpid(), signal.SIGTERM)
        return 2

    np.testing.assert_array_equal(evaluate(failing_at_2(once)).values["y"], X["x"])


def test_a_vectorized_function_loses_only_the_points_to_blame():
    @sweep.model(axes={"a": "", "b": ""}, outputs={"y": "", "one": ""}, vectorized=True)
    def ratio(a, b):
        if (a == b).any():
            raise ValueError("equal")
        return {"y": 1 / (a - b), "one": 1}

    a, b = np.ix_(np.arange(4.0), [1.0, 3.0, 7.0])
    found = evaluate(ratio, {"a": a, "b": b}, on_error="nan")
    np.testing.assert_array_equal(found.values["y"], 1 / np.where(a == b, np.nan, a - b))
    assert found.failed_points == 2 == np.isnan(found.values["one"]).sum()
    assert found.error.startswith("ratio(a=1.0, b=1.0)")


@pytest.mark.parametrize(
    ("result", "message"),
    [(lambda a, b: (a + b).ravel()[:2], "shape"), (lambda a, b: a + 1j, "complex")],
)
def test_a_vectorized_result_is_not_bent_to_fit(result, message):
    a, b = np.ix_([1.0, 2.0], [3.0, 4.0])
    function = sweep.model(axes={"a": "", "b": ""}, outputs={"y": ""}, vectorized=True)(result)
    with pytest.raises(CallError, match=message):
        evaluate(function, {"a": a, "b": b})


def test_what_cannot_be_pickled_is_made_anew_from_the_file(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "compiled_solver.py").write_text(
        "import ctypes, sweep\nLIBC = ctypes.CDLL(None)\n"
        "@sweep.model(axes={'x': ''}, outputs={'y': ''})\n"
        "def f(x):\n    return LIBC.abs(-int(x))\n"
    )
    np.testing.assert_array_equal(evaluate(f"{tmp_path}/compiled_solver.py").values["y"], X["x"])
