"""A store as CSV: a row for each point, the last dimension running fastest."""

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sweep.core.arrays import IndexArray, Region, slabs
from sweep.core.spec import Dimension, Spec
from sweep.store.reader import Store
from sweep.views.csv_cells import number_cells, number_lines, text_cells

# Rows run across chunks, so a larger slab reads each chunk less often. Text takes far more room.
_SLAB_VALUES = 2**24
_PIECE_POINTS = 2**13


class _Column(NamedTuple):
    name: str
    unit: str
    values: NDArray[Any]


def write_csv(store: Store, indices: Sequence[IndexArray], path: Path) -> None:
    spec = store.spec
    columns = [_columns(spec, dimension) for dimension in spec.dimensions]
    units = [(column.name, column.unit) for column in itertools.chain(*columns)]
    units += [(name, spec.model.outputs[name].unit) for name in spec.output.variables]
    header = [f"{name} [{unit}]" if unit else name for name, unit in units]
    slab_points = _SLAB_VALUES // len(spec.output.variables)
    with path.open("wb") as file:
        file.write(",".join(text_cells(header)).encode() + b"\n")
        for slab in slabs(tuple(map(len, indices)), slab_points):
            part = [index[span] for index, span in zip(indices, slab, strict=True)]
            arrays = [store.read(name, part) for name in spec.output.variables]
            file.writelines(_pieces(columns, part, arrays))
            del arrays  # before the next slab is read


def _columns(spec: Spec, dimension: Dimension) -> list[_Column]:
    name, axes = dimension.name, spec.model.axes
    is_numbered = name not in dimension.coordinates and name not in dimension.labels
    return [
        *([_Column(name, "", np.arange(len(dimension)))] if is_numbered else []),
        *(_Column(key, "", np.array(texts, object)) for key, texts in dimension.labels.items()),
        *(_Column(key, extra.unit, extra.values) for key, extra in dimension.extras.items()),
        *(_Column(key, axes[key].unit, values) for key, values in dimension.coordinates.items()),
    ]


def _pieces(
    columns: Sequence[Sequence[_Column]],
    indices: Sequence[IndexArray],
    arrays: Sequence[NDArray[Any]],
) -> Iterator[bytes]:
    """A row is three texts: the cells of the outer dimensions, of the inner ones, and the outputs.

    Only the last is made for each row; the others are repeated by reference.
    """

    @lru_cache(maxsize=2 * len(indices))
    def along(position: int, start: int, stop: int) -> list[bytes]:
        return _cells(columns[position], indices[position][start:stop])

    def crossed(region: Region, positions: range) -> list[bytes]:
        cells = (along(i, region[i].start, region[i].stop) for i in positions)
        return list(map(b"".join, itertools.product(*cells)))

    for piece in slabs(arrays[0].shape, _PIECE_POINTS):
        shape = arrays[0][piece].shape
        split = min(range(len(shape)), key=lambda i: math.prod(shape[:i]) + math.prod(shape[i:]))
        outer, inner = crossed(piece, range(split)), crossed(piece, range(split, len(shape)))
        texts = [b""] * (3 * math.prod(shape))
        texts[0::3] = np.array(outer, object).repeat(len(inner)).tolist()
        texts[1::3] = inner * len(outer)
        texts[2::3] = number_lines([array[piece] for array in arrays])
        yield b"".join(texts)


def _cells(columns: Sequence[_Column], index: IndexArray) -> list[bytes]:
    """The cells of these places along a dimension, each followed by a comma."""
    texts = [
        text_cells(values.tolist()) if values.dtype == object else number_cells(values)
        for values in (column.values[index] for column in columns)
    ]
    return list(map(str.encode, map(",".join, zip(*texts, [""] * len(index), strict=True))))
