"""The keys that are the same for every model: the top level, `[output]` and `[table]`."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, Literal, get_args

from sweep.config.keys import unknown_key
from sweep.config.names import Names
from sweep.config.problems import Problems, shown
from sweep.config.sections.draft import Draft, Readers
from sweep.config.values.numerals import split_number
from sweep.config.values.quantity import choose, whole_number
from sweep.core.spec import (
    MAX_CHUNK_POINTS,
    MAX_CHUNKS_PER_SHARD,
    Compression,
    Dimension,
    Dtype,
    OutputSettings,
)
from sweep.errors import InputError

TableLayout = Literal["reduced", "physical"]

TABLE_DEFAULTS = {"tolerance_db": 0.001, "tolerance_rad": 0.001, "layout": "reduced"}


def read_name_and_store(draft: Draft) -> tuple[str, str | None]:
    found = draft.read("", {"name": _title, "store": path_text})
    return found.get("name", ""), found.get("store")


def read_output(draft: Draft) -> OutputSettings:
    readers: Readers = {
        "variables": partial(read_variables, choices=list(draft.model.outputs)),
        "dtype": partial(choose, choices=get_args(Dtype)),
        "chunk_points": partial(count, high=MAX_CHUNK_POINTS),
        "compression": partial(choose, choices=get_args(Compression)),
        "chunks_per_shard": _shard_size,
    }
    found = draft.read("output", readers)
    return OutputSettings(**{"variables": draft.model.default_outputs, **found})


def read_chunks(
    draft: Draft, dimensions: Sequence[Dimension], output: OutputSettings
) -> Mapping[str, int]:
    """`output.chunks`, which can be checked only against the finished dimensions."""
    table = draft.table("output").get("chunks")
    if table is None:
        return {}
    if not isinstance(table, dict):
        example = f"{{ {dimensions[-1].name} = 100 }}"
        draft.problems.add("output.chunks", f"{shown(table)} is not a table. Write {example}")
        return {}
    sizes = {dimension.name: len(dimension) for dimension in dimensions}
    homes = {axis: dimension.name for dimension in dimensions for axis in dimension.coordinates}
    lengths: dict[str, int] = {}
    for key, value in table.items():
        with draft.problems.at(f"output.chunks.{key}"):
            quantity = draft.keys.names.quantities.get(key)
            name = quantity.gives[0] if quantity else key
            if homes.get(name, name) != name:
                raise InputError(f"it lies along the dimension {homes[name]}. Name that instead")
            if name not in sizes:
                raise InputError(
                    unknown_key(key, Names(list(sizes))).replace("unknown key", "no such dimension")
                )
            if name in lengths:
                raise InputError(f"{name} is given twice. Give it once")
            lengths[name] = min(count(value, MAX_CHUNK_POINTS), sizes[name])
    is_limited = "chunk_points" in draft.table("output")
    most = output.chunk_points if is_limited else MAX_CHUNK_POINTS
    if (points := math.prod(lengths.values())) > most:
        limit = "chunk_points" if is_limited else "the limit"
        message = f"such a chunk has {points:,} points, and {limit} is {most:,}. Shorten it"
        draft.problems.add("output.chunks", message)
    return lengths


def read_table_settings(draft: Draft) -> dict[str, Any]:
    readers: Readers = {
        "tolerance_db": partial(_tolerance, unit="dB"),
        "tolerance_rad": partial(_tolerance, unit="rad"),
        "layout": partial(choose, choices=get_args(TableLayout)),
    }
    return TABLE_DEFAULTS | draft.read("table", readers)


def read_variables(value: object, choices: Sequence[str]) -> tuple[str, ...]:
    names = value.split(",") if isinstance(value, str) else value
    if not names or not isinstance(names, list):
        raise InputError(f'{shown(value)} names no variable. Give a list such as ["{choices[0]}"]')
    problems = Problems()
    chosen: list[str] = []
    for name in names:
        with problems.at(""):
            if (variable := choose(name, choices)) in chosen:
                raise InputError(f"{variable} is repeated. Give each variable once")
            chosen.append(variable)
    problems.check()
    return tuple(chosen)


def count(value: object, high: int, low: int = 1) -> int:
    if not low <= (number := whole_number(value)) <= high:
        raise InputError(f"{shown(value)} is out of range. Give {low} to {high:,}")
    return number


def path_text(value: object) -> str:
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{shown(value)} is not a path. Give one, in quotes")
    if any(character < " " for character in value):
        raise InputError(f"{shown(value)} holds a control character. Write \\ in a path as /")
    return value.strip()


def _shard_size(value: object) -> int | None:
    if value is None or (isinstance(value, str) and value.strip().lower() == "auto"):
        return None
    try:
        return count(value, MAX_CHUNKS_PER_SHARD)
    except InputError as error:
        raise InputError(f'{error}, or "auto"') from None


def _tolerance(value: object, unit: str) -> float:
    number, rest = split_number(value if isinstance(value, str) else shown(value))
    if rest.lower() not in ("", unit.lower()) or not 0 < float(number) < math.inf:
        raise InputError(f"{shown(value)} is not a tolerance. Give a number of {unit} above 0")
    return float(number)


def _title(value: object) -> str:
    if isinstance(value, list | dict) or (type(value) is int and value.bit_length() > 1000):
        raise InputError(f"{shown(value)} is not text. Put it in quotes")
    # Half a surrogate pair, from a JSON escape or a terminal, could not be stored.
    return str(value).strip().encode(errors="replace").decode()
