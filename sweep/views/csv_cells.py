"""The cells of a CSV file, such that a spreadsheet runs none of them."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np
import orjson
from numpy.typing import NDArray

_FORMULA = re.compile(r"[\t\r\n]|[\s\ufeff]*[=+\-@]")
_NUMBER = re.compile(r" *[-+]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][-+]?[0-9]+)? *")
# Any of these may be the delimiter of the spreadsheet that opens the file.
_NEEDS_QUOTES = re.compile(r'[,;\t|"\r\n]')
_SUSPECT = re.compile(r'[,;\t|"\r\n]|\0[^0-9A-Za-z\0]')


def text_cell(text: str, delimiter: str = ",") -> str:
    """An apostrophe goes before what would start a formula. A signed number stays a number."""
    if _NUMBER.fullmatch(text):
        return f'"{text}"' if delimiter in text else text
    if _FORMULA.match(text if text.isascii() else unicodedata.normalize("NFKC", text)):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def text_cells(texts: Sequence[str], delimiter: str = ",") -> Sequence[str]:
    """`text_cell` of each. Most columns need no change, and one search of the whole shows that."""
    if not _SUSPECT.search("\0" + "\0".join(texts)):
        return texts
    cells = {text: text_cell(text, delimiter) for text in set(texts)}
    return [cells[text] for text in texts]


def number_cells(values: NDArray[Any]) -> list[str]:
    """The fewest digits that read back as the same number."""
    return _joined(values).decode().split(",") if len(values) else []


def number_lines(columns: Sequence[NDArray[Any]]) -> list[bytes]:
    """A line of `number_cells`, with its line break, for each row of some columns of one type."""
    text = np.frombuffer(bytearray(_joined(np.stack(columns, axis=-1).ravel()) + b","), np.uint8)
    text[np.flatnonzero(text == ord(","))[len(columns) - 1 :: len(columns)]] = ord("\n")
    return text.tobytes().splitlines(keepends=True)


def _joined(values: NDArray[Any]) -> bytes:
    """orjson finds the digits many times faster than `repr`, but has only null for NaN and inf."""
    text = orjson.dumps(np.ascontiguousarray(values), option=orjson.OPT_SERIALIZE_NUMPY)[1:-1]
    odd = values[~np.isfinite(values)]
    if not len(odd):
        return text
    words = np.select([odd > 0, odd < 0], [b"inf", b"-inf"], b"NaN")
    return text.replace(b"null", b"%b") % tuple(words.tolist())
