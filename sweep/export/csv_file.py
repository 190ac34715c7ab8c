"""A store as tidy CSV: a row for each point, the last dimension running fastest."""

import itertools
from collections.abc import Iterator, Sequence
from pathlib import Path

from sweep.core.arrays import Region, slabs
from sweep.core.spec import Dimension
from sweep.lookup.stencil import IndexArray
from sweep.models.propagation.domain import DOMAIN
from sweep.store.attributes import array_attributes
from sweep.store.reader import Store
from sweep.views.csv_cells import number_cells, text_cell

# Rows run across chunks, so a larger slab reads each chunk less often. Text takes far more room.
_SLAB_POINTS = 2**21
_PIECE_POINTS = 2**15


def write_csv(store: Store, indices: Sequence[IndexArray], path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join(map(text_cell, _header(store))) + "\n")
        for slab in slabs(tuple(map(len, indices)), _SLAB_POINTS):
            file.writelines(_pieces(store, _cut(indices, slab)))


def _header(store: Store) -> list[str]:
    names = []
    for dimension in store.spec.dimensions:
        names += ["case"] if dimension.name == "case" else []
        names += [*dimension.labels, *map(_with_unit, dimension.coordinates)]
    return [*names, *map(_with_unit, store.spec.output.variables)]


def _with_unit(name: str) -> str:
    unit = DOMAIN[name].unit if name in DOMAIN else array_attributes(name)["units"]
    return name if unit in ("", "1") else f"{name} [{unit}]"


def _pieces(store: Store, indices: Sequence[IndexArray]) -> Iterator[str]:
    arrays = [store.read(name, indices) for name in store.spec.output.variables]
    for piece in slabs(arrays[0].shape, _PIECE_POINTS):
        places = itertools.product(*map(_places, store.spec.dimensions, _cut(indices, piece)))
        columns = [map(",".join, places), *(number_cells(a[piece].ravel()) for a in arrays)]
        yield "\n".join(map(",".join, zip(*columns, strict=True))) + "\n"


def _places(dimension: Dimension, index: IndexArray) -> list[str]:
    """The cells, joined, of each of these places along a dimension."""
    columns = [number_cells(index)] if dimension.name == "case" else []
    columns += [
        [text_cell(texts[i]) for i in index.tolist()] for texts in dimension.labels.values()
    ]
    columns += [number_cells(values[index]) for values in dimension.coordinates.values()]
    return list(map(",".join, zip(*columns, strict=True)))


def _cut(indices: Sequence[IndexArray], region: Region) -> list[IndexArray]:
    return [index[span] for index, span in zip(indices, region, strict=True)]
