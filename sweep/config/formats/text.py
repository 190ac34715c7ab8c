"""Opens a text file, whichever way an editor or a spreadsheet encoded it."""

import codecs
import io
import locale
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TextIO

from sweep.config.problems import shown
from sweep.errors import InputError

_BLOCK = 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_NOT_TEXT = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"\x89HDF", b"PAR1")
_ALPHABETS = ["cp1251", "cp1253", "cp1255", "cp1256"]
_DOUBLE_BYTE = ["cp932", "gbk", "cp949", "cp950"]
# σ, ε or α alone as a key or a column's name, in the Greek code page.
_GREEK_KEY = re.compile(rb"(?m)(?:^|[,;\t{])[ \"']*[\xf3\xe5\xe1]2?[ \"']*(?:[=:\[(,;\t_]|\r?$)")


@contextmanager
def open_text(path: Path, max_bytes: int) -> Iterator[TextIO]:
    """The file as seekable text, with every kind of line end read as a newline."""
    try:
        with path.open("rb") as file:
            # A pipe cannot be read twice, and a device may never end.
            data = file if path.is_file() else _buffered(file, max_bytes)
            if data.seek(0, io.SEEK_END) > max_bytes:
                raise InputError(
                    f"{path} is too large: the limit is {max_bytes // 2**20:,} MiB. Check that it"
                    " is the right file, or split it"
                )
            encoding = _encoding(data, path)
            data.seek(0)
            with io.TextIOWrapper(data, encoding) as text:
                yield text
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the path") from None
    except IsADirectoryError:
        raise InputError(f"{path} is a folder. Name a file") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror or error}") from None
    except UnicodeError:
        raise InputError(f"{path} has bytes that are not text. Save it as UTF-8") from None


def _buffered(file: BinaryIO, max_bytes: int) -> BinaryIO:
    data = io.BytesIO()
    while data.tell() <= max_bytes and (block := file.read(_BLOCK)):
        data.write(block)
    return data


def _encoding(data: BinaryIO, path: Path) -> str:
    data.seek(0)
    head = data.read(4096)
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    if even or odd or head.startswith(_NOT_TEXT):
        raise InputError(
            f"{path} is not a text file. From a spreadsheet, save the sheet as CSV; unpack an"
            " archive first"
        )
    data.seek(0)
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        while block := data.read(_BLOCK):
            decoder.decode(block)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        if _is_mostly_utf8(error.object):
            near = error.object[max(0, error.start - 30) : error.end + 10].decode(errors="replace")
            raise InputError(
                f"{path} is UTF-8 except for a stray byte in {shown(near)}. Retype that text"
            ) from None
        encoding = _code_page(error.object)
        logging.getLogger(__name__).warning(
            "note: %s is not UTF-8, and was read as %s. If names look wrong, save it as UTF-8.",
            path,
            encoding,
        )
        return encoding
    return "utf-8"


def _is_mostly_utf8(sample: bytes) -> bool:
    text = sample.decode(errors="replace")
    return len(re.findall(r"[^\x00-\x7f\ufffd]", text)) > 2 * text.count("\ufffd")


def _code_page(sample: bytes) -> str:
    """Numbers are the same in every code page; only names depend on this guess."""
    if (own := locale.getencoding()).startswith("cp"):  # on Windows, the likeliest by far
        return own
    if _GREEK_KEY.search(sample):
        return "cp1253"
    # Latin scripts seldom have four accented letters in a row.
    if runs := re.findall(rb"[\x80-\xff]{4,}", sample)[:1000]:
        from charset_normalizer import from_bytes

        # Pairs of bytes, misread as single letters, mix capitals and small letters at random.
        words = [run.decode("cp1251", "replace") for run in runs]
        is_alphabet = all(word[1:].islower() or word.isupper() for word in words)
        pages = _ALPHABETS if is_alphabet else _ALPHABETS + _DOUBLE_BYTE
        lines = b"\n".join(line for line in sample.splitlines() if not line.isascii())
        if best := from_bytes(lines, cp_isolation=pages).best():
            return best.encoding
    return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", sample) else "cp1252"
