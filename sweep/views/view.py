"""A view: the one or two dimensions of a store that a picture shows, and where the rest stand."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep.core.arrays import FloatArray
from sweep.core.formatting import shown_unit
from sweep.core.quantities import Axis, Value
from sweep.core.spec import Dimension, Spec
from sweep.views import labels
from sweep.views.scales import is_logarithmic_axis

Indices = NDArray[np.intp]


def numeric_columns(dimension: Dimension) -> dict[str, NDArray[Any]]:
    """The numbers that can place a dimension's points on an axis."""
    columns = {
        **dimension.coordinates,
        **{k: extra.values for k, extra in dimension.extras.items()},
    }
    return {name: values for name, values in columns.items() if values.dtype.kind in "fi"}


@dataclass(frozen=True, eq=False)
class Track:
    """The points of one dimension that a picture shows, in the order in which it shows them."""

    spec: Spec
    dimension: Dimension
    axis: str | None  # the column that places them; None for texts, groups and cases by name
    indices: Indices
    selected: int  # how many there were before thinning

    @classmethod
    def of(cls, spec: Spec, dimension: Dimension, chosen: Indices, column: str = "") -> "Track":
        """In rising order of `column`, or of the dimension's own values, if those are numbers."""
        axis = column or dimension.name
        if (values := numeric_columns(dimension).get(axis)) is None:
            return cls(spec, dimension, None, chosen, len(chosen))
        order = np.argsort(values[chosen], kind="stable")
        return cls(spec, dimension, axis, chosen[order], len(chosen))

    def __len__(self) -> int:
        return len(self.indices)

    @property
    def name(self) -> str:
        return self.axis or self.dimension.name

    @property
    def declaration(self) -> Axis:
        return labels.declaration(self.spec, self.name)

    @property
    def title(self) -> str:
        return labels.title(self.spec, self.name)

    @property
    def label(self) -> str:
        return labels.axis_label(self.spec, self.name)

    @property
    def names(self) -> list[str]:
        """For a legend or for ticks."""
        if self.axis is None:
            return labels.row_names(self.spec, self.dimension, self.indices.tolist())
        values = numeric_columns(self.dimension)[self.axis][self.indices]
        return labels.value_names(self.declaration, values)

    @property
    def values(self) -> FloatArray:
        if self.axis is None:
            return np.arange(len(self), dtype=np.float64)
        return numeric_columns(self.dimension)[self.axis][self.indices].astype(np.float64)

    @property
    def positions(self) -> FloatArray:
        return self.in_shown_unit(self.values)

    def in_shown_unit(self, values: FloatArray) -> FloatArray:
        return values / shown_unit(self.declaration)[1]

    @property
    def is_continuous(self) -> bool:
        """Whether a line may join neighbours: cases that are alike in one column can differ."""
        return self.axis == self.dimension.name

    @property
    def is_logarithmic(self) -> bool:
        return is_logarithmic_axis(np.sort(self.values))

    def at(self, ranks: Indices) -> "Track":
        return replace(self, indices=self.indices[ranks])

    def thinned(self, most: int) -> "Track":
        """At most so many: every nth and the last, since an uneven stride shows as bands."""
        if len(self) <= most:
            return self
        last = len(self) - 1
        return self.at(np.append(np.arange(0, last, -(-last // (most - 1))), last))


@dataclass(frozen=True, eq=False)
class View:
    """Its arrays have a column for each point of `along`, and a row for each of `across`."""

    spec: Spec
    along: Track
    across: Track | None  # the curves, or the rows of a heat map
    held: Mapping[str, int]  # the index on every other dimension
    is_map: bool = False
    # In place of `across`, another column of `along`'s dimension: it sorts the points into
    # curves, or on a map gives them their vertical place.
    second_column: str | None = None

    @property
    def tracks(self) -> tuple[Track, ...]:
        return (self.along,) if self.across is None else (self.along, self.across)

    @property
    def shape(self) -> tuple[int, int]:
        return 1 if self.across is None else len(self.across), len(self.along)

    @property
    def indices(self) -> dict[str, Indices]:
        """For each dimension, in the store's order."""
        found = {name: np.array([index], np.intp) for name, index in self.held.items()}
        found |= {track.dimension.name: track.indices for track in self.tracks}
        return {name: found[name] for name in self.spec.sizes}

    @property
    def mesh(self) -> dict[str, NDArray[Any]]:
        """Each axis's values, shaped to broadcast to `shape`."""
        indices = self.indices
        return {
            axis: values[indices[dimension.name]].reshape(
                (1, -1) if dimension is self.along.dimension else (-1, 1)
            )
            for dimension in self.spec.dimensions
            for axis, values in dimension.coordinates.items()
        }

    @property
    def constants(self) -> dict[str, Value]:
        """The swept axes that have one value all over the picture."""
        return {axis: v.item(0) for axis, v in self.mesh.items() if (v == v.item(0)).all()}

    def arranged(self, block: NDArray[Any]) -> FloatArray:
        """What the store gives for `indices`, as rows and columns."""
        position = list(self.spec.sizes).index(self.along.dimension.name)
        return np.moveaxis(block, position, -1).reshape(self.shape).astype(np.float64)
