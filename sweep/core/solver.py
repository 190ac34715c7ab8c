"""The code of a model. Only `evaluate` must be written; the rest has defaults."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from numpy.typing import NDArray

from sweep.core.arrays import FloatArray
from sweep.core.quantities import Axis

# By axis, arrays of one rank that broadcast together: float64, int64, or objects for text. An axis
# that is also an option is here only where it is swept, and then the option is absent.
Inputs = Mapping[str, NDArray[Any]]
Options = Mapping[str, Any]


@dataclass(frozen=True)
class Alternative:
    """A quantity that may be given in place of an axis, as a wavelength for the frequency."""

    axis: str
    quantity: Axis
    convert: Callable[[Decimal], Decimal]  # between the two declared units; monotonic


class Condition(NamedTuple):
    """Something that users should know of a part of a sweep."""

    name: str  # "beyond horizon" is `share_beyond_horizon` in `sweep plan --json`
    margin: FloatArray  # positive where it holds, shaped like the inputs that it depends on
    boundary: str = ""  # if not empty, plots mark the margin's zero under this name
    is_nan: bool = False  # the outputs are NaN where it holds
    warning: str = ""  # a sentence that `plan`, `run` and `point` print if it holds anywhere


class ChunkStage(NamedTuple):
    """Widen these dimensions in turn, while the chunk has at most this many points."""

    positions: Sequence[int]
    points: int


class Limits(NamedTuple):
    """What a worker allows a solver that may run long."""

    memory_bytes: int | None = None
    interrupt: Callable[[], None] | None = None  # raises once the work is no longer wanted

    def check(self) -> None:
        if self.interrupt:
            self.interrupt()


class Evaluation(NamedTuple):
    values: dict[str, FloatArray]
    failed_points: int = 0  # that are NaN because the solver failed there
    error: str = ""  # of the first


@dataclass(frozen=True)
class Solver:
    """Defining one must be quick: import heavy libraries inside the methods."""

    alternatives: Mapping[str, Alternative] = field(default_factory=dict)

    def evaluate(
        self, inputs: Inputs, options: Options, outputs: Sequence[str]
    ) -> dict[str, FloatArray]:
        """Each of `outputs` in the inputs' broadcast shape. The inputs are already checked."""
        raise NotImplementedError

    def evaluate_within(
        self, inputs: Inputs, options: Options, outputs: Sequence[str], limits: Limits
    ) -> Evaluation:
        """`evaluate` as a worker calls it. A solver that can hang or fail overrides this."""
        return Evaluation(self.evaluate(inputs, options, outputs))

    def load(self, points: int) -> None:
        """Import and compile ahead for a sweep of this size. Local workers then share the work."""

    def prepare(self, limits: Limits) -> None:
        """Raise `SweepError` if this process could not evaluate."""

    def release(self) -> None:
        """Free what `prepare` and `evaluate` keep for the next call."""

    def evaluate_points(
        self, inputs: Inputs, options: Options, outputs: Sequence[str]
    ) -> dict[str, FloatArray]:
        """The same at unrelated points, for checks: by an independent method if there is one."""
        return self.evaluate(inputs, options, outputs)

    def agreement(
        self, inputs: Inputs, options: Options, stored: Mapping[str, FloatArray]
    ) -> dict[str, NDArray[Any]] | None:
        """Where stored values are right, by output; None leaves it to the outputs' tolerances."""
        return None

    def check(self, options: Options, outputs: Sequence[str], swept: Collection[str]) -> None:
        """Raise `InputError` for settings that are each valid, but not together."""

    def check_values(self, axes: Inputs, options: Options) -> None:
        """Raise `InputError` for values that these options rule out. Each axis is 1-D and whole."""

    def conditions(self, inputs: Inputs, options: Options) -> list[Condition]:
        """Must be cheap: it is asked of 1e5 points."""
        return []

    def details(self, inputs: Inputs, options: Options) -> dict[str, tuple[Axis, float]]:
        """What `sweep point` shows beside the outputs, for inputs of one point."""
        return {}

    def chunk_stages(
        self, dimensions: Sequence[Inputs], options: Options, outputs: Sequence[str], points: int
    ) -> list[ChunkStage]:
        """How to shape a chunk of at most `points`, given the axes along each dimension."""
        return [ChunkStage(range(len(dimensions))[::-1], points)]

    def seconds(self, inputs: Inputs, options: Options, outputs: Sequence[str]) -> float | None:
        """A rough cost of `evaluate` on one core, from the inputs alone; None to have it timed."""
        return None
