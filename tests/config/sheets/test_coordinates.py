import subprocess
import sys

import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from sweep.config.sheets.coordinates import read_position
from sweep.errors import InputError

# From Flinders Peak to Buninyong, the worked example of Geoscience Australia's GDA manual.
START, END = ("37°57'03.72030\"S", "144°25'29.52440\"E"), ("37 39 10.15610 S", "143:55:35.38390")
METRES = 54972.271
ROW = "\t".join((*START, *END))
QUADRANT = 10_001_965.729  # from the equator to the pole, on WGS 84


@pytest.mark.parametrize(
    "header",
    [
        "tx_lat,tx_lon,rx_lat,rx_lon",
        "lat1,lon1,lat2,lon2",
        "TLAT,TLON,RLAT,RLON",
        "Latitude (deg N),Longitude (deg E),Receiver latitude [°],Receiver longitude [°]",
        "from_lat,from_lng,to_lat,to_lng",
        "station lat,station long,ship lat,ship long",
        "transmitter_latitude [degrees_north],transmitter_longitude [degrees_east],lat,lon",
    ],
)
def test_both_ends_give_the_geodesic(values, header):
    assert values(header.replace(",", "\t") + f"\n{ROW}") == {"distance": [METRES]}


def test_one_end_may_be_the_transmitter(read):
    rows = read("lat lon\n0 0\n90 17\n", transmitter=(90, 0))
    assert rows.values["distance"].tolist() == [QUADRANT, 0]
    assert rows.extras["transmitter_latitude"].values.tolist() == [90, 90]
    assert rows.extras["receiver_longitude"].values.tolist() == [0, 17]


def test_a_header_may_count_westward(read):
    for text in ("lat,lon (W)\n10,67\n10,-9\n", "lat,lon\ndeg,deg W\n10,67\n10,9E\n"):
        rows = read(text, transmitter=(0, 0))
        assert rows.extras["receiver_longitude"].values.tolist() == [-67, 9]


@pytest.mark.parametrize(
    "text",
    [
        *(-50.5125, "−50,5125", "50.5125S", "S 50.5125", "50.5125° south", "-5.05125D+01"),
        *("50°30'45\"S", "50º 30′ 45″ S", "50°30’45” s", "50 30 45 S", "-50:30:45", "50-30-45S"),
        *("50d30m45sS", "-50d30m45s", "50°30.75'S", "S50 30,75", "50S3045", "503045S", "5030.75S"),
    ],
)
def test_every_way_to_write_an_angle(text):
    assert read_position({"Lat": text, "longitude": "009E0030"}) == (-50.5125, 9 + 30 / 3600)


@pytest.mark.parametrize(
    ("latitude", "cause"),
    [
        ("91", "outside the range"),
        ("503045", "not a latitude"),
        ("50E", "swapped"),
        ("-50S", "both a sign and a hemisphere"),
        ("50 60 N", "60 or more"),
        ("50.5 30 N", "not a latitude"),
        ("50d30m45S", "seconds or in south"),
        ('50°30"', "not a latitude"),
        (True, "not a latitude"),
        (float("nan"), "not a latitude"),
    ],
)
def test_a_doubtful_angle_is_refused(latitude, cause):
    with pytest.raises(InputError, match=cause):
        read_position({"latitude": latitude, "longitude": 0})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("lat,NS,lon,EW\n50,S,9,W", 'column "EW": it looks like a part'),
        ("lat_deg,lat_min,lon_deg,lon_min\n50,30,9,0", 'column "lat_min": it looks like a part'),
        ("lat (dms),lon (dms)\n50.3045,9.0000", "decimal or packed"),
        ("lat,lon\n50,9\n50,", 'row 3, column "lon": the cell is empty'),
        ("lat [rad],lon [rad]\n1,1", "do not give both ends"),
        ("mid_lat,mid_lon\n1,1", "do not give both ends"),
        ("tx_lat,tx_lon\n0,0", "do not give both ends"),
        ("d_km\n5", "transmitter is set"),
        ("tx_lat,tx_lon,rx_lat,rx_lon\n0,0,1,1\n0,1,1,1", 'row 3, column "tx_lat": the config\'s'),
    ],
)
def test_coordinates_that_could_mislead_are_refused(fault, text, cause):
    assert cause in fault(text, transmitter=(0, 0))


def test_a_distance_stands_with_a_note_beyond_one_per_cent(values, caplog):
    text = "tx_lat,tx_lon,rx_lat,rx_lon,d_km\n0,0,90,0,10100\n"
    assert values(text) == {"distance": [10100e3]}
    assert not caplog.text
    assert values(text + "0,0,90,0,10103\n") == {"distance": [10100e3, 10103e3]}
    assert "1 of 2 rows. Row 3 has 10103 km, and its ends are 10001.966 km apart" in caplog.text


def test_a_distance_stands_beside_unreadable_coordinates(values, caplog):
    assert values("lat1,lon1,lat2,lon2,d_km\n0,0,?,,5\n") == {"distance": [5e3]}
    assert "distance was not checked" in caplog.text


def test_the_field_gets_no_azimuth_and_keeps_its_range(values, fault, caplog):
    assert list(values("lat,lon\n1,1\n", "field", transmitter=(0, 0))) == ["distance"]
    assert "not dip or azimuth" in caplog.text
    assert "row 2: its ends are 10001.965729 km" in fault(
        "lat,lon\n90,0", "field", transmitter=(0, 0)
    )


@pytest.mark.slow
def test_libraries_are_loaded_only_for_what_needs_them(write):
    code = (
        "import sys; from sweep.config.sheets.rows import read_table as read;"
        "from sweep.core.registry import named_model as model; read(sys.argv[1], model('cutback'));"
        "print(sorted({'pyproj', 'openpyxl', 'pandas', 'pint'} & set(sys.modules)))"
    )
    path = write("p.csv", "id,lat,lon,d_km,power [kW]\n1,2,3,4,5\n")
    assert subprocess.check_output([sys.executable, "-c", code, path], text=True) == "[]\n"


@seed(13)
@settings(max_examples=100, deadline=None)
@given(
    st.integers(0, 180 * 36000),
    st.sampled_from(["{}°{}'{}\"{}", "{} {} {} {}", "{3}{0}:{1}:{2}", "{}d {}m {}s {}"]),
    st.sampled_from("EW"),
)
def test_degrees_minutes_and_seconds_read_back(tenths, form, side):
    text = form.format(tenths // 36000, tenths // 600 % 60, tenths % 600 / 10, side)
    expected = tenths / 36000 * (1 if side == "E" else -1)
    assert read_position({"lat": 0, "lon": text}) == (0, expected)
