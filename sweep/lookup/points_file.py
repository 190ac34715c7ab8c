"""`sweep lookup`: a CSV file of points, written out again with the store's values beside them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep.config.model_names import model_names
from sweep.config.problems import shown
from sweep.config.sheets.rows import Rows, read_table
from sweep.core.formatting import counted
from sweep.errors import InputError
from sweep.lookup.forms import Values
from sweep.lookup.interpolator import Interpolator
from sweep.lookup.locator import Mask, Wording
from sweep.views.csv_cells import number_cells, text_cells

_ROWS_PER_PIECE = 2**14
_MOST_NAMED = 30


def look_up_file(
    interpolator: Interpolator,
    path: Path,
    transmitter: tuple[float, float] | None = None,
    encoding: str | None = None,
) -> tuple[Rows, Values, list[str]]:
    """The file's rows, the outputs there, and remarks on unused columns and on NaN."""
    locator = interpolator.locator
    model = locator.spec.model
    rows = read_table(
        path,
        model,
        presets=locator.presets,
        transmitter=transmitter,
        encoding=encoding,
        check_range=interpolator.outside == "error",
        fixed=locator.single_values,
    )
    quantities = model_names(model).quantities
    wording = Wording(
        lambda row: f"row {rows.line_numbers[row]}",
        lambda name, value: quantities[name].format(value),
        rows.names,
        "--outside nan",
    )
    given = {name: _unguarded(v, locator.spec.axes.get(name)) for name, v in rows.values.items()}
    try:
        values, outside = interpolator(given, len(rows.line_numbers), wording)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return rows, values, [*_unused_columns(rows, values), *_nan_warnings(rows, values, outside)]


def _unguarded(values: NDArray[Any], stored: NDArray[Any] | None) -> NDArray[Any]:
    """An export puts an apostrophe before a text such as -x. It still means that text."""
    if stored is None or stored.dtype != object:
        return values
    texts = set(stored.tolist())
    meant = {f"'{text}": text for text in texts if f"'{text}" not in texts}
    return np.array([meant.get(text, text) for text in values.tolist()], object)


def csv_pieces(rows: Rows, values: Values) -> Iterator[str]:
    """The input's columns and then the values, with the input's delimiter and decimal mark."""
    only_column = ";" if rows.decimal_comma else ","  # such a file shows no delimiter
    delimiter = rows.delimiter if len(rows.header) > 1 else only_column
    header = [*_set_apart(rows.header, values), *values]
    yield delimiter.join(text_cells(header, delimiter)) + "\n"
    for start in range(0, len(rows.line_numbers), _ROWS_PER_PIECE):
        piece = slice(start, start + _ROWS_PER_PIECE)
        columns = [text_cells(cells[piece], delimiter) for cells in rows.cells]
        for array in values.values():
            numbers = number_cells(array[piece])
            if rows.decimal_comma and delimiter != ",":
                numbers = [number.replace(".", ",") for number in numbers]
            columns.append(numbers)
        yield "\n".join(map(delimiter.join, zip(*columns, strict=True))) + "\n"


def _unused_columns(rows: Rows, results: Iterable[str]) -> Iterator[str]:
    used, outputs = set(rows.positions.values()), set(map(_without_unit, results))
    names = [
        shown(header.strip())
        for position, header in enumerate(rows.header)
        if position not in used and _without_unit(header) not in outputs
    ]
    if names:
        more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
        listed = ", ".join(names[:_MOST_NAMED])
        yield f"note: kept as labels, which change no value: {listed}{more}."


def _nan_warnings(rows: Rows, values: Values, outside: Mask) -> Iterator[str]:
    gaps = np.isnan([*values.values()]).any(axis=0) & ~outside
    for mask, cause in (
        (outside, "the store does not hold that point"),
        (gaps, "a grid point there has no value, or a magnitude too small for its number type"),
    ):
        if len(found := np.flatnonzero(mask)):
            first = rows.line_numbers[found[0]]
            yield f"warning: NaN in {counted(len(found), 'row')}, first in row {first}: {cause}."


def _set_apart(header: Sequence[str], results: Iterable[str]) -> list[str]:
    """A column that is named like a result, as an export's are, becomes `input_…`."""
    results = set(map(_without_unit, results))
    taken = results | set(map(_without_unit, header))
    names = []
    for name in header:
        if _without_unit(name) in results:
            while _without_unit(name) in taken:
                name = f"input_{name.strip()}"
            taken.add(_without_unit(name))
        names.append(name)
    return names


def _without_unit(header: str) -> str:
    return re.split(r"[\[(]", header)[0].strip().casefold()
