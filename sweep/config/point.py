"""The options of `sweep point`, read by the same rules as a config's keys."""

from collections.abc import Mapping
from dataclasses import dataclass

from sweep.config.keys import SECTIONS
from sweep.config.overrides import parse_value
from sweep.config.problems import Problems
from sweep.config.sections import SolverSection
from sweep.config.tree import normalise
from sweep.config.values.groups import NAMED, LabelledGround, read_ground
from sweep.config.values.units import exact_quantity
from sweep.models.propagation.domain import AXES
from sweep.models.propagation.options import SolverOptions

_EXAMPLES = {
    "sigma": "0.005, or --ground land",
    "epsilon": "15, or --ground land",
    "alpha": "0.75",
    "height": "70km",
    "frequency": "100kHz",
    "distance": "1500km",
}


@dataclass(frozen=True)
class Point:
    axes: dict[str, float]
    solver: SolverOptions
    receiver: LabelledGround | None


def read_point(options: Mapping[str, str | None]) -> Point:
    """`options` holds the text of each axis, `ground`, `receiver` and each solver option."""
    given = {key: text for key, text in options.items() if text is not None}
    problems = Problems()
    axes, grounds = {}, {}
    for key in ("ground", "receiver"):
        if key in given:
            with problems.at(f"--{key}"):
                grounds[key] = _ground(given[key], problems)
    for axis in AXES:
        if "ground" in given and axis in ("sigma", "epsilon"):
            if axis in given:
                problems.add(f"--{axis}", f"--ground gives {axis} too. Keep one of the two")
            elif "ground" in grounds:
                axes[axis] = getattr(grounds["ground"], axis)
        elif axis in given:
            with problems.at(f"--{axis}"):
                axes[axis] = float(exact_quantity(axis, given[axis]))
        else:
            problems.add(f"--{axis}", f"it is missing. Give it as in --{axis} {_EXAMPLES[axis]}")
    solver = {}
    for key in SECTIONS["solver"]:
        if key in given:
            with problems.at(f"--{key.replace('_', '-')}"):
                solver[key] = SolverSection.read_key(key, given[key])
    problems.check()
    return Point(axes, SolverOptions(**solver), grounds.get("receiver"))


def _ground(text: str, problems: Problems) -> LabelledGround:
    """A name, or constants as in "sigma=0.02, epsilon=20"."""
    if "=" not in text:
        return NAMED.require(text)
    table = parse_value("{" + text.strip().strip("{}") + "}")
    return read_ground(normalise(table, ("receiver", "ground"), problems))
