"""What a config gives of its model's quantities: in `[axes]`, `[solver]` and a group's table."""

from collections.abc import Collection
from dataclasses import dataclass, field

from sweep.config.problems import shown
from sweep.config.sections.draft import Draft
from sweep.config.values.axes import AxisValues, read_axis
from sweep.config.values.entries import read_entries, read_entry, read_members
from sweep.config.values.presets import Entry, Presets
from sweep.core.quantities import Value
from sweep.errors import InputError


@dataclass
class Given:
    keys: dict[str, str] = field(default_factory=dict)  # by axis or option, for wrong values too
    axes: dict[str, AxisValues] = field(default_factory=dict)
    groups: dict[str, tuple[Entry, ...]] = field(default_factory=dict)
    options: dict[str, Value] = field(default_factory=dict)  # none of them is in [axes]

    def only_value(self, name: str) -> Value | None:
        """The value of an axis or option that has just one."""
        for entries in self.groups.values():
            if len(entries) == 1 and name in entries[0].values:
                return entries[0].values[name]
        if name in self.axes and len(self.axes[name].parts) == 1:
            only = self.axes[name].parts[0]
            return only if isinstance(only, float | int | str) else None
        return self.options.get(name)


def read_given(draft: Draft) -> Given:
    given = Given()
    _read_axes(draft, given)
    for name, value in draft.table("solver").items():
        place, option = f"solver.{name}", draft.keys.names.quantities[name]
        if value is None and option.axis.default is None:
            continue
        with draft.problems.at(place):
            given.keys.setdefault(name, place)
            _check_single(draft, name, value)
            _set_options(given, place, {name: option.read(value)})
    for name, group in draft.keys.group_tables.items():
        if draft.tree.get(name, {}) != {}:
            _read_group_table(draft, given, group)
    return given


def check_complete(
    draft: Draft, given: Given, elsewhere: Collection[str] = (), remark: str = ""
) -> None:
    names, present = draft.keys.names, {*given.keys, *elsewhere}
    for name in draft.model.required_axes:
        if name not in present:
            axis = names.quantities[name]
            ways = [f"{name} = {axis.typed(axis.example)}"] + [
                f'{group.name} = "{next(iter(group.group.presets))}"'
                for group in names.groups.values()
                if name in group.gives and group.group.presets and present.isdisjoint(group.gives)
            ]
            message = f"it is missing. Add it to [axes], as in {' or '.join(ways)}{remark}"
            draft.problems.add(f"axes.{name}", message)


def _read_axes(draft: Draft, given: Given) -> None:
    table, names = draft.table("axes"), draft.keys.names
    for key in (key for key in names.all if key in table):
        named, place = names.all[key], f"axes.{key}"
        rivals = [given.keys[name] for name in named.gives if name in given.keys]
        given.keys = dict.fromkeys(named.gives, place) | given.keys
        with draft.problems.at(place):
            if rivals:
                raise InputError(_beside(rivals, named.gives))
            if isinstance(named, Presets):
                given.groups[key] = read_entries(named, table[key])
            else:
                given.axes[named.gives[0]] = read_axis(named, table[key])


def _read_group_table(draft: Draft, given: Given, group: Presets) -> None:
    table, place = draft.tree[group.name], group.name
    given.keys = dict.fromkeys(group.gives, place) | given.keys
    naming = [key for key in table if key not in group.keys] if isinstance(table, dict) else []
    with draft.problems.at(".".join([place, *naming[:1]])):
        if naming and len(table) > 1:
            raise InputError(_beside([key for key in table if key != naming[0]], group.members))
        if isinstance(table, dict) and not naming:
            for value in table.values():
                _check_single(draft, group.name, value)
            values = read_members(group, table)
        else:
            entry = table[naming[0]] if naming else table
            _check_single(draft, group.name, entry, may_be_table=True)
            values = dict(read_entry(group, entry).values)
        _set_options(given, place, dict(values))


def _beside(rivals: list[str], axes: Collection[str]) -> str:
    others = " and ".join(dict.fromkeys(key.rpartition(".")[2] for key in rivals))
    return f"it stands beside {others}. Give {' and '.join(axes)} in one way only"


def _check_single(draft: Draft, name: str, value: object, may_be_table: bool = False) -> None:
    if isinstance(value, list) or (isinstance(value, dict) and not may_be_table):
        names = draft.keys.names
        raise InputError(
            f"{shown(value)} is not one value. "
            + (
                f"To sweep it, give {name} in [axes], where it becomes a dimension"
                if names.can_vary(names.all[name])
                else f"{name} holds for a whole sweep: run one for each"
            )
        )


def _set_options(given: Given, place: str, values: dict[str, Value]) -> None:
    for name, value in values.items():
        first = given.keys[name]
        if first == place:
            given.options[name] = value
        elif given.only_value(name) != value:
            raise InputError(f"{name} is given twice, and differs in {first}. Keep one of the two")
