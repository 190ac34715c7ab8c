"""A case list as the store's `case` dimension, with its other columns as labels."""

import re
from typing import get_args

from sweep.config.sheets.headers import read_heading
from sweep.config.sheets.rows import Rows
from sweep.core.spec import REDUCED_AXES, Dimension, Variable

_MAX_KEY_LENGTH = 60
# A key becomes a folder's name, and Windows keeps these for its devices.
_DEVICES = ("con", "prn", "aux", "nul", *(f"{p}{n}" for p in ("com", "lpt") for n in range(10)))
_RESERVED = {"case", *REDUCED_AXES, *get_args(Variable), *_DEVICES}


def case_dimension(rows: Rows) -> Dimension:
    labels = {} if rows.grounds is None else {"ground": rows.grounds}
    for position, (header, cells) in enumerate(zip(rows.header, rows.cells, strict=True), start=1):
        if not read_heading(header):
            key = stem = _label_key(header) or f"column_{position}"
            copy = 1
            while key in labels:
                copy += 1
                key = f"{stem}_{copy}"
            labels[key] = tuple(map(str.strip, cells))
    return Dimension("case", rows.values, labels)


def _label_key(header: str) -> str:
    """A lower-case ASCII identifier that no axis, dimension or variable has."""
    if not header.isascii():
        from anyascii import anyascii

        header = anyascii(header)
    key = re.sub(r"[^a-z0-9]+", "_", header.lower())[:_MAX_KEY_LENGTH].strip("_")
    if key[:1].isdigit() or key in _RESERVED or read_heading(key):
        return f"label_{key}"
    return key
