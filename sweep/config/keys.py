"""The keys of a config, their other spellings, and advice for a key that is not one of them."""

from collections.abc import Collection, Sequence
from dataclasses import fields

from sweep.config.names import AXIS_ALIASES, axis_name, closest, either, fold
from sweep.config.problems import shown
from sweep.core.spec import OutputSettings
from sweep.errors import InputError
from sweep.models.propagation.options import SolverOptions

SECTIONS = {
    "axes": tuple(AXIS_ALIASES),
    "solver": tuple(field.name for field in fields(SolverOptions)),
    "receiver": ("ground", "sigma", "epsilon"),
    "output": tuple(field.name for field in fields(OutputSettings) if field.name != "chunks"),
    "table": ("tolerance_db", "tolerance_rad", "layout"),
}
TOP_KEYS = ("name", "store", "cases", *SECTIONS)
RANGE_KEYS = ("start", "stop", "step", "num", "spacing", "values", "unit")
GROUND_KEYS = ("name", "sigma", "epsilon")
KEY_ALIASES = {"polarisation": "polarization", "units": "unit", "value": "values"}

_VALUE_ALIASES = {"lin": "linear", "logarithmic": "log", "residues": "residue"}
# Words that other tools use for the keys of a range.
_LIKELY = {
    **dict.fromkeys(("from", "min", "begin", "first"), "start"),
    **dict.fromkeys(("to", "max", "end", "last"), "stop"),
    **dict.fromkeys(("n", "count", "points", "number"), "num"),
    **dict.fromkeys(("by", "delta", "increment"), "step"),
    **dict.fromkeys(("scale", "log"), "spacing"),
}


def keys_at(path: Sequence[str]) -> tuple[str, ...]:
    """The keys that the table at `path` may hold."""
    if len(path) < 2:
        return SECTIONS.get(path[0], ()) if path else TOP_KEYS
    return GROUND_KEYS if path[1] == "ground" else RANGE_KEYS


def canonical_key(key: str, known: Collection[str]) -> str:
    """The known key that `key` spells; an unknown one stays as typed, for the message."""
    folded = fold(axis_name(key) or KEY_ALIASES.get(fold(key), key))
    return next((name for name in known if fold(name) == folded), key)


def unknown_key(key: str, known: Collection[str]) -> str:
    if _LIKELY.get(fold(key)) in known:
        return f"unknown key. Did you mean {_LIKELY[fold(key)]}?"
    if known not in (RANGE_KEYS, GROUND_KEYS):
        if canonical_key(key, TOP_KEYS) in TOP_KEYS:
            return "unknown key here. It belongs at the top level, above the first [section]"
        for section, keys in SECTIONS.items():
            if (name := canonical_key(key, keys)) in keys:
                return f"unknown key here. It belongs in [{section}], as {section}.{name}"
    spellings = {alias: name for name in known for alias in (name, *AXIS_ALIASES.get(name, ()))}
    if guess := closest(key, spellings):
        return f"unknown key. Did you mean {spellings[guess]}?"
    return f"unknown key. Use {either(known)}"


def choose(value: object, choices: Sequence[str]) -> str:
    """The choice that `value` spells, in any letter case."""
    guess = None
    if isinstance(value, str):
        name = canonical_key(_VALUE_ALIASES.get(fold(value), value), choices)
        if name in choices:
            return name
        guess = closest(value, choices)
    advice = f". Did you mean {guess}?" if guess else ""
    raise InputError(f"{shown(value)} is not one of {either(choices)}{advice}")
