"""The config's JSON Schema, for editors. It checks the form; only loading checks the values."""

from typing import Any, get_args

from sweep.config.keys import KEY_ALIASES
from sweep.config.limits import MAX_AXIS_LENGTH
from sweep.config.names import AXIS_ALIASES
from sweep.config.sections import ConfigFile
from sweep.config.values.units import (
    QUANTITIES,
    format_quantity,
    format_span,
    needs_unit,
    usual_units,
)
from sweep.core.spec import MAX_CHUNKS_PER_SHARD, Variable
from sweep.models.propagation.domain import AXES
from sweep.models.propagation.grounds import GROUNDS
from sweep.models.propagation.options import SolverOptions

Schema = dict[str, Any]

_DESCRIPTIONS = {
    "name": "A title, kept in the store.",
    "store": "Where results go: a folder, from the working directory, or a URL.",
    "cases": "A CSV file, from this file's folder, whose rows give some of the axes.",
    "ground": "In place of sigma and epsilon: a name from `sweep grounds`, or a table of both.",
    "method": "auto evaluates the integral everywhere; the others give NaN outside their range.",
    "polarization": "The polarization of the antenna.",
    "hop": "The number of ionospheric reflections on the path.",
    "geometry": "Whether rays are traced over the effective or the actual earth.",
    "variables": "The arrays to store.",
    "dtype": "float32 halves the size, and keeps about 7 digits.",
    "chunk_points": "The most points in one chunk.",
    "compression": "Smaller files, at some cost in speed.",
    "chunks_per_shard": "Chunks in one file: 1 turns shards off, auto leaves it to the planner.",
    "tolerance_db": "The largest error of an interpolated amplitude, in dB.",
    "tolerance_rad": "The largest error of an interpolated phase, in radians.",
    "layout": "reduced tabulates the Fock variables; physical tabulates the axes themselves.",
}
_NUMERAL = r"^\s*[-+]?\.?[0-9]"
_NUMBER = {"type": ["number", "string"], "pattern": _NUMERAL}


def json_schema() -> Schema:
    schema = ConfigFile.model_json_schema()
    definitions = schema["$defs"]
    # The model reads these keys with functions, which pydantic cannot describe.
    forms: dict[str, Schema] = {
        "AxesSection": {
            **{axis: _ref(axis) for axis in AXES},
            "ground": _one_or_many(_ref("ground")),
        },
        "ReceiverSection": {
            "ground": _ref("ground"),
            **{axis: _value(axis) for axis in ("sigma", "epsilon")},
        },
        "SolverSection": {
            "earth_radius": _value("earth_radius")
            | {"default": format_quantity("earth_radius", SolverOptions.earth_radius)}
        },
        "OutputSection": {
            "variables": _one_or_many({"enum": list(get_args(Variable))}),
            "chunks_per_shard": {"anyOf": [_count(MAX_CHUNKS_PER_SHARD), {"const": "auto"}]},
        },
    }
    for section, properties in forms.items():
        definitions[section]["properties"] |= properties
    for table in (schema, *definitions.values()):
        _annotate(table["properties"])
    definitions |= {"ground": _ground(), "number": _NUMBER}
    for axis in AXES:
        definitions |= _axis_definitions(axis)
    schema["properties"]["$schema"] = {"type": "string"}
    dialect = "https://json-schema.org/draft/2020-12/schema"
    return {"$schema": dialect, **schema, "title": "cutback-sweep config"}


def _annotate(properties: Schema) -> None:
    """Describe each key, and allow its other spellings."""
    for key, form in list(properties.items()):
        form.pop("title", None)
        if key in _DESCRIPTIONS:
            form["description"] = _DESCRIPTIONS[key]
        elif key in QUANTITIES:
            form["description"] = f"The {QUANTITIES[key].long_name}: {format_span(key)}."
        elif "$ref" in form:
            form.pop("default", None)
        others = [alias for alias, name in KEY_ALIASES.items() if name == key]
        properties |= dict.fromkeys([*AXIS_ALIASES.get(key, ()), *others], form)


def _ref(name: str) -> Schema:
    return {"$ref": f"#/$defs/{name}"}


def _count(high: int) -> Schema:
    return {"type": "integer", "minimum": 1, "maximum": high}


def _one_or_many(item: Schema) -> Schema:
    return {"anyOf": [item, {"type": "array", "items": item, "minItems": 1}]}


def _table(properties: Schema, *required: str) -> Schema:
    return {
        "type": "object",
        "properties": properties,
        "required": list(required),
        "additionalProperties": False,
    }


def _value(axis: str) -> Schema:
    if needs_unit(axis):
        return {"anyOf": [{"type": "string", "pattern": _NUMERAL + r".*[^0-9.\s]"}, {"const": 0}]}
    return dict(_NUMBER)


def _axis_definitions(axis: str) -> dict[str, Schema]:
    unit = {"unit": {"type": "string", "examples": list(usual_units(axis))}}
    counts = {"num": _count(MAX_AXIS_LENGTH), "spacing": {"enum": ["linear", "log"]}}

    def span(value: Schema, *required: str) -> Schema:
        ends = dict.fromkeys(("start", "stop", "step"), value)
        table = _table(ends | counts | unit, "start", "stop", *required)
        return table | {"not": {"required": ["step", "num"]}}

    value, bare = _ref(f"{axis}_value"), _ref("number")
    listed = _one_or_many({"anyOf": [bare, span(bare)]})
    forms = [
        value,
        span(value),
        span(bare, "unit"),
        _table({"values": _ref(axis)}, "values"),
        _table({"values": listed} | unit, "values", "unit"),
    ]
    return {
        axis: _one_or_many(_ref(f"{axis}_part")),
        f"{axis}_part": {"anyOf": forms},
        f"{axis}_value": _value(axis),
    }


def _ground() -> Schema:
    constants = {"name": {"type": "string"}, "sigma": _value("sigma"), "epsilon": _value("epsilon")}
    _annotate(constants)
    constants["name"]["description"] = "This ground's label in the store."
    return {"anyOf": [{"enum": list(GROUNDS)}, _table(constants) | {"minProperties": 2}]}
