"""Columns split by white space, as Fortran, MATLAB and `numpy.savetxt` write them."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice

from sweep.config.limits import MAX_CSV_COLUMNS
from sweep.config.problems import Problems, shown
from sweep.config.sheets.headers.headings import Headings
from sweep.config.sheets.sheet import is_unit_of
from sweep.config.sheets.sources.preamble import Header, as_header

_COMMENT = "#%!"
_CELL = re.compile(r'"([^"]*)"(?!\S)|(\S+)')
_NAME = re.compile(r'"([^"]*)"(?!\S)|(\S+(?:\s+(?:\[[^\[\]]{0,40}\]|\([^()]{0,40}\))(?!\S))?)')
_WIDE_GAP = re.compile(r"\s{2,}|\t")
_RULE = re.compile(r"[-=_ \t]*+")
_NUMBERED = re.compile(r"#[0-9]+\s")


def find_spaced_header(lines: list[str], headings: Headings, may_guess: bool) -> Header | None:
    """The line that names the most, among those that fit the first row of values.

    With `may_guess`, a line that fits no row will do, so that the rows' faults can be named.
    """
    candidates: list[Header] = []
    for number, line in enumerate(map(str.strip, lines), start=1):
        if line[:1] not in _COMMENT:
            fitting = [
                header
                for header in candidates
                if len(cells := _cells(line, len(header.cells))) == len(header.cells)
                and header.is_above(cells)
            ]
            if fitting:
                return max(fitting, key=lambda header: (header.names, header.line))
        readings = (as_header(names, number, " ", headings) for names in _names(line, headings))
        candidates += [h for h in readings if h and len(h.cells) > 1 and h.doubts < 2]
    likely = [h for h in candidates if may_guess and 2 * h.names > len(h.cells)]
    return max(likely, key=lambda header: (header.names, header.line), default=None)


def spaced_records(
    lines: Iterable[str], header: Header, headings: Headings, problems: Problems
) -> Iterator[tuple[int, list[str]]]:
    width = len(header.cells)
    starts_with_label = headings.read(header.cells[0]) is None
    for number, line in enumerate(
        map(str.strip, islice(lines, header.line, None)), header.line + 1
    ):
        if line[:1] in _COMMENT:
            if number == header.line + 1 and _holds_units(line.lstrip(_COMMENT), header, headings):
                line = line.lstrip(_COMMENT).strip()
            elif not (starts_with_label and _NUMBERED.match(line)):
                continue
        if _RULE.fullmatch(line) or line == "\x1a":
            continue
        if len(cells := _cells(line, width)) == width:
            yield number, cells
        elif header.cells not in _names(line, headings):
            # Padding the row would move its numbers into other columns.
            problems.add(
                f"row {number}",
                f"{shown(line)} has {len(cells)} cells, the header {width}. Fill every cell, and"
                " put quotes round any that holds a space",
            )


def _cells(line: str, width: int) -> list[str]:
    """Split at any space, or else, if that fits, only at two or more."""
    cells = (
        [quoted or bare for quoted, bare in _CELL.findall(line)] if '"' in line else line.split()
    )
    if len(cells) > width and len(wide := _WIDE_GAP.split(line)) == width:
        return wide
    return cells


def _names(line: str, headings: Headings) -> Iterator[list[str]]:
    """The ways to split a header, in which a unit belongs to the name before it."""
    line = line.lstrip(_COMMENT).strip()
    yield _WIDE_GAP.split(line, MAX_CSV_COLUMNS)
    words = [m[2] or m[1] for m in islice(_NAME.finditer(line), 2 * MAX_CSV_COLUMNS)]
    yield words
    joined: list[str] = []
    for word in words:
        if joined and headings.read(joined[-1]) and is_unit_of(joined[-1], word, headings):
            joined[-1] += f" {word}"
        else:
            joined.append(word)
    yield joined


def _holds_units(line: str, header: Header, headings: Headings) -> bool:
    words = line.split()[: MAX_CSV_COLUMNS + 1]
    if len(words) == len(header.cells):
        pairs = zip(header.cells, words, strict=True)
        return all(
            word.strip("[]()") in ("-", "1") or is_unit_of(name, word, headings)
            for name, word in pairs
            if headings.read(name)
        )
    units = (any(is_unit_of(name, word, headings) for name in header.cells) for word in words)
    return bool(words) and all(units)
