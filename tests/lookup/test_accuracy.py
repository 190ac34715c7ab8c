"""`sweep lookup --check`."""

import json
from types import SimpleNamespace

import numpy as np
import pytest

import sweep
from sweep.lookup import accuracy
from sweep.lookup.interpolator import Interpolator
from tests.lookup.support import (
    LAND,
    ONE_PATH,
    ONE_PATH_SI,
    between,
    csv_rows,
    function_spec,
    invoke,
)
from tests.store.by_hand import write_store

pytestmark = pytest.mark.slow

FUNCTION = """\
import cmath
import sweep

@sweep.model(
    axes={"x": "m", "y": "s", "n": int},
    outputs={"area": "m^2", "turn": sweep.Output("rad", kind="wrapped_phase")},
)
def bowl(x, y, n):
    return {"area": n * x**2 + y, "turn": cmath.phase(cmath.exp(1j * (x + y**2 / 100)))}
"""


@pytest.mark.parametrize(("coarse", "fine"), [("frequency", "distance"), ("distance", "frequency")])
def test_check_measures_the_error_and_names_the_coarse_axis(make_store, coarse, fine):
    counts = {coarse: 4, fine: 80}
    axes = {**LAND, **ONE_PATH, "frequency": between("20 kHz", "200 kHz", num=counts["frequency"])}
    axes["distance"] = between("500 km", "3000 km", num=counts["distance"])
    store = make_store(axes)
    report = json.loads(invoke("lookup", store, "--check", "--json").stdout)
    assert report["refine"] == coarse
    assert report["axes"][coarse]["nodes"] == 4
    assert f"most needs refining is {coarse}" in invoke("lookup", store, "--check").stdout

    dense = {
        "frequency": np.linspace(2e4, 2e5, 300)[:, None],
        "distance": np.linspace(5e5, 3e6, 300),
    }
    found, truth = sweep.Lookup(store)(**dense), sweep.cutback(**LAND | ONE_PATH_SI | dense)
    worst_db = np.abs(found.amplitude_db - truth.amplitude_db).max()
    assert report["max_error_db"] == pytest.approx(worst_db, rel=0.05)
    assert report["max_error_rad"] == pytest.approx(
        np.abs(found.phase - truth.phase).max(), rel=0.05
    )
    assert 0 < report["rms_error_db"] < worst_db


def test_check_copes_with_lists_and_nan(grounds, cases, flat):
    for store, axis, most in (
        (grounds, "distance", 1e-3),
        (cases, "frequency", 1e-2),
        (flat, "distance", 9),
    ):
        report = json.loads(invoke("lookup", store, "--check", "--json").stdout)
        assert list(report["axes"]) == [axis]
        assert 0 < report["max_error_db"] < most


def test_check_samples_some_chunks_of_a_large_store(six_axes, monkeypatch):
    monkeypatch.setattr(accuracy, "_MOST_NODES_SAMPLED", 3000)
    assert " in 3 of " in invoke("lookup", six_axes, "--check").stdout


def test_check_has_nothing_to_refine_in_one_point(make_store, tmp_path):
    store = make_store({**LAND, **ONE_PATH, "distance": "700 km"})
    (tmp_path / "points.csv").write_text("d_km\n700\n")
    result = invoke("lookup", store, tmp_path / "points.csv", "--check")
    assert len(csv_rows(result.stdout)) == 1
    assert "no two neighbouring values" in result.stderr


def test_a_functions_errors_are_measured_for_each_output(tmp_path, client):
    """A chord misses a·x² by a·h²/4, halfway."""
    source, store = tmp_path / "bowl.py", tmp_path / "bowl.zarr"
    source.write_text(FUNCTION)
    model = ("--model", f"{source}:bowl")
    (config := tmp_path / "bowl.toml").write_text(
        "[axes]\nx = [0, 2, 4, 6]\ny = [0, 1, 2]\nn = [1, 3]"
    )
    invoke("run", config, "--store", store, "--scheduler", client.scheduler.address, *model)
    assert "--model" in invoke("lookup", store, "--check", expect=2).stderr

    check = ("lookup", store, "--check", "--check-points", 200, *model)
    report = json.loads(invoke(*check, "--json").stdout)
    assert (report["points_checked"], report["refine"], report["max_error_db"]) == (600, "x", None)
    assert report["axes"]["x"]["max_errors"] == pytest.approx({"area": 3, "turn": 0}, abs=1e-12)
    assert report["axes"]["y"]["max_errors"] == pytest.approx(
        {"area": 0, "turn": 0.0025}, abs=1e-12
    )
    assert report["outputs"]["area"]["unit"] == "m^2"
    assert (
        0.5 < report["outputs"]["area"]["median_error"] < report["outputs"]["area"]["rms_error"] < 2
    )
    assert "x: 4 nodes, worst from" in invoke(*check).stdout

    source.write_text(FUNCTION.replace("+ y,", "- y,"))
    assert "has been edited" in invoke(*check, expect=2).stderr


@pytest.mark.parametrize(
    ("seconds", "least", "most"), [(1e-6, 40_000, 40_000), (0.1, 150, 204), (600, 4, 4)]
)
def test_a_slow_solver_gets_fewer_points(store, monkeypatch, seconds, least, most):
    calls = []

    def square(x):
        calls.append(x.size)
        return {"y": x**2}

    spec = function_spec(square, {"x": sweep.Axis()}, {"y": sweep.Output()}, x=[0, 1, 2])
    interpolator = Interpolator(write_store(store, spec, (1,), (3,)))
    calls.clear()
    monkeypatch.setattr(
        accuracy, "time", SimpleNamespace(perf_counter=lambda: seconds * sum(calls))
    )
    found = accuracy.measure_accuracy(interpolator, spec)
    assert least <= sum(calls) == found.points_checked <= most
    assert found.outputs["y"].max_error == 0.25
