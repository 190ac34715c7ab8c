"""The named entries of a model's group, such as the grounds."""

from collections.abc import Mapping
from typing import NamedTuple

from sweep.config.names import Names, closest, either, fold
from sweep.config.problems import shown
from sweep.config.values.quantity import Quantity
from sweep.core.quantities import Group
from sweep.errors import InputError


class Entry(NamedTuple):
    label: str
    values: Mapping[str, float]  # by axis


class Presets:
    """Finds a group's entries by name, in any letter case."""

    def __init__(self, name: str, group: Group, readers: Mapping[str, Quantity]) -> None:
        """`readers` are by the key in an entry's table: the members, and their alternatives."""
        self.name, self.group, self.aliases = name, group, group.aliases
        self.readers = readers
        self.members = {key: readers[key] for key in group.members}
        self.keys = {key: (reader.name, *reader.aliases) for key, reader in readers.items()}
        self.gives = tuple(group.members.values())
        self._names = Names(list(group.presets))

    def with_entries(self, extra: Mapping[str, tuple[float, ...]]) -> "Presets":
        """With more names, such as those that a store defines. Values are in `gives` order."""
        group = self.group
        wider = Group(group.members, {**group.presets, **extra}, group.aliases, group.description)
        return Presets(self.name, wider, self.readers)

    def axis_of(self, key: str) -> str:
        """The axis to which a key in an entry's table gives its value."""
        members = self.group.members
        return members[key] if key in members else members[self.readers[key].gives[0]]

    def find(self, text: str) -> Entry | None:
        if (label := self._names.find(text)) is None:
            return None
        return Entry(label, dict(zip(self.gives, self.group.presets[label], strict=True)))

    def require(self, text: str) -> Entry:
        if entry := self.find(text):
            return entry
        labels = self._names.names
        endings = [label for label in labels if fold(label.partition("-")[2]) == fold(text) != ""]
        if guess := closest(text, labels) or next(iter(endings), None):
            advice = f"Did you mean {guess}?"
        else:
            advice = f"Use {either([*labels, 'give ' + ' and '.join(self.gives)])}"
        raise InputError(f"{shown(text)} is not a known {self.name}. {advice}")

    def check_agrees(self, known: Entry, given: Mapping[str, float]) -> None:
        """A known name must not stand beside other numbers than its own. `given` is by axis."""
        for axis, value in given.items():
            if value != known.values[axis]:
                raise InputError(
                    f"{shown(known.label)} has {axis} = {_shortest(known.values[axis])}, not"
                    f" {_shortest(value)}. Correct the number, or give this {self.name} another"
                    " name"
                )

    def label_of(self, values: Mapping[str, float]) -> str:
        """The label of an entry that has no name."""
        return " ".join(
            f"{key}={(member.format if member.axis.needs_unit else _shortest)(values[member.name])}"
            for key, member in self.members.items()
        )


def _shortest(value: float) -> str:
    return repr(float(value)).removesuffix(".0")
