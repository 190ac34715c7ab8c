"""A config that has been read and checked key by key, but not yet as a whole."""

import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sweep.config.formats.documents import read_document
from sweep.config.keys import SECTIONS
from sweep.config.overrides import apply_overrides
from sweep.config.problems import Problems, shown
from sweep.config.sections import ConfigFile, validate
from sweep.config.tree import normalise
from sweep.core.spec import OutputSettings
from sweep.errors import InputError
from sweep.models.propagation.domain import AXES
from sweep.models.propagation.options import SolverOptions

Source = str | os.PathLike[str] | Mapping[str, Any]

_EXAMPLES = {
    "sigma": 'sigma = 0.005, or ground = "land"',
    "epsilon": "epsilon = 15",
    "alpha": "alpha = 0.75",
    "height": 'height = "70 km"',
    "frequency": 'frequency = "100 kHz"',
    "distance": 'distance = "1000 km"',
}


@dataclass(frozen=True)
class Draft:
    path: Path | None
    tree: dict[str, Any]  # everything that was given, right or wrong
    sound: ConfigFile  # the keys that passed, and defaults for the rest
    overridden: set[str]
    problems: Problems

    @property
    def solver(self) -> SolverOptions:
        return SolverOptions(**dict(self.sound.solver))

    @property
    def output(self) -> OutputSettings:
        return OutputSettings(**dict(self.sound.output))

    def keys(self, section: str) -> set[str]:
        table = self.tree.get(section)
        return set(table) if isinstance(table, dict) else set()

    def axes_given(self) -> set[str]:
        given = self.keys("axes")
        return (given | {"sigma", "epsilon"} if "ground" in given else given) & set(AXES)

    def check_one_ground(self, section: str) -> None:
        given = self.keys(section)
        if "ground" in given and (rivals := sorted(given & {"sigma", "epsilon"})):
            self.problems.add(
                f"{section}.ground",
                f"it stands beside {' and '.join(rivals)}. Give ground, or sigma and epsilon",
            )

    def check_complete(self, elsewhere: Collection[str] = (), remark: str = "") -> None:
        for axis in AXES:
            if axis not in self.axes_given() and axis not in elsewhere:
                message = f"it is missing. Add it to [axes], as in {_EXAMPLES[axis]}{remark}"
                self.problems.add(f"axes.{axis}", message)

    def check(self) -> None:
        self.problems.check(_describe(self.path, self.overridden))


def read_draft(source: Source, overrides: Sequence[str]) -> Draft:
    if not isinstance(source, str | os.PathLike | Mapping):
        raise InputError(f"config: {shown(source)} is neither a path nor a mapping")
    path = None if isinstance(source, Mapping) else Path(os.path.expanduser(source))  # noqa: PTH111
    document = source if path is None else read_document(path)
    problems = Problems()
    try:
        tree = normalise(document, (), problems)
        if not tree:
            raise InputError("it is empty. `sweep init` writes a config to start from")
        if not isinstance(tree, dict):
            raise InputError("it holds no keys. `sweep init` writes a config to start from")
    except InputError as error:
        raise InputError(f"{_describe(path, ())}: {error}") from None
    tree.pop("$schema", None)  # editors read it
    overridden = apply_overrides(tree, overrides, problems)
    tree = {key: value for key, value in tree.items() if value is not None or key not in SECTIONS}
    return Draft(path, tree, validate(tree, problems), overridden, problems)


def _describe(path: Path | None, overridden: Collection[str]) -> str:
    name = "the config" if path is None else str(path)
    return f"{name} (with --set)" if overridden else name
