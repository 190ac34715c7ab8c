"""A config that has been parsed, with its model and its overrides, and what is wrong so far."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sweep.config.formats.documents import read_document
from sweep.config.keys import Keys
from sweep.config.model_names import model_names
from sweep.config.names import fold
from sweep.config.problems import Problems, shown
from sweep.config.sections.overrides import apply_overrides, parse_value, split_override
from sweep.config.tree import Pairs, Place, normalise
from sweep.core.model import Model
from sweep.core.registry import DEFAULT_MODEL, built_in, built_in_names, named_model
from sweep.errors import InputError

Source = str | os.PathLike[str] | Mapping[str, Any]
Readers = Mapping[str, Callable[[Any], Any]]


@dataclass(frozen=True)
class Draft:
    path: Path | None
    keys: Keys
    tree: dict[str, Any]  # the known keys, with their values right or wrong
    overridden: set[Place]
    problems: Problems

    @property
    def model(self) -> Model:
        return self.keys.model

    def table(self, section: str) -> dict[str, Any]:
        table = self.tree.get(section) if section else self.tree
        return table if isinstance(table, dict) else {}

    def read(self, section: str, readers: Readers) -> dict[str, Any]:
        """The keys of `section` that are given and right. The wrong ones become problems."""
        found, table = {}, self.table(section)
        for key in (key for key in readers if key in table):
            with self.problems.at(f"{section}.{key}" if section else key):
                found[key] = readers[key](table[key])
        return found

    def check(self) -> None:
        name = _describe(self.path)
        self.problems.check(f"{name} (with --set)" if self.overridden else name)


def read_draft(source: Source, overrides: Sequence[str], model: Model | None) -> Draft:
    if not isinstance(source, str | os.PathLike | Mapping):
        raise InputError(f"config: {shown(source)} is neither a path nor a mapping")
    path = None if isinstance(source, Mapping) else Path(os.path.expanduser(source))  # noqa: PTH111
    document = source if path is None else read_document(path)
    problems = Problems()
    try:
        named = _named_model(document, overrides)
        keys = Keys(_chosen_model(named, model))
        tree = normalise(document, (), keys, problems)
        if not tree:
            raise InputError("it is empty. `sweep init` writes a config to start from")
        if not isinstance(tree, dict):
            raise InputError("it holds no keys. `sweep init` writes a config to start from")
    except InputError as error:
        raise InputError(f"{_describe(path)}: {error}") from None
    tree.pop("$schema", None)  # editors read it
    overridden = apply_overrides(tree, overrides, keys, problems)
    if named is None and model is None:
        _check_default_is_meant(tree, keys, _describe(path))
    return Draft(path, keys, _known(tree, keys, problems), overridden, problems)


def _describe(path: Path | None) -> str:
    return "the config" if path is None else str(path)


def _named_model(document: object, overrides: Sequence[str]) -> object:
    """The key `model` comes first, since it says what the other keys are."""
    pairs = document.items() if isinstance(document, Mapping) else ()
    named = None
    for key, value in document.pairs if isinstance(document, Pairs) else pairs:
        if isinstance(key, str) and fold(key) == "model":
            named = value
    for override in overrides:
        with suppress(InputError):  # reported with the other problems
            parts, text = split_override(override)
            if list(map(fold, parts)) == ["model"]:
                named = parse_value(text, is_text=True)
    return named


def _chosen_model(named: object, given: Model | None) -> Model:
    if named is None:
        return given or named_model(DEFAULT_MODEL)
    if not isinstance(named, str):
        raise InputError(
            f"model: {shown(named)} is not a name. Give one from `sweep models`, or pass a"
            " function beside the config, as model=function"
        )
    name = named.strip()
    if given:
        if fold(name.rpartition(":")[2]) != fold(given.name):
            raise InputError(
                f"model: it names {shown(name)}, but the model given with it is {given.name}."
                " Remove the key, or give the same model"
            )
        return given
    if re.search(r"[:/\\]|\.py$", name):
        example = name if ":" in name else f"{name}:NAME"
        raise InputError(
            f"model: {shown(name)} names code, and a config cannot import code. Give it on"
            f" the command line, as --model {shown(example)} (in Python, model=function)"
        )
    usual = name.lower().replace("_", "-").replace(" ", "-")
    try:
        return named_model(name)
    except InputError as error:
        if usual in built_in_names():
            return named_model(usual)
        raise InputError(f"model: {error}") from None


def _check_default_is_meant(tree: dict[str, Any], keys: Keys, source: str) -> None:
    """A config for another model would otherwise get a list of problems that hides the cause."""
    axes = tree.get("axes")
    if not isinstance(axes, dict):
        return
    strangers = [
        key
        for key in axes
        if not (keys.top.find(key) or any(known.find(key) for known in keys.sections.values()))
    ]
    if not strangers:
        return
    for other in filter(None, map(built_in, built_in_names())):
        if all(map(model_names(other).find, axes)):
            raise InputError(
                f"{source}: axes.{strangers[0]} belongs to the model {other.name}, not to"
                f' {keys.model.name}. Add model = "{other.name}" at the top'
            )
    if len(strangers) > len(axes) / 2 and not all(map(keys.at(["axes"]).closest, strangers)):
        raise InputError(
            f"{source}: the model {keys.model.name} has no axis {shown(strangers[0])}. Name"
            " another with the key model, or give your own function with --model FILE.py:NAME (in"
            " Python, model=function)"
        )


def _known(tree: dict[str, Any], keys: Keys, problems: Problems) -> dict[str, Any]:
    """Without the unknown keys, each of which becomes a problem."""
    known = {}
    for key, value in tree.items():
        if key not in keys.top.names:
            problems.add(key, keys.unknown("", key))
        elif key in keys.sections and isinstance(value, dict):
            names = keys.sections[key].names
            known[key] = {inner: item for inner, item in value.items() if inner in names}
            for inner in (inner for inner in value if inner not in names):
                problems.add(f"{key}.{inner}", keys.unknown(key, inner))
        elif value is None:
            continue
        elif key not in keys.sections or key in (*keys.group_tables, "transmitter"):
            known[key] = value
        else:
            problems.add(key, f"{shown(value)} is not a table. Put keys under [{key}]")
    return known
