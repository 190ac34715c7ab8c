"""A parsed file or a Python mapping as dicts, lists and scalars, with every key canonical."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from sweep.config.keys import Keys
from sweep.config.limits import MAX_AXIS_LENGTH, MAX_NESTING
from sweep.config.problems import Problems, shown
from sweep.errors import InputError

Place = tuple[str, ...]

TOO_DEEP = f"it is nested too deeply: the limit is {MAX_NESTING} levels. A config needs about 5"


@dataclass(frozen=True)
class Pairs:
    """A table as written, which unlike a dict can show a duplicated key."""

    pairs: Sequence[tuple[object, object]]


def normalise(value: object, path: Place, keys: Keys, problems: Problems, depth: int = 0) -> Any:
    if value is None or type(value) in (str, float, int, bool):
        return value
    if depth > MAX_NESTING:
        raise InputError(TOO_DEEP)
    if isinstance(value, Pairs | Mapping):
        pairs = value.pairs if isinstance(value, Pairs) else value.items()
        return _table(pairs, path, keys, problems, depth)
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, Decimal):
        return str(value)
    if isinstance(value, range) and value:  # kept as a range, since it may be very long
        return {"start": value[0], "stop": value[-1], "step": value.step}
    if path == ("cases",) and not isinstance(value, str):
        return value  # it may be a DataFrame
    if hasattr(value, "__array__"):
        return _from_array(value, path, keys, problems, depth)
    if isinstance(value, list | tuple | range):
        _check_length(len(value), path)
        return [normalise(item, path, keys, problems, depth + 1) for item in value]
    return value


def _table(
    pairs: Iterable[tuple[object, object]], path: Place, keys: Keys, problems: Problems, depth: int
) -> dict[str, Any]:
    table: dict[str, Any] = {}
    spellings: dict[str, str] = {}
    known = keys.at(path)
    for key, value in pairs:
        typed = str(key) if isinstance(key, str) else shown(key)
        name = known.find(typed) or typed
        if name in table:
            both = "" if spellings[name] == typed else f", as {spellings[name]} and {typed}"
            problems.add(".".join((*path, name)), f"this key is duplicated{both}. Give it once")
        else:
            spellings[name] = typed
            table[name] = normalise(value, (*path, name), keys, problems, depth + 1)
    return table


def _from_array(value: Any, path: Place, keys: Keys, problems: Problems, depth: int) -> Any:
    # An array that carries a unit (xarray, pint, astropy) must not lose it: mS/m is not S/m.
    unit = getattr(value, "units", getattr(value, "unit", None))
    array = getattr(value, "magnitude", value)
    _check_length(np.size(array), path)
    array = array if np.ma.isMaskedArray(array) else np.asarray(array)
    if array.dtype.kind == "f" and array.dtype != np.float64:
        array = array.astype(str).astype(np.float64)  # float32's 0.1 means 0.1
    values = normalise(array.tolist(), path, keys, problems, depth + 1)
    if unit is None:
        return values
    return {"values": values, "unit": str(unit)} if array.ndim else f"{values} {unit}"


def _check_length(length: int, path: Place) -> None:
    if length > MAX_AXIS_LENGTH:
        raise InputError(
            f"{'.'.join(path)}: {length:,} values are too many: the limit is {MAX_AXIS_LENGTH:,}"
        )
