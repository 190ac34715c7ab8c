import json
import re
import shutil
import tomllib
from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr

import sweep
from sweep.config.load import load_table_config
from sweep.errors import DamagedStoreError, IncompleteStoreError
from sweep.tables import build as table
from sweep.tables.design import design_table
from sweep.tables.request import table_spec
from tests.lookup.support import (
    LAND,
    ONE_PATH,
    between,
    build_table,
    flip_a_bit,
    invoke,
    random_points,
    worst_errors,
)
from tests.support import ROOT, sweep_command

pytestmark = pytest.mark.slow

WIDE = ROOT / "configs" / "table.toml"
MANUAL = (ROOT / "docs" / "tables.md").read_text(encoding="utf-8")
PHYSICAL = tomllib.loads(re.search(r"```toml\n(.*?)```", MANUAL, re.S)[1])
CURVE = {"axes": {**LAND, **ONE_PATH, "distance": between("500 km", "3000 km")}}
SEVERAL = {
    "sigma": between(1e-3, 1e-2),
    "epsilon": between(10, 20),
    "alpha": between(0.75, 0.8),
    "height": between("65 km", "75 km"),
    "frequency": between("80 kHz", "120 kHz"),
    "distance": between("1500 km", "2500 km"),
}


def asking(axes, layout, tolerance, **sections):
    tolerances = {"tolerance_db": tolerance, "tolerance_rad": tolerance / 10}
    return {"axes": axes, "table": {"layout": layout, **tolerances}, **sections}


@pytest.fixture(scope="module")
def wide(tmp_path_factory):
    store = tmp_path_factory.mktemp("table") / "wide.zarr"
    done = sweep_command("table", WIDE, "--store", store, "--workers", 1, "--json")
    return SimpleNamespace(store=store, report=json.loads(done.stdout))


@pytest.fixture(scope="module")
def documented():
    """The readers in the manual, which import nothing but NumPy and SciPy."""
    code = "\n".join(re.findall(r"```python\n(.*?)```", MANUAL.partition("## The format")[2], re.S))
    imported = set(re.findall(r"^(?:import|from) (\w+)", code, re.M))
    assert imported == {"json", "pathlib", "numpy", "scipy"}
    exec(code, namespace := {})

    def read(layout, store, points):
        reader = namespace[f"read_{layout}"]
        return SimpleNamespace(**{n: reader(store, n, points) for n in ("amplitude_db", "phase")})

    return read


def test_the_wide_table_is_small_and_holds(wide, documented):
    assert sum(path.stat().st_size for path in wide.store.rglob("*")) < 5e6
    points = random_points(load_table_config(WIDE).ranges, 200_000)
    errors = worst_errors(sweep.Lookup(wide.store)(**points), points)
    assert max(errors) < 0.001
    assert max(worst_errors(documented("reduced", wide.store, points), points)) < 0.001

    check = json.loads(xr.open_zarr(wide.store).attrs["table_check"])
    assert check.items() <= wide.report.items()
    assert check["points_checked"] > check["random_points"] >= 100_000
    assert 0.9 * errors[0] < check["max_error_db"] < 0.001
    at_worst = worst_errors(sweep.Lookup(wide.store)(**check["worst_point"]), check["worst_point"])
    assert at_worst[0] == pytest.approx(check["max_error_db"], rel=1e-4)


def test_the_wide_table_matches_the_reference_values(wide):
    rows = np.genfromtxt(ROOT / "tests/models/cutback/cutback.csv", None, names=True, delimiter=",")
    inside = (rows["method"] == "auto") & (rows["polarization"] == "vertical") & (rows["hop"] == 1)
    ranges = load_table_config(WIDE).ranges
    for axis, (low, high) in ranges.items():
        inside &= (low <= rows[axis]) & (rows[axis] <= high)
    rows = rows[inside & (rows["geometry"] == "effective")]
    assert len(rows) > 10
    found = sweep.Lookup(wide.store)(**{axis: rows[axis] for axis in ranges})
    np.testing.assert_allclose(found.amplitude, rows["amplitude"], rtol=10 ** (0.001 / 20) - 1)
    np.testing.assert_allclose(found.phase, rows["phase"], rtol=0, atol=0.001)


def test_a_reduced_table_keeps_to_its_physical_ranges(wide):
    point = {"ground": "land", "alpha": 0.8, "height": 70e3, "frequency": 1e5, "distance": 2e6}
    with pytest.raises(sweep.InputError, match="height = 101000 m is outside"):
        sweep.Lookup(wide.store)(**point | {"height": 101e3})  # though its x and q are inside
    with pytest.raises(sweep.InputError, match="only under cubic"):
        sweep.Lookup(wide.store, interpolation="linear")


def test_a_reduced_table_can_be_checked_and_exported(wide, tmp_path):
    report = json.loads(invoke("lookup", wide.store, "--check", "--json").stdout)
    assert list(report["axes"]) == ["x", "log_q", "arg_q"]
    assert 0 < report["rms_error_db"] < report["max_error_db"] < 0.001
    invoke("export", wide.store, tmp_path / "whole.nc")
    invoke("export", wide.store, tmp_path / "part.nc", "--select", "x=-1..1")
    assert "table_check" in xr.load_dataset(tmp_path / "whole.nc").attrs
    assert "table_check" not in xr.load_dataset(tmp_path / "part.nc").attrs


def test_a_damaged_table_is_refused_and_can_be_repaired(wide, tmp_path):
    store = shutil.copytree(wide.store, tmp_path / "copy.zarr")
    flip_a_bit(store / "phase" / "c.0.0.0")
    with pytest.raises(DamagedStoreError):
        sweep.Lookup(store)
    sweep_command("verify", store, "--repair", "--workers", 1)
    assert "cubic" in repr(sweep.Lookup(store))


def test_a_rerun_computes_nothing_and_another_request_is_refused(wide, monkeypatch):
    monkeypatch.delattr(table, "design_table")
    assert "worst error" in invoke("table", WIDE, "--store", wide.store).stdout
    other = invoke(
        "table", WIDE, "--store", wide.store, "--set", "table.tolerance_db=0.01", expect=2
    )
    assert "table.tolerance_db: the store has 0.001, this run 0.01" in other.stderr


def test_a_table_does_not_replace_a_sweep(flat):
    assert "holds a sweep, not a table" in invoke("table", WIDE, "--store", flat, expect=2).stderr


KINKED = {"method": "uniform", "geometry": "actual"}
REQUESTS = {
    "the manual's": PHYSICAL,
    "six axes": asking(SEVERAL, "physical", 0.02, output={"chunk_points": 20_000}),
    "a kink": asking(
        CURVE["axes"] | {"height": between("60 km", "90 km")}, "physical", 0.01, solver=KINKED
    ),
    "flat, in single precision": asking(
        CURVE["axes"] | {"distance": between("100 km", "2100 km")},
        "physical",
        0.001,
        solver={"method": "flat"},
        output={"dtype": "float32"},
    ),
    "reduced, one ground": asking(CURVE["axes"], "reduced", 1e-6),
    "reduced, every option": asking(
        SEVERAL | {"distance": between("100 km", "6000 km")},
        "reduced",
        1e-4,
        solver={**KINKED, "polarization": "horizontal", "hop": 2},
    ),
}


@pytest.mark.parametrize("config", REQUESTS.values(), ids=REQUESTS)
def test_tables_hold_for_lookup_and_for_the_manuals_readers(config, tmp_path, client, documented):
    store, request = tmp_path / "table.zarr", load_table_config(config)
    build_table(config, store, client)
    points = random_points(request.ranges, 50_000)
    for found in sweep.Lookup(store)(**points), documented(request.layout, store, points):
        decibels, radians = worst_errors(found, points, **config.get("solver", {}))
        share = max(decibels / request.tolerance_db, radians / request.tolerance_rad)
        assert 0.2 < share <= 1  # and no great waste of nodes


def test_the_same_request_gives_the_same_nodes():
    first, second = (design_table(load_table_config(PHYSICAL)).axes for _ in range(2))
    np.testing.assert_equal(first, second)
    assert first["distance"][[0, -1]].tolist() == [5e5, 3e6]


def test_a_table_interrupted_before_its_check_is_refused_and_resumes(tmp_path, client):
    def interrupt(_):
        raise KeyboardInterrupt

    store = tmp_path / "table.zarr"
    with pytest.raises(KeyboardInterrupt):
        build_table(CURVE, store, client, check=interrupt)
    with pytest.raises(IncompleteStoreError, match="same `sweep table`"):
        sweep.Lookup(store)
    assert "not passed its check" in invoke("export", store, tmp_path / "t.nc", expect=1).stderr
    assert build_table(CURVE, store, client).chunks_computed == 0
    assert sweep.Lookup(store)(distance=1e6).amplitude > 1


def test_one_missing_node_fails_the_check_every_time(tmp_path, client, monkeypatch):
    def short_of_a_node(config):
        nodes = design_table(config).axes
        return table_spec(config, nodes | {"distance": np.delete(nodes["distance"], 20)})

    monkeypatch.setattr(table, "design_table", short_of_a_node)
    store, config = tmp_path / "table.zarr", asking(CURVE["axes"], "physical", 1e-4)
    for _ in range(2):
        with pytest.raises(sweep.SweepError, match="misses its tolerance"):
            build_table(config, store, client)
    assert "table_check" not in xr.open_zarr(store).attrs
    with pytest.raises(IncompleteStoreError):
        sweep.Lookup(store)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (["table.layout=physical"], r"would need about 1\.\de\+14 points .* PB\."),
        (["table.tolerance_db=1e-12"], r"would need about .* GB\. A reduced table may have"),
        (["table.tolerance_db=1e-300"], r"would need about .* bytes"),
        (["table.tolerance_db=2e-5", "output.dtype=float32"], "finer than float32 can hold"),
        (["model=field"], "tables of the model cutback only"),
        (["solver.method=flat"], 'layout = "physical"'),
        (["solver.method=flat", "table.layout=physical"], "no value at .* distance = 4000 km"),
        (["solver.method=residue"], "no value at .* distance = 300 km"),
        (['output.variables=["path_phase"]'], "always stores amplitude_db and phase"),
    ],
)
def test_impossible_requests_are_refused_before_anything_is_written(overrides, message, tmp_path):
    options = [word for override in overrides for word in ("--set", override)]
    result = invoke("table", WIDE, "--store", tmp_path / "t.zarr", *options, expect=2)
    assert re.search(message, result.stderr), result.stderr
    assert list(tmp_path.iterdir()) == []
