"""A group's entries in a config: each a known name, or a table of the members' values."""

from collections.abc import Mapping

from sweep.config.keys import unknown_key
from sweep.config.names import Names, fold
from sweep.config.problems import Problems, shown
from sweep.config.values.presets import Entry, Presets
from sweep.errors import InputError


def read_entries(group: Presets, given: object) -> tuple[Entry, ...]:
    if isinstance(given, dict) and len(given) == 1 and fold(*given) in ("values", "value"):
        (given,) = given.values()
    if given is None or given == []:
        raise InputError(f"it is empty. Give at least one {group.name}")
    if not isinstance(given, list):
        return (read_entry(group, given),)
    problems = Problems()
    entries: dict[str, Entry] = {}
    for index, item in enumerate(given):
        with problems.at(f"[{index}]"):
            entry = read_entry(group, item)
            if (key := fold(entry.label)) in entries:
                raise InputError(f"{shown(entry.label)} is repeated. Give each {group.name} once")
            entries[key] = entry
    problems.check()
    return tuple(entries.values())


def read_entry(group: Presets, given: object) -> Entry:
    if isinstance(given, str):
        return group.require(given)
    if not isinstance(given, dict):
        members = ", ".join(f"{key} = {m.typed(m.example)}" for key, m in group.members.items())
        named = "".join(f'a name, such as "{name}", or ' for name in list(group.group.presets)[:1])
        raise InputError(
            f"{shown(given)} is not a {group.name}. Give {named}a table, such as {{ {members} }}"
        )
    name = given.get("name", "")
    if not isinstance(name, str):
        raise InputError(f"the name {shown(name)} is not text. Put it in quotes")
    if given.keys() == {"name"}:
        return group.require(name)
    values = read_members(group, {key: value for key, value in given.items() if key != "name"})
    label = name.strip().encode(errors="replace").decode() or group.label_of(values)
    known = group.find(label)
    if not known or known.label in group.group.redefinable:
        return Entry(label, values)
    group.check_agrees(known, values)
    return known


def read_members(group: Presets, table: Mapping[str, object]) -> dict[str, float]:
    """Each member's value, by axis."""
    problems = Problems()
    values, keys = {}, dict[str, str]()
    for key, value in table.items():
        with problems.at(f".{key}"):
            if key not in group.keys:
                raise InputError(unknown_key(key, Names({"name": (), **group.keys})))
            axis = group.axis_of(key)
            if (first := keys.setdefault(axis, key)) != key:
                raise InputError(f"it stands beside {first}. Keep one of the two")
            values[axis] = float(group.readers[key].read(value))
    for key, axis in group.group.members.items():
        if axis not in keys:
            needed = " and ".join(group.members)
            problems.add(f".{key}", f"it is missing. Give a known {group.name}, or {needed}")
    problems.check()
    return {axis: values[axis] for axis in group.gives}
