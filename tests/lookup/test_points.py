"""`sweep lookup`, with and without --check."""

import json

import numpy as np
import pytest

import sweep
from sweep.lookup import accuracy
from tests.lookup.support import LAND, ONE_PATH, ONE_PATH_SI, between, csv_rows, invoke
from tests.support import sweep_command

pytestmark = pytest.mark.slow


@pytest.fixture
def points(tmp_path):
    def write(text):
        (tmp_path / "points.csv").write_text(text, encoding="utf-8")
        return tmp_path / "points.csv"

    return write


def test_the_inputs_columns_come_first(flat, points):
    done = sweep_command(
        "lookup", flat, points("site,distance (mi)\nØrsta,500\n"), encoding="utf-8"
    )
    (row,) = csv_rows(done.stdout)
    assert list(row) == ["site", "distance (mi)", "amplitude", "amplitude_db", "phase"]
    assert (row["site"], row["distance (mi)"], done.stderr) == ("Ørsta", "500", "")
    truth = sweep.cutback(**LAND, **ONE_PATH_SI, distance=804_672, method="flat")
    for name in ("amplitude", "amplitude_db", "phase"):
        assert float(row[name]) == pytest.approx(getattr(truth, name), abs=2e-3)


def test_passed_through_text_is_guarded(grounds, points):
    path = points('=head,offset,ground,distance [km]\n"=HYPERLINK(""x"")",-2.5,-marsh,700\n')
    (row,) = csv_rows(invoke("lookup", grounds, path).stdout)
    assert list(row.items())[:3] == [
        ("'=head", '\'=HYPERLINK("x")'),
        ("offset", "-2.5"),
        ("ground", "'-marsh"),
    ]
    assert list(row)[-3:] == ["path_amplitude", "path_amplitude_db", "path_phase"]


def test_the_inputs_dialect_is_kept(flat, points):
    comma = invoke("lookup", flat, points("distance [km];x\n712,5;-1,5\n")).stdout
    point = invoke("lookup", flat, points("distance [km],x\n712.5,-1.5\n")).stdout
    assert comma == point.replace(",", ";").replace(".", ",")


def test_its_own_output_can_be_looked_up_again(flat, points):
    text = "distance [km],Phase (deg)\n700,3\n"
    for _ in range(3):
        text = invoke("lookup", flat, points(text)).stdout
    header = text.splitlines()[0].split(",")
    assert header[:2] == ["distance [km]", "input_Phase (deg)"]
    assert header[-3:] == ["amplitude", "amplitude_db", "phase"]
    assert len(set(header)) == len(header) == 11


def test_a_refused_row_is_named_and_nothing_is_written(flat, points, tmp_path):
    path = points("distance [km],h [km]\n700,70\n\n2600,70\n800,65\n")
    result = invoke("lookup", flat, path, "-o", tmp_path / "out.csv", expect=2)
    assert "row 4: distance = 2600 km is outside the store's range, 500 km to" in result.stderr
    assert "row 5: height = 65 km is not the store's only value, 70 km" in result.stderr
    assert list(tmp_path.iterdir()) == [path]


def test_nan_is_announced(flat, points, tmp_path):
    out = tmp_path / "out.csv"
    result = invoke("lookup", flat, points("d_km\n700\n2400\n"), "-o", out)
    assert "NaN in 1 row, first in row 3" in result.stderr
    assert out.read_text().splitlines()[2] == "2400,NaN,NaN,NaN"


def test_the_output_replaces_neither_the_input_nor_the_store(flat, points, tmp_path):
    path = points("d_km\n700\n")
    (tmp_path / "link.csv").symlink_to(path)
    result = invoke("lookup", flat, path, "-o", tmp_path / "link.csv", expect=2)
    assert "also the input" in result.stderr
    assert path.read_text() == "d_km\n700\n"
    for inside in ("zarr.json", "phase/c.0.0.0.0.0", "_sweep/record.zip"):
        result = invoke("lookup", flat, path, "-o", flat / inside, expect=2)
        assert "part of the store" in result.stderr


@pytest.mark.parametrize(
    "arguments",
    [(), ("--check", "-o", "x.csv"), ("p.csv", "--json"), ("p.csv", "--check", "--json")],
)
def test_senseless_options_are_refused(flat, arguments):
    assert "--check" in invoke("lookup", flat, *arguments, expect=2).stderr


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


def test_check_has_nothing_to_refine_in_one_point(make_store, points):
    store = make_store({**LAND, **ONE_PATH, "distance": "700 km"})
    result = invoke("lookup", store, points("d_km\n700\n"), "--check")
    assert len(csv_rows(result.stdout)) == 1
    assert "no two neighbouring values" in result.stderr
