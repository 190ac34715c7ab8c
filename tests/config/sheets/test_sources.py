"""Workbooks, DataFrames, `numpy.savetxt` and encodings."""

import io
import re
import zipfile
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook

from sweep.config.sheets import sheet
from sweep.config.sheets.sources import workbook

SHEET = "xl/worksheets/sheet1.xml"


def saved(*rows, others=()):
    book, data = Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for title in others:
        book.create_sheet(title).append(["alpha"])
    book.active = len(others)
    book.save(data)
    return data.getvalue()


def edited(data, old, new):
    result = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as source,
        zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED) as target,
    ):
        assert re.search(old, source.read(SHEET))
        for name in source.namelist():
            part = source.read(name)
            target.writestr(name, re.sub(old, new, part) if name == SHEET else part)
    return result.getvalue()


def test_the_first_sheet_is_read_like_a_csv_file(read, caplog):
    rows = read(
        saved(
            ["Survey"],
            [],
            [None, "date", "sigma", "distance"],
            [None, None, "mS/m", "km"],
            [None, datetime(2024, 3, 1), 18, 1.609, "checked"],
            [],
            [None, True, "5 S/m", "850"],
            others=["Notes"],
        )
    )
    assert [v.tolist() for v in rows.values.values()] == [[0.018, 5], [1609, 850e3]]
    assert (rows.cells[0], rows.cells[3]) == (("2024-03-01", "TRUE"), ("checked", ""))
    assert list(rows.line_numbers) == [5, 7]
    assert "has 2 sheets" in caplog.text


def test_a_formula_needs_its_result(values, fault):
    data = saved(["d_km"], [5], ["=A2*2"], [7])
    assert 'row 3, column "d_km": "=A2*2" is not a number' in fault(data)
    assert values(edited(data, rb"<v ?/>|<v></v>", b"<v>10</v>")) == {"distance": [5e3, 10e3, 7e3]}


def test_text_in_a_workbook_may_group_thousands(fault):
    message = fault(saved(["id", "d_km"], ["1.001", 1.609], ["1.002", "1.800"]))
    assert message.endswith(
        '"1.800" is text, and its point may group thousands. Store it as a number'
    )


def test_a_wrong_statement_of_size_loses_no_row(values):
    data = edited(saved(["d_km"], [5], [6]), rb'ref="A1:A3"', b'ref="A1:A2"')
    assert values(data) == {"distance": [5e3, 6e3]}


def test_a_workbook_has_the_limits_of_a_csv_file(fault, monkeypatch):
    data = saved(["d_km", "note"], *[[5, "x" * 3000]] * 20)
    padded = edited(data, b"<sheetData>", b" " * 20 * 2**20 + b"<sheetData>")
    assert "over 100 times its size" in fault(padded)
    assert "more columns than the limit" in fault(saved(["d_km", *"a" * 1000], [5]))
    monkeypatch.setattr(sheet, "MAX_CSV_ROWS", 1000)
    assert "more rows than the limit" in fault(edited(data, b'row r="21"', b'row r="999999999"'))
    monkeypatch.setattr(workbook, "MAX_CSV_BYTES", len(data))
    assert "unpacks to more than the limit" in fault(data)
    monkeypatch.setattr(workbook, "MAX_CSV_BYTES", len(data) - 1)
    assert "is more than the limit" in fault(data)


def test_a_damaged_workbook_is_named(fault):
    data = saved(["d_km"], [5])
    for damaged in (data[:-30], edited(data, b"</sheetData>", b""), edited(data, b">5<", b">x<")):
        assert "is not a readable .xlsx workbook" in fault(damaged)
    assert "is empty" in fault(saved())


def test_a_data_frame(read):
    frame = pd.DataFrame(
        {
            "sigma": np.array([0.018, 5], np.float32),
            "d_km": [0.1 + 0.2, 1.609],
            "hop": pd.array([1, 2], "Int64"),
            "pol": pd.Categorical(["V", "H"]),
            7: [None, "Total"],
        },
        index=pd.Index(["A", "B"], name="site"),
    )
    rows = read(frame)
    assert {name: v.tolist() for name, v in rows.values.items()} == {
        "sigma": [0.018, 5],
        "polarization": ["vertical", "horizontal"],
        "hop": [1, 2],
        "distance": [300.00000000000006, 1609],
    }
    assert (rows.header[0], rows.cells[0], rows.cells[-1]) == ("site", ("A", "B"), ("", "Total"))


def test_a_frame_may_have_a_level_of_units(values):
    frame = pd.DataFrame([[5, 1]], columns=pd.MultiIndex.from_tuples([("d", "km"), ("alpha", "")]))
    assert values(frame) == {"alpha": [1], "distance": [5e3]}


def test_a_gap_in_a_frame_is_refused(fault):
    message = fault(pd.DataFrame({"d_km": [5, np.nan]}))
    assert message.startswith('the DataFrame: row 1, column "d_km": the cell is empty')
    assert "no rows" in fault(pd.DataFrame({"d_km": []}))


@pytest.mark.parametrize("delimiter", [" ", "\t", ","])
def test_what_numpy_saves(values, tmp_path, delimiter):
    header = "distance and frequency, by hop\n" + delimiter.join(["f_kHz", "d_km", "hop"])
    table = [[77.5, 1850, 1], [24, 920.25, 2]]
    np.savetxt(tmp_path / "p.txt", table, delimiter=delimiter, header=header, footer="the end")
    found = values(tmp_path / "p.txt")
    assert found == {"hop": [1, 2], "frequency": [77500, 24000], "distance": [1850e3, 920250]}


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("gbk", ["商丘", "蒲城", "乌鲁木齐"]),
        ("cp949", ["서울", "부산", "포항"]),
        ("cp932", ["東京", "おおたかどや山"]),
        ("cp932", ["佐賀", "福島"]),
        *((page, ["50°30′N"]) for page in ("gbk", "cp949", "cp932")),
        ("cp1251", ["Москва", "Новосибирск"]),
        ("cp1252", ["“Zürich”", "Besançon – Genève"]),
    ],
)
def test_a_code_page_is_guessed_from_a_few_names(read, encoding, names):
    text = "name,d_km\n" + "".join(f"{name},5\n" for name in names)
    assert list(read(text.encode(encoding)).cells[0]) == names


def test_a_stated_encoding_replaces_the_guess(read, fault, caplog):
    text = "name,d_km\nŁódź,5\n"
    assert read(text.encode("cp1250"), encoding="Windows-1250").cells[0] == ("Łódź",)
    assert read(text.encode("utf-8-sig"), encoding="utf8").header[0] == "name"
    assert not caplog.text
    assert "is not in the encoding utf-8" in fault(text.encode("cp1250"), encoding="utf-8")
    for name in ("klingon", "hex", "rot13", "unicode_escape", "undefined", "\0"):
        assert "is not a known encoding" in fault(text, encoding=name)
