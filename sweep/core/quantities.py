"""What a model declares of each quantity: its axes, options, outputs and named groups."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal

Value = float | int | str
Kind = Literal["value", "magnitude", "decibels", "phase", "wrapped_phase"]


@dataclass(frozen=True)
class Axis:
    """One input of a model.

    Args:
        unit: the unit in which the function and the store get the values, such as `"m/s^2"`;
            `""` for a pure number. `int` or `str` in its place sets `type`.
        type: `float`, `int` or `str`.
        default: lets a config leave the axis out. It then has no dimension in the store.
        low: the smallest value allowed, in `unit`.
        high: the largest value allowed, in `unit`.
        choices: the texts allowed; any text if empty.
        aliases: other names that a config or a column may use.
        lookalikes: headers that may mean it or something else. Such a column is refused, if its
            values would fit, and is not taken for a label.
        description: a few words, stored as the CF attribute `long_name`.
        label: its title on plots, such as `"Frequency f"`; the name if empty.
        shown_in: the unit on plots and in messages, with its size in `unit`: `("km", 1e3)`.
        needs_unit: refuse a bare number, where one would be ambiguous.
        logarithmic: lookups interpolate in the logarithm of this axis.
        typical: a plot that does not draw this axis holds it nearest to this value.

    Example:
        >>> import sweep
        >>> sweep.Axis("m/s^2", default=9.81, low=0).default
        9.81
    """

    unit: str = ""
    _: KW_ONLY
    type: "type[Value]" = float
    default: Value | None = None
    low: float = -math.inf
    high: float = math.inf
    choices: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()
    lookalikes: tuple[str, ...] = ()
    description: str = ""
    label: str = ""
    shown_in: tuple[str, float] | None = None
    needs_unit: bool = False
    logarithmic: bool = False
    typical: float | None = None

    def __post_init__(self) -> None:
        given: object = self.unit
        if given in (float, int, str):
            object.__setattr__(self, "type", given)
            object.__setattr__(self, "unit", "")
        if self.choices:
            object.__setattr__(self, "type", str)
        for name in ("choices", "aliases", "lookalikes"):
            texts = getattr(self, name)
            object.__setattr__(self, name, (texts,) if isinstance(texts, str) else tuple(texts))


@dataclass(frozen=True)
class Output:
    """One result of a model: a real number at each point.

    Args:
        unit: such as `"s"`; `""` for a pure number.
        kind: how lookups and plots treat it. A `"value"` is any number. A `"magnitude"` is
            positive and is interpolated in its logarithm; `"decibels"` is 20 log₁₀ of one.
            A `"phase"` is continuous and a `"wrapped_phase"` lies within ±π, both in radians.
        tolerance: how far `sweep verify` lets a recomputed value differ: relative for a value or
            a magnitude, absolute for the other kinds. None for a function that is random.
        term: outputs with the same term are the level and the phase of one complex number.
        description: a few words, stored as the CF attribute `long_name`.
        label: its title on plots; the name if empty.

    Example:
        >>> import sweep
        >>> sweep.Output("V/m", kind="magnitude", tolerance=1e-6).kind
        'magnitude'
    """

    unit: str = ""
    _: KW_ONLY
    kind: Kind = "value"
    tolerance: float | None = 1e-6
    term: str = ""
    description: str = ""
    label: str = ""


@dataclass(frozen=True)
class Group:
    """Axes that can vary together under names, as sigma and epsilon do under `ground`.

    Given in their place, it is one dimension with its names as a label of the group's own name.
    """

    members: Mapping[str, str]  # the key in an entry's table → the axis
    presets: Mapping[str, tuple[float, ...]] = field(default_factory=dict)  # in members' order
    aliases: tuple[str, ...] = ()
    description: str = ""
    lookalikes: tuple[str, ...] = ()
    # Presets added after a release, whose configs may have used the name for entries of their own.
    redefinable: tuple[str, ...] = ()
