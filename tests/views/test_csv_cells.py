import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sweep.views.csv_cells import number_cells, number_lines, text_cell, text_cells
from tests.lookup.support import csv_rows


@pytest.mark.parametrize(
    "text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t1", "\r=1", "  =1", "＝1", "-1e5x", "-"]
)
def test_formulas_are_guarded(text):
    assert csv_rows(f"a\n{text_cell(text)}\n") == [{"a": f"'{text}"}]


@pytest.mark.parametrize("text", ["-12.5", "+3", "-1e-5", "-.5", "a=b", "land", ""])
def test_numbers_and_plain_text_are_left_alone(text):
    assert text_cell(text) == text


@given(st.text(alphabet='=+-@ ,;"\n\t1a.'))
def test_any_text_stays_one_cell(text):
    (row,) = csv_rows(f"a,b\n{text_cell(text)},end\n")
    assert row["b"] == "end"
    assert row["a"] in (text, f"'{text}")
    assert not row["a"].lstrip().startswith(("=", "@"))


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@given(values=st.lists(st.floats(width=32)))
def test_numbers_read_back_exactly(values, dtype):
    array = np.array(values, dtype) / dtype(3)
    np.testing.assert_array_equal(np.array([*map(float, number_cells(array))], dtype), array)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_any_bits_read_back_from_lines(dtype):
    numbers = np.frombuffer(np.random.default_rng(5).bytes(480_000), dtype).reshape(3, -1).copy()
    numbers[:, :2] = [[np.inf, -0.0], [np.nan, 0], [-np.inf, 1e-45]]
    read = np.array([[*map(float, line.split(b","))] for line in number_lines(numbers)], dtype).T
    known = ~np.isnan(numbers)
    assert np.isnan(read[~known]).all()
    assert read[known].tobytes() == numbers[known].tobytes()


@given(
    st.lists(st.text(alphabet='=+-@＝ ,;"\n\t\x001a.é', max_size=3), max_size=4),
    st.sampled_from(",;\t"),
)
def test_a_column_is_guarded_like_its_cells(texts, delimiter):
    assert list(text_cells(texts, delimiter)) == [text_cell(text, delimiter) for text in texts]
