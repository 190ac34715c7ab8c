"""Lists shaped like those of other programs, from the config to the values."""

import json

import pandas as pd
import pytest
from openpyxl import Workbook

from sweep.config.load import load_config
from sweep.errors import InputError

AXES = {"ground": "land", "alpha": 0.75, "height": "70 km", "frequency": "100 kHz"}
PATH_LEVEL = {"output": {"variables": ["path_amplitude_db"]}}


@pytest.fixture
def notes():
    return []


@pytest.fixture
def load(write, notes):
    """The spec of a list, with the usual axes but for those that are named."""

    def spec(cases, *without, axes=None, **keys):
        kept = {name: value for name, value in AXES.items() if name not in without}
        source = write("p.csv", cases) if isinstance(cases, str) else cases
        config = load_config({"cases": source, "axes": kept | (axes or {}), **keys})
        notes.extend(config.notes)
        return config.spec

    return spec


def results(spec):
    values = spec.evaluate((slice(None),) * len(spec.shape))
    return values[spec.output.variables[0]].ravel().tolist()


def test_polarization_and_hop_by_row(load):
    rows = "A,3000,vertical,1\nB,3000,horizontal,1\nC,3000,vertical,2\n"
    spec = load("path,distance [km],polarization,hop\n" + rows)
    assert results(spec) == pytest.approx([0.500616, 0.000265171, 1.530313], rel=2e-6)


def test_the_receivers_ground_by_row(load):
    rows = "A,land,sea,1800\nB,land,itu-very-dry,1800\n"
    for header in ("path,ground,receiver,d_km\n", "path,tx_ground,rx_ground,d_km\n"):
        spec = load(header + rows, "ground", **PATH_LEVEL)
        assert results(spec) == pytest.approx([5.7001, -10.4596], abs=5e-5)
        assert spec.dimensions[0].labels["receiver"] == ("sea", "itu-very-dry")


def test_each_row_has_its_own_two_grounds(load):
    spec = load("tx_ground,rx_ground,d_km\nland,sea,1800\nsea,land,1800\n", "ground", **PATH_LEVEL)
    assert results(spec) == pytest.approx([5.7001, 5.7001], abs=5e-5)


@pytest.mark.parametrize(
    ("text", "axis", "expected"),
    [
        ("site,k_factor,d_km\nA,1.333,2000\nB,1,2000\n", "alpha", [1.062927, 0.917921]),
        ("hprime [km],beta,d_km\n74,0.3,1200\n87,0.5,1200\n", "height", [1.443862, 1.498374]),
    ],
)
def test_a_column_replaces_a_key_and_never_hides_behind_it(load, text, axis, expected):
    with pytest.raises(InputError, match=f"{axis} is given twice, here and in axes.{axis}"):
        load(text)
    assert results(load(text, axis)) == pytest.approx(expected, abs=5e-7)


@pytest.mark.parametrize("k", ["1,333", "1.333"])
def test_a_mark_that_cannot_group_thousands_is_decimal(load, k):
    spec = load(f"k_factor;d_km\n{k};2000\n", "alpha")
    assert results(spec) == pytest.approx([1.062927], abs=5e-7)


def test_coordinates_give_the_distance_and_stay_numbers(load):
    header = "tx,tx_lat,tx_lon,rx,rx_lat,rx_lon,Freq (kHz)\n"
    rows = "TXA,50.0,9.0,RXA,60.0,25.0,77.5\nTXB,45.0,-67.0,RXB,40.0,-105.0,24\n"
    case = load(header + rows, "frequency").dimensions[0]
    assert case.coordinates["distance"] == pytest.approx([1504.696e3, 3142.811e3], abs=0.5)
    assert (list(case.labels), case.extras["rx_lon"].values.tolist()) == (["tx", "rx"], [25, -105])
    assert case.extras["tx_lat"].unit == "degrees_north"


def test_the_transmitter_of_a_config(load):
    spec = load("site,lat,lon\nA,60°N,25°E\n", transmitter={"latitude": "50 N", "longitude": 9})
    assert spec.axes["distance"] == pytest.approx([1504.696e3], abs=0.5)
    with pytest.raises(InputError, match="do not give both ends"):
        load("site,lat,lon\nA,60°N,25°E\n")


def test_a_distance_in_the_config_stands_beside_coordinates(load, notes):
    spec = load("k,lat1,lon1,lat2,lon2\n1,50,9,60,25\n", "alpha", axes={"distance": "1400 km"})
    assert spec.axes["distance"].tolist() == [1400e3]
    assert "differs by over 1%" in " ".join(notes)


def test_white_space_a_workbook_and_a_frame(load, tmp_path):
    rows = [("site", "freq_khz", "dist_km"), ("TXA", 24.0, 1850), ("TXB", 60.0, 920)]
    book = Workbook()
    for row in rows:
        book.active.append(row)
    book.save(tmp_path / "p.xlsx")
    text = "".join("{:<8}{:>8}{:>9}\n".format(*row) for row in rows)
    for source in (text, tmp_path / "p.xlsx", pd.DataFrame(rows[1:], columns=rows[0])):
        case = load(source, "frequency").dimensions[0]
        assert [v.tolist() for v in case.coordinates.values()] == [[24e3, 60e3], [1850e3, 920e3]]
        assert case.labels == {"site": ("TXA", "TXB")}


def test_segments_from_fortran(load, notes):
    header = "nr,dist (km),sigma,epsr,beta,h' (km)\n"
    spec = load(
        header + "1,0.,1.E-03,15.0,0.30,74.0\n3,900.,1.D-02,15.0,0.30,74.0", "ground", "height"
    )
    assert [spec.axes[axis].tolist() for axis in ("sigma", "height")] == [[1e-3, 0.01], [74e3] * 2]
    assert 'kept as labels, which change no value: "nr", "beta"' in " ".join(notes)


def test_headers_that_are_only_units(load):
    case = load("kHz,ID,km,Miles\n333,AB,1250,777\n347.5,CD,2010,1249\n", "frequency").dimensions[0]
    assert [v.tolist() for v in case.coordinates.values()] == [[333e3, 347.5e3], [1250e3, 2010e3]]
    assert list(case.labels) == ["id", "miles"]


def test_the_files_own_constants_stand_under_its_labels(load, notes):
    text = "Ground,Conductivity (S/m),Permittivity\nSea,4,81\nLand,0.005,15\nIce,0.000025,3\n"
    case = load(text, "ground", axes={"distance": "1500 km"}).dimensions[0]
    assert [v.tolist() for v in case.coordinates.values()] == [[4, 0.005, 25e-6], [81, 15, 3]]
    assert case.labels == {"ground": ("Sea", "land", "Ice")}
    assert 'known ground "Sea" (sigma=5 epsilon=80).' in " ".join(notes)


def test_a_list_of_transmitters_needs_its_unit(load):
    with pytest.raises(InputError, match=r'"frequency \[Hz\]" or'):
        load("Callsign,Frequency,Latitude,Longitude,Power\nTXA,19600,54.9,-3.2,10\n", "frequency")


def test_the_encoding_of_a_config(write):
    write("p.csv", "name,d_km\nŁódź,5\n".encode("cp1250"))
    config = write("a.json", json.dumps({"cases": "p.csv", "encoding": "cp1250", "axes": AXES}))
    assert load_config(config).spec.dimensions[0].labels == {"name": ("Łódź",)}


def test_the_field_is_vertical_and_says_so(load):
    text = "ionosphere,d_km,pol\nday,500,V\nday,600,{}\n"
    assert "pol" in load(text.format("vertical"), "height", model="field").dimensions[0].labels
    for cell in ("H", "1"):
        with pytest.raises(InputError, match="field has vertical polarization only"):
            load(text.format(cell), "height", model="field")


def test_the_field_takes_its_ionosphere_power_and_method_from_rows(load):
    text = "ionosphere,d_km,power [kW],method\nday,500,1,ray\nnight,500,4,ray\n"
    spec = load(text, "height", model="field")
    assert (spec.axes["beta"].tolist(), spec.axes["power"].tolist()) == ([3e-4, 5e-4], [1e3, 4e3])
    assert spec.options["method"] == "ray"
    assert "power" not in spec.options
