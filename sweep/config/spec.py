"""The spec: a sweep as understood, in SI units. Everything downstream trusts it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from sweep.physics.domain import FloatArray
from sweep.physics.options import SolverOptions

Variable = Literal[
    "amplitude", "amplitude_db", "phase", "path_amplitude", "path_amplitude_db", "path_phase"
]
Dtype = Literal["float64", "float32"]
Compression = Literal["none", "lz4", "zstd"]

# The dimensions of a reduced lookup table: x, ln|q| and arg q.
REDUCED_AXES = ("x", "log_q", "arg_q")

MAX_POINTS = 10**15
MAX_CHUNK_POINTS = 100_000_000
MAX_CHUNKS_PER_SHARD = 65_536


@dataclass(frozen=True, eq=False)
class Dimension:
    """One dimension of the store, and the axes that vary along it.

    A plain axis has one coordinate, of its own name. `ground` has `sigma` and `epsilon`, and its
    names as the label `ground`. `case` has a coordinate for each axis in the case list and a label
    for each other column. Labels are text, and their keys are valid Zarr array names.
    """

    name: str
    coordinates: Mapping[str, FloatArray]
    labels: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(next(iter(self.coordinates.values())))


@dataclass(frozen=True)
class Receiver:
    """The ground at the far end of the path."""

    sigma: float
    epsilon: float


@dataclass(frozen=True)
class Output:
    variables: tuple[Variable, ...] = ("amplitude", "phase")
    dtype: Dtype = "float64"
    chunk_points: int = 1_000_000
    compression: Compression = "none"
    chunks_per_shard: int | None = None  # 1 turns shards off; None leaves it to the planner


@dataclass(frozen=True, eq=False)
class Spec:
    """Dimensions stand in the store's order: `case`, `ground`, then the remaining axes."""

    dimensions: tuple[Dimension, ...]
    solver: SolverOptions = field(default_factory=SolverOptions)
    receiver: Receiver | None = None
    output: Output = field(default_factory=Output)
    name: str = ""
    table: Mapping[str, Any] | None = None  # what `sweep table` was asked for, as JSON values

    @property
    def sizes(self) -> dict[str, int]:
        return {dimension.name: len(dimension) for dimension in self.dimensions}

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.sizes.values())

    @property
    def points(self) -> int:
        return math.prod(self.shape)

    @property
    def axes(self) -> dict[str, FloatArray]:
        """Each axis's values, whichever dimension it lies along."""
        return {name: v for dim in self.dimensions for name, v in dim.coordinates.items()}

    @property
    def is_reduced(self) -> bool:
        return tuple(self.sizes) == REDUCED_AXES

    def mesh(self, region: tuple[slice, ...]) -> dict[str, FloatArray]:
        """Each axis's values in `region`, shaped to broadcast against the others."""
        rank = len(self.dimensions)
        return {
            name: values[span].reshape([-1 if i == position else 1 for i in range(rank)])
            for position, (dimension, span) in enumerate(zip(self.dimensions, region, strict=True))
            for name, values in dimension.coordinates.items()
        }
