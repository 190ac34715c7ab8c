"""A model: what the engine sweeps. All but its solver is plain data, which a store records."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from typing import Any, Literal

from sweep.core.quantities import Axis, Group, Output
from sweep.core.solver import Solver

Origin = Literal["built-in", "function"]

# Options of a user's function that say how it is run, and determine no value.
RUN_OPTIONS = ("on_error", "timeout")

_TYPES = {"float": float, "int": int, "str": str}


@dataclass(frozen=True, eq=False, kw_only=True)
class Model:
    """Axes stand in the store's order, and options are the keys of `[solver]`.

    A name in both may be given either way. An option whose default is None may stay unset. A group
    whose members are all options can also be set by a top-level table, as `[receiver]` is.
    """

    name: str
    version: int | str  # a store refuses to mix two
    axes: Mapping[str, Axis]
    outputs: Mapping[str, Output]
    default_outputs: tuple[str, ...]
    options: Mapping[str, Axis] = field(default_factory=dict)
    groups: Mapping[str, Group] = field(default_factory=dict)
    geodesic: str = ""  # the axis, in metres, that the coordinates of a path's ends can replace
    title: str = ""
    references: str = ""
    origin: Origin = "built-in"
    source_digest: str = ""  # of a user's function, blind to comments and blank lines
    solver: Solver | None = None  # None for a user's function that is known only from a store

    @property
    def required_axes(self) -> tuple[str, ...]:
        return tuple(
            name
            for name, axis in self.axes.items()
            if axis.default is None and name not in self.options
        )

    @property
    def default_options(self) -> dict[str, Any]:
        return {name: option.default for name, option in self.options.items()}

    def quantity(self, name: str) -> Axis:
        """The axis or the option of that name."""
        return self.axes[name] if name in self.axes else self.options[name]

    def in_decibels(self, name: str) -> str:
        """The output that holds the magnitude `name` in decibels; empty if there is none."""
        given = self.outputs[name]
        if given.kind != "magnitude" or not given.term:
            return ""
        same = (key for key, output in self.outputs.items() if output.term == given.term)
        return next((key for key in same if self.outputs[key].kind == "decibels"), "")

    def description(self) -> dict[str, Any]:
        """Everything but the solver, as values of strict JSON."""
        plain = {f.name: getattr(self, f.name) for f in fields(self) if f.name != "solver"}
        return plain | {
            "axes": {name: _axis_description(axis) for name, axis in self.axes.items()},
            "options": {name: _axis_description(axis) for name, axis in self.options.items()},
            "outputs": {name: asdict(output) for name, output in self.outputs.items()},
            "groups": {name: asdict(group) for name, group in self.groups.items()},
        }

    @classmethod
    def from_description(cls, stored: Mapping[str, Any]) -> "Model":
        """The inverse of `description`. The result has no solver."""
        parts: dict[str, Any] = {
            "default_outputs": tuple(stored["default_outputs"]),
            "axes": {name: _described_axis(axis) for name, axis in stored["axes"].items()},
            "options": {name: _described_axis(axis) for name, axis in stored["options"].items()},
            "outputs": {name: Output(**output) for name, output in stored["outputs"].items()},
            "groups": {name: _described_group(group) for name, group in stored["groups"].items()},
        }
        return cls(**{**stored, **parts})


def _axis_description(axis: Axis) -> dict[str, Any]:
    described = asdict(axis) | {"type": axis.type.__name__}
    return {key: v for key, v in described.items() if not (isinstance(v, float) and math.isinf(v))}


def _described_axis(stored: Mapping[str, Any]) -> Axis:
    shown_in = stored["shown_in"] and tuple(stored["shown_in"])
    parts: dict[str, Any] = {**stored, "type": _TYPES[stored["type"]], "shown_in": shown_in}
    return Axis(**parts)


def _described_group(stored: Mapping[str, Any]) -> Group:
    presets = {name: tuple(values) for name, values in stored["presets"].items()}
    return Group(
        stored["members"],
        presets,
        tuple(stored["aliases"]),
        stored["description"],
        tuple(stored["lookalikes"]),
        tuple(stored.get("redefinable", ())),
    )
