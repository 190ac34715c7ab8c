"""`--set KEY=VALUE`, applied to a config before it is validated."""

from collections.abc import Sequence
from typing import Any

from sweep.config.formats.documents import parse_document
from sweep.config.keys import canonical_key, keys_at
from sweep.config.problems import Problems, shown
from sweep.config.tree import normalise
from sweep.errors import InputError

# Setting a key removes those that say the same thing in another way.
_RIVALS = {
    "ground": ("sigma", "epsilon"),
    "sigma": ("ground",),
    "epsilon": ("ground",),
    "step": ("num",),
    "num": ("step",),
}


def apply_overrides(tree: dict[str, Any], overrides: Sequence[str], problems: Problems) -> set[str]:
    """Change `tree` in place, and return the keys that were set."""
    changed: set[str] = set()
    for override in overrides:
        with problems.at(f"--set {shown(override)}"):
            key, equals, text = (part.strip() for part in override.partition("="))
            if not (key and equals and text):
                raise InputError("write KEY=VALUE, as in axes.alpha=0.85")
            path: tuple[str, ...] = ()
            for part in key.split("."):
                path += (canonical_key(part.strip("\"' "), keys_at(path)),)
            value = parse_value(text, is_text=path[-1] in ("name", "store", "cases"))
            value = normalise(value, path, problems)
            _set(tree, path, value, changed)
            changed.add(".".join(path))
    return changed


def _set(tree: dict[str, Any], path: tuple[str, ...], value: object, changed: set[str]) -> None:
    table = tree
    for depth, name in enumerate(path[:-1], start=1):
        if table.get(name) is None:
            table[name] = {}
        table = table[name]
        if not isinstance(table, dict):
            raise InputError(f"{'.'.join(path[:depth])} is not a table. Set the whole of it")
    if value is None and path[-1] in keys_at(path[:-1]):
        table.pop(path[-1], None)
        return
    for rival in _RIVALS.get(path[-1], ()):
        if ".".join((*path[:-1], rival)) not in changed:
            table.pop(rival, None)
    table[path[-1]] = value


def parse_value(text: str, is_text: bool = False) -> object:
    """A value from the command line. Anything but a list or a table stays text."""
    if text == "null":
        return None
    if len(text) > 1 and text[0] == text[-1] and text[0] in "\"'" and text[0] not in text[1:-1]:
        return text[1:-1]
    if text[0] not in "[{" or is_text:
        return text
    try:
        document = parse_document(f"value = {text}", "TOML")
        assert isinstance(document, dict)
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
