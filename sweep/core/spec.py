"""The spec: a sweep as understood, in its model's units. Everything downstream trusts it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from sweep.core.arrays import FloatArray, IndexArray
from sweep.core.model import Model
from sweep.core.solver import Solver
from sweep.errors import InputError

Dtype = Literal["float64", "float32"]
Compression = Literal["none", "lz4", "zstd"]


ARRAY_TYPES: dict[type, type] = {float: np.float64, int: np.int64, str: object}

MAX_POINTS = 10**15
MAX_CHUNK_POINTS = 100_000_000
MAX_CHUNKS_PER_SHARD = 65_536


@dataclass(frozen=True, eq=False)
class Extra:
    values: FloatArray
    unit: str  # as CF spells it, such as degrees_north
    description: str


@dataclass(frozen=True, eq=False)
class Dimension:
    """One dimension of the store, and the axes that vary along it.

    A plain axis has one coordinate, of its own name. A group such as `ground` has one for each
    member, and its entries' names as a label. `case` has one for each axis in the case list or the
    sample. Coordinates are float64, int64, or objects for text. Labels (text) and extras (numbers,
    such as a row's latitude) determine no value. All keys are valid Zarr array names.
    """

    name: str
    coordinates: Mapping[str, NDArray[Any]]
    labels: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    extras: Mapping[str, Extra] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(next(iter(self.coordinates.values())))


@dataclass(frozen=True)
class OutputSettings:
    variables: tuple[str, ...]
    dtype: Dtype = "float64"
    chunk_points: int = 1_000_000
    compression: Compression = "none"
    chunks_per_shard: int | None = None  # 1 turns shards off; None leaves it to the planner
    chunks: Mapping[str, int] = field(default_factory=dict)  # a chunk's length, by dimension


@dataclass(frozen=True, eq=False)
class Spec:
    """Dimensions stand in the store's order: `case`, then groups and axes as the model lists them.

    `options` holds every option of the model that is not swept, defaults included.
    """

    dimensions: tuple[Dimension, ...]
    model: Model
    options: Mapping[str, Any]
    output: OutputSettings
    name: str = ""
    table: Mapping[str, Any] | None = None  # what `sweep table` was asked for, as JSON values
    sample: Mapping[str, Any] | None = None  # what `[sample]` asked for, likewise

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
    def axes(self) -> dict[str, NDArray[Any]]:
        """Each axis's values, whichever dimension it lies along."""
        return {name: v for dim in self.dimensions for name, v in dim.coordinates.items()}

    def mesh(self, region: tuple[slice, ...]) -> dict[str, NDArray[Any]]:
        """Each axis's values in `region`, shaped to broadcast against the others."""
        rank = len(self.dimensions)
        return {
            name: values[span].reshape([-1 if i == position else 1 for i in range(rank)])
            for position, (dimension, span) in enumerate(zip(self.dimensions, region, strict=True))
            for name, values in dimension.coordinates.items()
        }

    def points_at(self, indices: Sequence[IndexArray]) -> dict[str, NDArray[Any]]:
        """Each axis's values at points given by their index along each dimension."""
        return {
            name: values[index]
            for dimension, index in zip(self.dimensions, indices, strict=True)
            for name, values in dimension.coordinates.items()
        }

    def random_points(self, random: "np.random.Generator", count: int) -> dict[str, NDArray[Any]]:
        return self.points_at([random.integers(length, size=count) for length in self.shape])

    @property
    def constants(self) -> dict[str, Any]:
        """The defaults of the axes that the sweep leaves out."""
        given = {*self.axes, *self.model.options}
        return {name: axis.default for name, axis in self.model.axes.items() if name not in given}

    def inputs(self, axes: Mapping[str, NDArray[Any]]) -> dict[str, NDArray[Any]]:
        """What the solver takes: a mesh or points of the swept axes, with the constants."""
        ones = (1,) * max((np.ndim(values) for values in axes.values()), default=1)
        constants: dict[str, NDArray[Any]] = {
            name: np.full(ones, value, ARRAY_TYPES[self.model.axes[name].type])
            for name, value in self.constants.items()
        }
        return constants | dict(axes)

    def require_solver(self) -> Solver:
        model = self.model
        if model.solver:
            return model.solver
        if model.origin == "function":
            raise InputError(
                f"This needs the function {model.name}, and a store holds no code. "
                "Name it with --model FILE.py:NAME."
            )
        raise InputError(
            f"This needs version {model.version} of the model {model.name}, which this release "
            "lacks. Use the release that wrote the store, or compute it again with --overwrite."
        )

    def evaluate(self, region: tuple[slice, ...]) -> dict[str, FloatArray]:
        """The stored variables in `region`."""
        inputs = self.inputs(self.mesh(region))
        return self.require_solver().evaluate(inputs, self.options, self.output.variables)

    def evaluate_points(
        self, points: Mapping[str, NDArray[Any]], outputs: Sequence[str] | None = None
    ) -> dict[str, FloatArray]:
        """The stored variables, or `outputs`, at unrelated points of the swept axes."""
        wanted = outputs or self.output.variables
        return self.require_solver().evaluate_points(self.inputs(points), self.options, wanted)
