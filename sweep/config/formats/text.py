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
_NOT_CHARACTER_SETS = ("idna", "punycode", "raw-unicode-escape", "unicode-escape", "utf-7")
_ALPHABETS = ["cp1251", "cp1253", "cp1255", "cp1256"]
_DOUBLE_BYTE = ["cp932", "gbk", "cp949", "cp950"]
_DEGREE_SIGNS = {page: "°".encode(page) for page in ("cp932", "gbk", "cp949")}
# σ, ε or α alone as a key or a column's name, in the Greek code page.
_GREEK_KEY = re.compile(rb"(?m)(?:^|[,;\t{])[ \"']*[\xf3\xe5\xe1]2?[ \"']*(?:[=:\[(,;\t_]|\r?$)")


@contextmanager
def open_text(
    path: Path, max_bytes: int, encoding: str | None = None, setting: str = ""
) -> Iterator[TextIO]:
    """The file as seekable text, with every kind of line end read as a newline.

    `encoding` replaces the guess, but not a byte-order mark. `setting` is how users give it.
    """
    stated = None if encoding is None else _known_encoding(encoding)
    try:
        with path.open("rb") as file:
            # A pipe cannot be read twice, and a device may never end.
            data = file if path.is_file() else _buffered(file, max_bytes)
            if data.seek(0, io.SEEK_END) > max_bytes:
                raise InputError(
                    f"{path} is too large: the limit is {max_bytes // 2**20:,} MiB. Check that it"
                    " is the right file, or split it"
                )
            found = _encoding(data, path, stated, setting)
            data.seek(0)
            with io.TextIOWrapper(data, found) as text:
                yield text
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the path") from None
    except IsADirectoryError:
        raise InputError(f"{path} is a folder. Name a file") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror or error}") from None
    except UnicodeError:
        if stated:
            raise InputError(f"{path} is not in the encoding {encoding}. Name another") from None
        raise InputError(f"{path} has bytes that are not text. Save it as UTF-8") from None


def _known_encoding(name: str) -> str:
    try:
        found = codecs.lookup(name.strip()).name
        if found not in _NOT_CHARACTER_SETS and "0".encode(found):
            return found
    except (LookupError, ValueError):
        pass
    raise InputError(
        f"{shown(name)} is not a known encoding. Use one such as utf-8, cp1252, gbk or shift_jis"
    )


def _buffered(file: BinaryIO, max_bytes: int) -> BinaryIO:
    data = io.BytesIO()
    while data.tell() <= max_bytes and (block := file.read(_BLOCK)):
        data.write(block)
    return data


def _encoding(data: BinaryIO, path: Path, stated: str | None, setting: str) -> str:
    data.seek(0)
    head = data.read(4096)
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    if stated and not head.startswith(_NOT_TEXT):
        return stated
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
            "note: %s is not UTF-8, and was read as %s. If names look wrong, save it as UTF-8%s.",
            path,
            encoding,
            f", or set {setting}" if setting else "",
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
    if page := _east_asian_page(sample):
        return page
    # Latin scripts seldom have four accented letters in a row.
    if runs := re.findall(rb"[\x80-\xff]{4,}", sample)[:1000]:
        from charset_normalizer import from_bytes

        pages = _ALPHABETS if _is_alphabet(runs) else _ALPHABETS + _DOUBLE_BYTE
        lines = b"\n".join(line for line in sample.splitlines() if not line.isascii())
        if best := from_bytes(lines, cp_isolation=pages).best():
            return best.encoding
    return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", sample) else "cp1252"


def _east_asian_page(sample: bytes) -> str | None:
    """A page in which all the text is everyday characters. Statistics fail on a few names."""
    whole = sample.splitlines()[: -1 if len(sample) >= _BLOCK else None]
    lines = b"\n".join([line for line in whole if not line.isascii()][:1000])
    for page, degree in _DEGREE_SIGNS.items():
        if re.search(rb"[0-9]" + degree, lines) and _decodes(lines, page, r"(?s).*"):
            return page
    # Shift-JIS starts its kana and common kanji with bytes that are punctuation in the West.
    if re.search(rb"(?:[\x82\x83\x88-\x98][\x40-\xfc]){2}", lines) and _decodes(
        lines, "cp932", r"[\x00-\x7f\u3000-\u30ff\u4e00-\u9fff\uff00-\uff5e°-ω]*"
    ):
        return "cp932"
    runs = re.findall(rb"[\x80-\xff]{4,}", lines)
    if runs and not _is_alphabet(runs):
        # Hangul fills only the first part of the codes that Chinese uses.
        if _decodes(lines, "euc_kr", r"[\x00-\x7f\uac00-\ud7a3°-ω]*"):
            return "cp949"
        if _decodes(lines, "gb2312", r"[^\u3040-\u30ff\u0400-\u04ff]*"):
            return "gbk"
    return None


def _decodes(data: bytes, encoding: str, pattern: str) -> bool:
    try:
        return re.fullmatch(pattern, data.decode(encoding)) is not None
    except UnicodeDecodeError:
        return False


def _is_alphabet(runs: list[bytes]) -> bool:
    """Pairs of bytes, misread as single letters, mix capitals and small letters at random."""
    words = [run.decode("cp1251", "replace") for run in runs]
    return all(word[1:].islower() or word.isupper() for word in words)
