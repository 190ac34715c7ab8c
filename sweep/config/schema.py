"""A model's config as a JSON Schema, for editors. It checks the form; loading checks the values."""

import math
from collections.abc import Mapping
from typing import Any, get_args

from sweep.config.keys import RANGE_KEYS, Keys
from sweep.config.limits import MAX_AXIS_LENGTH
from sweep.config.model_names import Named
from sweep.config.names import Names
from sweep.config.sections.sample import MAX_SEED, METHODS
from sweep.config.sections.settings import TABLE_DEFAULTS, TableLayout
from sweep.config.values.presets import Presets
from sweep.config.values.quantity import Quantity
from sweep.core.model import Model
from sweep.core.registry import DEFAULT_MODEL
from sweep.core.spec import (
    MAX_CHUNK_POINTS,
    MAX_CHUNKS_PER_SHARD,
    Compression,
    Dtype,
    OutputSettings,
)

Schema = dict[str, Any]

_NUMERAL = r"^\s*[-+]?\.?[0-9]"
_NUMBER = {"type": ["number", "string"], "pattern": _NUMERAL}
_POSITIVE = _NUMBER | {"exclusiveMinimum": 0}
_TEXT = {"type": "string"}


def json_schema(model: Model) -> Schema:
    keys = Keys(model)
    names = keys.names
    swept = {name: names.all[name] for name in keys.sections["axes"].names}
    sections = {
        "axes": _about("The values to sweep. Each axis is a value, a range, or a list of both.")
        | _table(keys.sections["axes"], {name: _swept(named) for name, named in swept.items()}),
        "solver": _about("How the model is computed.")
        | _table(keys.sections["solver"], {n: _option(names.quantities[n]) for n in model.options}),
        **{name: _group_table(group, keys) for name, group in keys.group_tables.items()},
        **{
            name: _about(about) | _table(keys.sections[name], forms, *required)
            for name, (about, forms, required) in _fixed_sections(model).items()
        },
    }
    top = {
        "$schema": _TEXT,
        "name": _about("A title, kept in the store.") | _TEXT,
        "model": _about("What is swept.") | {"const": model.name},
        "store": _about("Where results go: a folder, from the working directory, or a URL.")
        | _TEXT,
        "cases": _about("A table, from this file's folder, whose rows give some axes.") | _TEXT,
        "encoding": _about("The case list's encoding, such as cp1252.") | _TEXT,
        **sections,
    }
    definitions = {"number": _NUMBER}
    for name, named in swept.items():
        if isinstance(named, Quantity):
            definitions |= _axis_definitions(name, named)
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "cutback-sweep config",
        "description": f"A sweep of the model {model.name}.",
        **_table(Names(list(top)), top),
        "$defs": definitions,
    }


def _fixed_sections(model: Model) -> dict[str, tuple[str, Schema, tuple[str, ...]]]:
    """Each one's description, keys and required keys."""
    usual = OutputSettings(model.default_outputs)
    output = {
        "variables": _about("The arrays to store.", list(usual.variables))
        | _one_or_many({"enum": list(model.outputs)}),
        "dtype": _about("float32 halves the size, and keeps about 7 digits.", usual.dtype)
        | {"enum": list(get_args(Dtype))},
        "chunk_points": _about("The most points in one chunk.", usual.chunk_points)
        | _count(MAX_CHUNK_POINTS),
        "chunks": _about("A chunk's length along the dimensions named.")
        | {"type": "object", "additionalProperties": _count(MAX_CHUNK_POINTS)},
        "compression": _about("Smaller files, at some cost in speed.", usual.compression)
        | {"enum": list(get_args(Compression))},
        "chunks_per_shard": _about("Chunks in one file: 1 turns shards off.", "auto")
        | {"anyOf": [_count(MAX_CHUNKS_PER_SHARD), {"const": "auto"}]},
    }
    sample = {
        "method": _about("A Sobol sequence or a Latin hypercube.", METHODS[0])
        | {"enum": list(METHODS)},
        "points": _about("The number of cases.") | _count(MAX_AXIS_LENGTH),
        "seed": _about("Another seed gives other points.", 0) | _count(MAX_SEED, low=0),
    }
    angle = _about("In degrees, or as text with N, S, E or W.") | {"type": ["number", "string"]}
    sections: dict[str, tuple[str, Schema, tuple[str, ...]]] = {
        "output": ("What is stored, and how.", output, ()),
        "sample": ("Spreads points over the axes that are bare ranges.", sample, ("points",)),
    }
    if model.geodesic:
        position = {"latitude": angle, "longitude": angle}
        sections["transmitter"] = ("One end of every path in the case list.", position, ())
    if model.name == DEFAULT_MODEL:
        table = {
            "tolerance_db": _about("The largest error of an amplitude, in dB.") | _POSITIVE,
            "tolerance_rad": _about("The largest error of a phase, in radians.") | _POSITIVE,
            "layout": _about("reduced tabulates the Fock variables; physical, the axes themselves.")
            | {"enum": list(get_args(TableLayout))},
        }
        table = {key: form | {"default": TABLE_DEFAULTS[key]} for key, form in table.items()}
        sections["table"] = ("For `sweep table`: how close a looked-up value must be.", table, ())
    return sections


def _about(description: str, default: object = None) -> Schema:
    return {"description": description} | ({} if default is None else {"default": default})


def _described(quantity: Quantity) -> Schema:
    axis = quantity.axis
    default = axis.default
    if default is not None and axis.needs_unit:
        default = quantity.format(default)
    return _about(f"{quantity.summary[:1].upper()}{quantity.summary[1:]}.", default)


def _ref(name: str) -> Schema:
    return {"$ref": f"#/$defs/{name}"}


def _count(high: int, low: int = 1) -> Schema:
    return {"type": "integer", "minimum": low, "maximum": high}


def _one_or_many(item: Schema) -> Schema:
    return {"anyOf": [item, {"type": "array", "items": item, "minItems": 1}]}


def _table(known: Names, forms: Mapping[str, Schema], *required: str) -> Schema:
    """Each key may have any of its spellings."""
    return {
        "type": "object",
        "properties": {key: forms[name] for key, name in known.spellings.items() if name in forms},
        "required": list(required),
        "additionalProperties": False,
    }


def _value(quantity: Quantity) -> Schema:
    axis = quantity.axis
    if axis.type is str:
        return {"enum": list(axis.choices)} if axis.choices else {"type": ["string", "integer"]}
    if axis.needs_unit:
        return {"anyOf": [{"type": "string", "pattern": _NUMERAL + r".*[^0-9.\s]"}, {"const": 0}]}
    return _NUMBER | ({"type": ["integer", "string"]} if axis.type is int else {})


def _option(quantity: Quantity) -> Schema:
    axis = quantity.axis
    bounds = {"minimum": axis.low, "maximum": axis.high} if not axis.needs_unit else {}
    finite = {key: bound for key, bound in bounds.items() if math.isfinite(bound)}
    return _described(quantity) | _value(quantity) | finite


def _swept(named: Named) -> Schema:
    if isinstance(named, Quantity):
        return _described(named) | _ref(f"axis.{named.name}")
    entries = _one_or_many(_entry(named))
    listed = _table(RANGE_KEYS, {"values": entries}, "values")
    return _about(f"In place of {' and '.join(named.gives)}.") | {"anyOf": [entries, listed]}


def _axis_definitions(name: str, quantity: Quantity) -> dict[str, Schema]:
    unit = {"unit": _TEXT | {"examples": list(quantity.usual_units)}}
    counts = {"num": _count(MAX_AXIS_LENGTH), "spacing": {"enum": ["linear", "log"]}}

    def span(value: Schema, *required: str) -> Schema:
        ends = dict.fromkeys(("start", "stop", "step"), value)
        table = _table(RANGE_KEYS, ends | counts | unit, "start", "stop", *required)
        return table | {"not": {"required": ["step", "num"]}}

    value, bare = _value(quantity), _ref("number")
    forms = [value, _table(RANGE_KEYS, {"values": _ref(f"axis.{name}")}, "values")]
    if quantity.axis.type is not str:
        listed = _one_or_many({"anyOf": [bare, span(bare)]})
        forms += [
            span(value),
            span(bare, "unit"),
            _table(RANGE_KEYS, {"values": listed} | unit, "values", "unit"),
        ]
    return {f"axis.{name}": _one_or_many(_ref(f"part.{name}")), f"part.{name}": {"anyOf": forms}}


def _members(group: Presets) -> dict[str, Schema]:
    return {key: _option(reader) for key, reader in group.readers.items()}


def _entry(group: Presets) -> Schema:
    forms = {"name": _about("This entry's label in the store.") | _TEXT, **_members(group)}
    table = _table(Names({"name": (), **group.keys}), forms) | {"minProperties": 1}
    return {"anyOf": [{"enum": list(group.group.presets)}, table]}


def _group_table(group: Presets, keys: Keys) -> Schema:
    known = keys.sections[group.name]
    forms = dict.fromkeys(known.names, _entry(group)) | _members(group)
    either = {"anyOf": [_table(known, forms), {"enum": list(group.group.presets)}]}
    return _about(f"The {group.group.description or group.name}.") | either
