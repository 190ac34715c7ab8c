"""`sweep lookup` on a file of points."""

import math

import pytest

import sweep
from tests.lookup.support import LAND, ONE_PATH_SI, between, csv_rows, invoke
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
    assert (row["site"], row["distance (mi)"]) == ("Ørsta", "500")
    assert done.stderr == 'note: kept as labels, which change no value: "site".\n'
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


@pytest.fixture(scope="module")
def base(make_store):
    axes = {"sigma": [5e-3, 1e-2, 5], "epsilon": 15, "alpha": [0.7, 0.8], "height": "70 km"}
    axes |= {"frequency": ["24 kHz", "60 kHz"], "distance": between("500 km", "3000 km", num=101)}
    return make_store(axes)


def decibels(store, path, *options):
    rows = csv_rows(invoke("lookup", store, path, *options).stdout)
    return [float(row["amplitude_db"]) for row in rows]


ROWS = (
    "site,sigma,alpha,frequency [kHz],distance [km]{}\nA,0.005,0.75,60,2000{}\nB,0.005,0.75,60,{}\n"
)
AT_A = pytest.approx(1.689, abs=5e-4)


@pytest.mark.parametrize(
    ("columns", "held", "other", "messages"),
    [
        (
            "polarization,hop",
            "vertical,1",
            "horizontal,2",
            ['polarization = "horizontal"', "hop = 2"],
        ),
        ("method", "auto", "flat", ['method = "flat" is not the store\'s only value, "auto"']),
        ("earth_radius [km]", "6367", "8500", ["earth_radius = 8500 km"]),
    ],
)
def test_an_option_that_the_store_lacks_is_refused(base, points, columns, held, other, messages):
    path = points(ROWS.format(f",{columns}", f",{held}", f"2000,{other}"))
    refusal = invoke("lookup", base, path, expect=2).stderr
    assert all(f"row 3: {message}" in refusal for message in messages), refusal
    assert "row 2" not in refusal
    assert decibels(base, path, "--outside", "nan") == [AT_A, pytest.approx(math.nan, nan_ok=True)]


def test_a_receiver_that_the_store_lacks_is_refused(base, grounds, points):
    path = points(ROWS.format(",receiver", ",sea", "2000,sea"))
    assert "computed without receiver_sigma" in invoke("lookup", base, path, expect=2).stderr
    path = points("ground,receiver,d [km]\nland,sea,700\nland,land,700\n")
    refusal = invoke("lookup", grounds, path, expect=2).stderr
    assert "row 3: receiver_sigma = 0.005 S/m is not the store's only value, 5 S/m" in refusal
    assert "row 2" not in refusal


@pytest.mark.parametrize("kilometres", ["120", "50000"])
def test_points_outside_can_be_nan(base, points, kilometres):
    path = points(ROWS.format("", "", kilometres))
    assert "row 3" in invoke("lookup", base, path, expect=2).stderr
    assert decibels(base, path, "--outside", "nan") == [AT_A, pytest.approx(math.nan, nan_ok=True)]


def test_other_quantities_stand_in_for_axes(base, points):
    path = points("resistivity,k_factor,wavelength [m],d [km]\n200,4/3,4996.541,2000\n")
    assert decibels(base, path) == [AT_A]


def test_coordinates_stand_in_for_the_distance(flat, points):
    """Along the equator, a degree of WGS 84 is 111.3194908 km."""
    expected = pytest.approx(decibels(flat, points("d [km]\n1113.194908\n")), abs=1e-8)
    assert decibels(flat, points("tx_lat,tx_lon,rx_lat,rx_lon\n0,-4,0,6\n")) == expected
    assert decibels(flat, points("lat,lon\n0,6 E\n"), "--transmitter", "0", "-4") == expected
