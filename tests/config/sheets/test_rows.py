import csv
import io
import tracemalloc
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sweep.config.limits import MAX_CSV_ROWS
from sweep.config.sheets.rows import read_table

CLEAN = "name,sigma,distance [km]\nZürich,0.005,1609.3\nd,5,850\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
SAVED = {
    "clean": CLEAN,
    "excel": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "unicode text": CLEAN.replace(",", "\t").encode("utf-16"),
    "german": SEMICOLONS.encode("cp1252"),
    "sep line": "sep=;\n" + SEMICOLONS.replace("1609", "1.609"),
    "tabs and commas": SEMICOLONS.replace(";", "\t"),
    "quoted commas": 'name,sigma,distance [km]\nZürich,"0,005","1609,3"\nd,5,850',
    "titles": f'Frequency, height, distance,,\n"Survey\nof 1965"\nalpha,0.75\n,,\n\n{CLEAN}',
    "comments": "# f, h, d\n" + CLEAN.replace("\nd,", "\n# by sea, mostly\n#more\nd,"),
    "savetxt": "# " + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,\n \n"),
    "empty columns": "," + CLEAN.replace("\n", ",\n,"),
    "trailing commas": CLEAN.replace("3\n", "3,\n").replace("0\n", "0,\n"),
    "spaces": ' name , sigma , distance [km] \n "Zürich" , 0.005 , "1609.3" \n d , 5 , 850 ',
    "joined files": CLEAN.replace("\nd,", "\nname,sigma,distance [km]\nd,"),
    "other headers": "name,Conductivity σ (mS/m),D_M\nZürich,5,1609300\nd,5000,8.5E+05",
    "suffixes": "name,sigma_mS_per_m,distance/km\nZürich,5,1609.3\nd,5000,850",
    "full width": CLEAN.replace("[km]", "（ｋｍ）").replace("850", "８５０"),
    "units in cells": "name,σ,d\nZürich,5 mS/m,1609.3km\nd,5,850000 m",
    "only units": "name,mS/m,(km)\nZürich,5,1609.3\nd,5000,850",
    "only units, below a title": "Distance\nname,S/m,km\nZürich,0.005,1609.3\nd,5,850",
    "fortran": "name,sigma,d_km\nZürich,5.D-03,0.16093d+04\nd,5.0D0,850.",
    "white space": "name   sigma  dist_km\nZürich 0.005  1609.3\n\n  d  5.  850\n",
    "spaced units": 'Distance and sigma\nname sigma (S/m) d [km]\n"Zürich" .005 1609,3\nd 5 850',
    "spaced bare units": "% name sigma mS/m d km\n---- --\nZürich 5 1609.3\n! x\nd 5000 850",
    "aligned": "site name  sigma  distance\nZürich  5 mS/m  1609.3 km\nd  5  850 km",
    "units in a comment": "# name sigma d\n# - mS/m km\nZürich 5 1609.3\nd 5000 850\n# end",
    "aligned with tabs": "name\t\tsigma\td_km\nZürich\t0.005\t1609.3\nd\t\t\t5\t850",
    "units row": "name,sigma,distance\n,[S/m],[km]\nZürich,0.005,1609.3\nd,5,850",
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_every_way_of_saving_gives_the_same_rows(read, content):
    rows = read(content)
    assert {axis: values.tolist() for axis, values in rows.values.items()} == {
        "sigma": [0.005, 5],
        "distance": [1609300, 850000],
    }
    assert [cell.strip() for cell in rows.cells[0]] == ["Zürich", "d"]


def test_the_text_is_kept_as_typed(read):
    rows = read('Paths\n\nName;D (km)\n"a\nb";1,50\n\nc;1,609\n')
    assert (rows.header, rows.cells) == (("Name", "D (km)"), (("a\nb", "c"), ("1,50", "1,609")))
    assert (list(rows.line_numbers), rows.decimal_comma, rows.delimiter) == ([4, 7], True, ";")
    assert rows.values["distance"].tolist() == [1500, 1609]


def test_one_column_with_decimal_commas(read):
    assert read("d_km\n1,5\n2\n").values["distance"].tolist() == [1500, 2000]


def test_ground_names_give_the_constants(read):
    stored = {"ground": {"clay": (0.02, 20)}}
    rows = read("name,Ground\nd,SEA\nf,itu_wet\nh,Clay\n", presets=stored)
    assert rows.names["ground"] == ("sea", "itu-wet", "clay")
    assert rows.values["sigma"].tolist() == [5, 0.01, 0.02]
    assert rows.values["epsilon"].tolist() == [80, 30, 20]


def test_an_export_is_valid_input(read):
    text = (
        "case,ground,sigma [S/m],epsilon,distance [m],amplitude_db [dB],phase [rad]\n"
        "0,land,0.005,15.0,0.30000000000000004,nan,\n1,my bog,0.1,9.0,1e+06,-3.0,0.1\n"
    )
    rows = read(text)
    assert rows.names["ground"] == ("land", "my bog")
    assert [v.tolist() for v in rows.values.values()] == [[0.005, 0.1], [15, 9], [0.1 + 0.2, 1e6]]


BROKEN = {
    "empty cell": ("a,d_km\nx,5\n\ny,\n", 'row 4, column "d_km": the cell is empty'),
    "short row": ("a,d_km\nx,5\ny\n", 'row 3, column "d_km": the cell is empty'),
    "text": ("a,d_km\nx,n/a\ny,5\n", 'row 2, column "d_km": "n/a" is not a number'),
    "nan": ("d_km\n5\nnan\n", '"nan" is not a number'),
    "formula error": ("d_km\n5\n#N/A\n", '"#N/A" is not a number'),
    "range": ("f [Hz]\n100\n", 'Did you mean "100 kHz"?'),
    "thousands": ('a,d_km\nx,"1,609"\ny,0.5\n', '"1,609" is ambiguous'),
    "no other number": ("a;d_km\nx;1,609\n", '"1,609" is ambiguous'),
    "german thousands": ("a;d_km\nx;1.609\ny;0,5\n", '"1.609" is ambiguous'),
    "unquoted comma": ("a,d_km\nx,1,5\n", 'row 2: "x,1,5" has 3 cells'),
    "shifted": ("d_km,note\n1,609,\n5,x\n", "row 2: it has more cells"),
    "open quote": ('d_km,a\n1,"x\n2,y\n', "row 2: it is not valid CSV"),
    "no unit": ("distance\n500\n600\n", 'Name the column "distance [km]"'),
    "some units": ("distance\n500 km\n600\n", 'row 3, column "distance": "600" has no unit'),
    "wrong unit": ("f [km]\n5\n", '"km" is not a unit of frequency'),
    "two units": ("d [km]\nmi\n5\n", '"mi" is not a number'),
    "twice": ("d_km,distance_m\n1,2000\n", 'also in column "d_km"'),
    "misspelt": ("alpha,distnace [km]\n1,5\n", "looks like distance"),
    "misspelt alone": ("distnace [km]\n5\n", "meant as distance?"),
    "bad suffix": ("alpha,f_mHz\n1,5\n", "looks like frequency"),
    "misspelt ground": ("alpha,ground type\n1,sea\n", "looks like ground"),
    "unknown ground": ("ground\nsea\nlnad\n", 'row 3, column "ground": "lnad" is not a known'),
    "contradiction": ("ground,sigma\nsea,4\n", '"sea" has sigma = 5, not 4'),
    "total": ("a,d_km\nx,5\ny,6\nTotal,11\n", 'row 4: "Total" looks like a summary'),
    "a spaced cell missing": ("a f_khz d_km\nx 24 5\ny 60\n", 'row 3: "y 60" has 2 cells'),
    "a gap between tabs": ("a\tf_khz\td_km\nRoute 66\t\t5\n", '"f_khz": the cell is empty'),
    "a spaced name": ("a f_khz d_km\nRoute 66 24 5\n", "has 4 cells, the header 3"),
    "some spaced units": ("# a sigma alpha\n# mS/m\nx 5 1\n", 'row 2: "mS/m" has 1 cells'),
    "no header": ("1,2\n", "no header that names an axis"),
    "no rows": ("d_km\n\n", "no rows"),
    "empty": ("", "is empty"),
    "workbook": (b"PK\x03\x04\x14", "save the sheet as CSV"),
    "columns": ("d_km" + ",a" * 1000 + "\n5", "more columns than the limit"),
    "cells": ("d_km" + ",a" * 999 + "\n5" * 100_001, "more cells than the limit"),
    "many": ("d_km\n" + "x\n" * 1000, "and 950 more"),
}


@pytest.mark.parametrize(("content", "cause"), BROKEN.values(), ids=BROKEN)
def test_a_broken_file_is_named_with_the_cause(fault, tmp_path, content, cause):
    message = fault(content)
    assert message.startswith(str(tmp_path / "p.csv"))
    assert cause in message


def test_ordinary_labels_are_not_taken_for_axes(read):
    header = "alpha,path,ref,weight,f_id,elevation [m],frequency band,label height [m]"
    assert list(read(f"{header}\n1,2,3,4,5,6,LF,8").values) == ["alpha"]


def test_too_many_rows_are_refused_in_little_memory(write, fault):
    path = write("p.csv", "d_km\n" + "15\n" * (MAX_CSV_ROWS + 1))
    tracemalloc.start()
    message = fault(path)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert "more rows than the limit, 5,000,000" in message
    assert peak < 10e6


@given(
    st.lists(
        st.tuples(st.text('ab ,;\t"\né', max_size=6), st.integers(0, 10**8)), min_size=1, max_size=5
    ),
    st.sampled_from(",;\t"),
    st.sampled_from(".,"),
    st.sampled_from([" mi", ""]),
)
def test_what_a_csv_writer_saves_is_read_back(
    tmp_path_factory, models, table, delimiter, mark, suffix
):
    text = io.StringIO()
    lines = [(name, f"{n // 10**4}{mark}{n % 10**4:04}{suffix}") for name, n in table]
    csv.writer(text, delimiter=delimiter).writerows([("name", "d [mi]"), *lines])
    path = tmp_path_factory.getbasetemp() / "written.csv"
    path.write_bytes(text.getvalue().encode())
    rows = read_table(path, models["cutback"])
    assert [cell.strip() for cell in rows.cells[0]] == [name.strip() for name, _ in table]
    metres = [float(Fraction(n, 10**4) * Fraction("1609.344")) for _, n in table]
    assert rows.values["distance"].tolist() == metres
