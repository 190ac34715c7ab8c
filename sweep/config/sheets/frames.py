"""A pandas DataFrame as a sheet."""

import sys
from typing import Any

import numpy as np

from sweep.config.sheets.sheet import Sheet, check_size

FRAME = "the DataFrame"


def is_frame(value: object) -> bool:
    """Whoever has a DataFrame has imported pandas."""
    return isinstance(value, getattr(sys.modules.get("pandas"), "DataFrame", ()))


def read_frame(frame: Any) -> Sheet:
    """Its rows are numbered from 0. An index is a column too, unless it merely counts rows."""
    index = frame.index
    levels = [index.get_level_values(level) for level in range(index.nlevels)]
    levels = [level for level in levels if level.name is not None or level.dtype.kind not in "iu"]
    check_size(len(frame), len(levels) + frame.shape[1], FRAME)
    names = ["index" if level.name is None else level.name for level in levels]
    columns = [*levels, *(frame.iloc[:, position] for position in range(frame.shape[1]))]
    header = tuple(map(_header, [*names, *frame.columns]))
    return Sheet(header, tuple(map(_cells, columns)), range(len(frame)), ",")


def _header(name: object) -> str:
    """A second level of the columns holds units."""
    parts = list(map(_text, name if isinstance(name, tuple) else (name,))) or [""]
    first, *units = parts
    units = [unit.strip("[]() ") for unit in units if not unit.startswith("Unnamed:")]
    return " ".join([first, *(f"[{unit}]" for unit in units if unit)])


def _cells(column: Any) -> tuple[str, ...]:
    """Numbers get the fewest digits that read back the same, in their own precision."""
    if str(column.dtype).lower() in ("float16", "float32"):
        cells = list(map(str, column.to_numpy(str(column.dtype).lower(), na_value=np.nan)))
    else:
        cells = list(map(str if column.dtype.kind in "iuf" else _text, column.tolist()))
    for row in np.flatnonzero(np.asarray(column.isna())).tolist():
        cells[row] = ""
    return tuple(cells)


def _text(value: object) -> str:
    text = str(value)
    # Half a surrogate pair could not be stored.
    return text if text.isascii() else text.encode(errors="replace").decode()
