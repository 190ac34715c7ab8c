"""`sweep export`: a store, or a part of one, as a netCDF or CSV file."""

import math
import shutil
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from sweep.core.formatting import byte_size
from sweep.errors import InputError, SweepError
from sweep.store.reader import Store
from sweep.views.output_file import whole_file
from sweep.views.selection import parse_selection

_FORMATS = {".nc": "netCDF", ".nc4": "netCDF", ".csv": "CSV"}
_LEAST_CSV_CELL_BYTES = 2


def export_store(store: Store, path: Path, selection: Sequence[str] = ()) -> int:
    """Write the format that the suffix of `path` names, and return the number of points."""
    spec = store.spec
    kind = _FORMATS.get(path.suffix.lower())
    if kind is None:
        raise InputError(f"{path} names no format. End it in .nc for netCDF, or in .csv for CSV.")
    chosen = parse_selection(spec, selection)
    indices = [chosen.get(name, np.arange(size)) for name, size in spec.sizes.items()]
    points = math.prod(map(len, indices))
    with whole_file(path) as draft:
        if kind == "CSV":
            from sweep.export.csv_file import write_csv

            cells = len(spec.axes) + len(spec.output.variables)
            _require_room(path, draft, points * cells * _LEAST_CSV_CELL_BYTES)
            write_csv(store, indices, draft)
        else:
            from sweep.export.netcdf import write_netcdf

            point_bytes = len(spec.output.variables) * np.dtype(spec.output.dtype).itemsize
            _require_room(path, draft, points * point_bytes)
            write_netcdf(store, indices, draft, selection)
    return points


def _require_room(path: Path, draft: Path, needed: int) -> None:
    """Some network and FUSE file systems report no size, or none at all: only writing tells."""
    try:
        total, _, free = shutil.disk_usage(draft.parent)
    except OSError:
        return
    if total and needed > free:
        raise SweepError(
            f"{path} would take at least {byte_size(needed)}, and its disk has {byte_size(free)} "
            "free. Export a part with --select, or write to another disk."
        )
