"""The cells of a CSV file, such that a spreadsheet runs none of them."""

import re
import unicodedata
from typing import Any

import numpy as np
from numpy.typing import NDArray

_FORMULA = re.compile(r"[\t\r\n]|[\s\ufeff]*[=+\-@]")
_NUMBER = re.compile(r" *[-+]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][-+]?[0-9]+)? *")
# Any of these may be the delimiter of the spreadsheet that opens the file.
_NEEDS_QUOTES = re.compile(r'[,;\t|"\r\n]')


def text_cell(text: str, delimiter: str = ",") -> str:
    """An apostrophe goes before what would start a formula. A signed number stays a number."""
    if _NUMBER.fullmatch(text):
        return f'"{text}"' if delimiter in text else text
    if _FORMULA.match(text if text.isascii() else unicodedata.normalize("NFKC", text)):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def number_cells(values: NDArray[Any]) -> list[str]:
    """The fewest digits that read back as the same number."""
    if values.dtype == np.float32:
        cells: list[str] = values.astype(str).tolist()
    else:
        cells = list(map(repr, values.tolist()))
    for row in np.flatnonzero(np.isnan(values)).tolist():
        cells[row] = "NaN"
    return cells
