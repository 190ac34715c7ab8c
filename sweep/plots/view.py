"""A view: the one or two dimensions of a store that a picture shows, and where the rest stand."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from sweep.core.arrays import FloatArray
from sweep.core.spec import Dimension, Spec

Indices = NDArray[np.intp]

MOST_NAMED_TICKS = 40
_WIDE_RATIO = 10


@dataclass(frozen=True, eq=False)
class Track:
    """The points of one dimension that a picture shows, in the order in which it shows them."""

    dimension: Dimension
    axis: str | None  # the coordinate that places them; None for grounds or cases by name
    indices: Indices
    selected: int  # how many there were before thinning

    def __len__(self) -> int:
        return len(self.indices)

    @property
    def values(self) -> FloatArray:
        if self.axis is None:
            return np.arange(len(self), dtype=np.float64)
        return self.dimension.coordinates[self.axis][self.indices]

    @property
    def is_continuous(self) -> bool:
        """Whether a line may join neighbours: cases at like distances can differ in all else."""
        return self.axis == self.dimension.name

    @property
    def is_logarithmic(self) -> bool:
        """Whether the values span a decade, and lie more evenly on a logarithmic scale."""
        values = self.values
        if values[0] <= 0 or values[-1] < _WIDE_RATIO * values[0]:
            return False
        return _widest_gap(np.log(values)) <= _widest_gap(values)

    def thinned(self, most: int) -> "Track":
        """At most so many: every nth and the last, since an uneven stride shows as bands."""
        if len(self) <= most:
            return self
        last = len(self) - 1
        kept = np.append(np.arange(0, last, -(-last // (most - 1))), last)
        return replace(self, indices=self.indices[kept])


@dataclass(frozen=True, eq=False)
class View:
    """Its arrays have a column for each point of `along`, and a row for each of `across`."""

    spec: Spec
    along: Track
    across: Track | None  # the curves, or the rows of a heat map
    held: Mapping[str, int]  # the index on every other dimension
    is_map: bool = False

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
    def mesh(self) -> dict[str, FloatArray]:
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
    def constants(self) -> dict[str, float]:
        """The axes that have one value all over the picture."""
        return {axis: float(v.flat[0]) for axis, v in self.mesh.items() if v.min() == v.max()}

    def arranged(self, block: NDArray[np.floating]) -> FloatArray:
        """What the store gives for `indices`, as rows and columns."""
        position = list(self.spec.sizes).index(self.along.dimension.name)
        return np.moveaxis(block, position, -1).reshape(self.shape).astype(np.float64)


def _widest_gap(values: FloatArray) -> float:
    return float(np.diff(values).max() / (values[-1] - values[0]))
