"""`--set KEY=VALUE`, applied to a config before it is validated."""

from collections.abc import Sequence
from typing import Any

from sweep.config.formats.documents import parse_document
from sweep.config.keys import SCALAR_KEYS, Keys
from sweep.config.limits import MAX_NESTING
from sweep.config.problems import Problems, shown
from sweep.config.tree import TOO_DEEP, Place, normalise
from sweep.errors import InputError

_RANGE_RIVALS = {"step": "num", "num": "step"}


def split_override(override: str) -> tuple[list[str], str]:
    """The parts of the key as typed, and the value's text."""
    key, equals, text = (part.strip() for part in override.partition("="))
    if not (key and equals and text):
        raise InputError("write KEY=VALUE, as in output.dtype=float32")
    return [part.strip("\"' ") for part in key.split(".")], text


def apply_overrides(
    tree: dict[str, Any], overrides: Sequence[str], keys: Keys, problems: Problems
) -> set[Place]:
    """Change `tree` in place, and return the keys that were set."""
    changed: set[Place] = set()
    for override in overrides:
        with problems.at(f"--set {shown(override)}"):
            parts, text = split_override(override)
            if len(parts) > MAX_NESTING:
                raise InputError(TOO_DEEP)
            path: Place = ()
            for part in parts:
                path += (keys.canonical(path, part),)
            is_text = path[0] in SCALAR_KEYS or (len(path) > 2 and path[-1] == "name")
            value = normalise(parse_value(text, is_text), path, keys, problems)
            table = _table_at(tree, path[:-1])
            if value is None and path[-1] in keys.at(path[:-1]).names:
                table.pop(path[-1], None)
            else:
                _drop_rivals(tree, path, keys, changed)
                table[path[-1]] = value
            changed.add(path)
    return changed


def _table_at(tree: dict[str, Any], path: Place) -> dict[str, Any]:
    table = tree
    for depth, name in enumerate(path, start=1):
        if table.get(name) is None:
            table[name] = {}
        table = table[name]
        if not isinstance(table, dict):
            raise InputError(f"{'.'.join(path[:depth])} is not a table. Set the whole of it")
    return table


def _drop_rivals(tree: dict[str, Any], path: Place, keys: Keys, changed: set[Place]) -> None:
    """Setting a key removes those of the file that say the same thing in another way."""
    rivals: list[Place] = [
        (section, key)
        for section, table in tree.items()
        if isinstance(table, dict)
        for key in table
        if set(keys.sets((section, key))) & set(keys.sets(path))
    ]
    rivals += [
        (name,)
        for name in keys.group_tables
        if isinstance(tree.get(name), str) and set(keys.sets((name,))) & set(keys.sets(path))
    ]
    if len(path) > 2 and path[0] == "axes" and path[-1] in _RANGE_RIVALS:
        rivals = [(*path[:-1], _RANGE_RIVALS[path[-1]])]
    for rival in rivals:
        if rival not in changed:
            _table_at(tree, rival[:-1]).pop(rival[-1], None)


def parse_value(text: str, is_text: bool = False) -> object:
    """A value from the command line. Anything but a list or a table stays text."""
    if text == "null":
        return None
    if len(text) > 1 and text[0] == text[-1] and text[0] in "\"'" and text[0] not in text[1:-1]:
        return text[1:-1]
    if not text.startswith(("[", "{")) or is_text:
        return text
    try:
        document = parse_document(f"value = {text}", "TOML")
        if isinstance(document, dict) and len(document) == 1:
            return document["value"]
    except InputError:
        pass
    # The shell removes quotes: [70 km, 90 km] is what is left, and YAML reads it.
    try:
        return parse_document(text.replace("=", ": "), "YAML")
    except InputError:
        raise InputError(
            "the value cannot be read. Write a list as [70 km, 90 km], and a range as"
            " {start = 1 km, stop = 9 km, num = 5}"
        ) from None
