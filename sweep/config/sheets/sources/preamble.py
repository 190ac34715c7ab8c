"""Finds a table's header below any titles, notes and comments."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from sweep.config.limits import MAX_CSV_COLUMNS
from sweep.config.problems import shown
from sweep.config.sheets.coordinates import read_coordinate_heading
from sweep.config.sheets.headers.headings import Headings, bare_unit, model_header
from sweep.config.sheets.headers.resemblance import Resemblance, reads
from sweep.config.values.presets import Presets
from sweep.config.values.quantity import Quantity

HEADER_WITHIN = 200  # lines

_NUMBER = re.compile(
    r"\s*[-+]?\.?[0-9][0-9.,eEdD+-]*+(/[0-9]+)?(\s*(?:[^\W\d]|[/°])[\w/^·-]{0,6})?\s*"
)
_ANGLE = re.compile(r"\s*['NSEW+-]* ?[0-9]")

_Test = Callable[[str], object]


class Header(NamedTuple):
    line: int
    delimiter: str
    cells: list[str]
    names: int  # how many cells name something; the other known ones are bare units
    tests: dict[int, _Test]  # by position: whether a cell can be a value there
    doubts: int  # a comment, or a line with a number in it, is less likely to be the header

    def is_above(self, cells: list[str]) -> bool:
        """Whether `cells` are values for this header."""
        if len(cells) <= max(self.tests):
            return False
        return all(test(cells[position]) for position, test in self.tests.items())


def find_header(
    record: Callable[[int, str], list[str]], lines: int, delimiters: str, headings: Headings
) -> tuple[Header | None, bool]:
    """The last line that names an axis before the first line with values below those names.

    `record` splits the line of an index at a delimiter. The flag says whether values follow.
    """
    header = None
    for index in range(lines):
        if header and header.is_above(record(index, header.delimiter)):
            return header, True
        readings = (as_header(record(index, d), index + 1, d, headings) for d in delimiters)
        best = max(filter(None, readings), key=lambda h: (h.names, len(h.cells)), default=None)
        if best and (header is None or _replaces(best, header)):
            header = best
    return header, False


def _replaces(later: Header, earlier: Header) -> bool:
    if earlier.names and not later.names:  # a row of units, unless it stands below a title
        return sum(bool(cell.strip()) for cell in earlier.cells) < len(later.tests)
    return later.doubts <= earlier.doubts


def as_header(cells: list[str], line: int, delimiter: str, headings: Headings) -> Header | None:
    cells = cells[: MAX_CSV_COLUMNS + 1]
    # From the surest test to the least sure: a column of an option may turn out to be a label.
    ranks: list[dict[int, _Test]] = [{}, {}, {}, {}]
    names = 0
    for position, cell in enumerate(cells):
        if heading := headings.read(cell):
            named, names = heading.named, names + 1
            is_sure = named.name in headings.model.axes and not headings.names.is_option(named)
            if isinstance(named, Quantity) and named.axis.type is not str:
                ranks[0 if is_sure else 2][position] = _NUMBER.fullmatch
            else:
                ranks[3][position] = _text_test(named)
        elif headings.model.geodesic and read_coordinate_heading(cell):
            ranks[1][position], names = _ANGLE.match, names + 1
        elif len(unit := bare_unit(cell)) > 1 and headings.having_unit(unit):
            ranks[1][position] = _NUMBER.fullmatch
    if not (tests := next(filter(None, ranks), None)):
        return None
    doubts = 2 * any(map(_NUMBER.fullmatch, cells)) + cells[0].startswith("# ")
    # With one column, a comma in a cell can only belong to its number.
    return Header(line, delimiter if len(cells) > 1 else "\t", cells, names, tests, doubts)


def _text_test(named: Presets | Quantity) -> _Test:
    if isinstance(named, Presets):
        return named.find
    return lambda cell: cell.strip() and reads(named, cell.strip())


def no_header(lines: Sequence[str], source: object, headings: Headings) -> str:
    model = headings.model
    name = (model.required_axes or tuple(model.axes))[-1]
    example = model_header(headings.names.quantities[name])
    first = next((line.strip() for line in lines if line.strip()), None)
    if first is None:
        return f"{source} is empty. It needs a header, such as {example}, and a row for each case"
    resemblance = Resemblance(headings)
    guesses = (
        f" Is {shown(cell.strip())} meant as {named.name}?"
        for cell in re.split(r"[,;\t|]|  +", first)[:MAX_CSV_COLUMNS]
        if (named := resemblance.of_header(cell))
    )
    return (
        f"{source} has no header that names an axis; it starts with {shown(first)}."
        f"{next(guesses, '')} Name columns as in {example}, with commas, semicolons, tabs or"
        " spaces between them"
    )
