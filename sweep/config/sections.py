"""The config's sections as pydantic models: they validate it, and give its JSON Schema."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Annotated, Any, Literal, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainValidator, ValidationError

from sweep.config.keys import choose, keys_at, unknown_key
from sweep.config.problems import Problems, shown
from sweep.config.values.axes import Axis, read_axis
from sweep.config.values.groups import LabelledGround, read_ground, read_grounds
from sweep.config.values.numerals import split_number
from sweep.config.values.units import exact_quantity, whole_number
from sweep.core.spec import (
    MAX_CHUNK_POINTS,
    MAX_CHUNKS_PER_SHARD,
    Compression,
    Dtype,
    OutputSettings,
    Variable,
)
from sweep.errors import InputError
from sweep.models.propagation.domain import MAX_HOP
from sweep.models.propagation.options import Geometry, Method, Polarization, SolverOptions

Layout = Literal["reduced", "physical"]


def _one_of(choices: object) -> BeforeValidator:
    return BeforeValidator(lambda value: choose(value, get_args(choices)))


def _axis(name: str) -> PlainValidator:
    return PlainValidator(partial(read_axis, name))


def _quantity(name: str) -> BeforeValidator:
    return BeforeValidator(lambda value: float(exact_quantity(name, value)))


def _count(high: int) -> Callable[[object], int]:
    def read(value: object) -> int:
        if not 1 <= (count := whole_number(value)) <= high:
            raise InputError(f"{shown(value)} is out of range. Give 1 to {high:,}")
        return count

    return read


def _shard_size(value: object) -> int | None:
    if value is None or (isinstance(value, str) and value.strip().lower() == "auto"):
        return None
    try:
        return _count(MAX_CHUNKS_PER_SHARD)(value)
    except InputError as error:
        raise InputError(f'{error}, or "auto"') from None


def _tolerance(unit: str) -> BeforeValidator:
    def read(value: object) -> float:
        number, rest = split_number(value if isinstance(value, str) else shown(value))
        if rest.lower() not in ("", unit.lower()) or not 0 < float(number) < float("inf"):
            raise InputError(f"{shown(value)} is not a tolerance. Give a number of {unit} above 0")
        return float(number)

    return BeforeValidator(read)


def _variables(value: object) -> tuple[str, ...]:
    names = value.split(",") if isinstance(value, str) else value
    if not names or not isinstance(names, list):
        raise InputError(f'{shown(value)} names no variable. Give a list such as ["amplitude"]')
    problems = Problems()
    chosen: list[str] = []
    for name in names:
        with problems.at(""):
            if (variable := choose(name, get_args(Variable))) in chosen:
                raise InputError(f"{variable} is repeated. Give each variable once")
            chosen.append(variable)
    problems.check()
    return tuple(chosen)


def _title(value: object) -> str:
    if isinstance(value, list | dict):
        raise InputError(f"{shown(value)} is not text. Put it in quotes")
    # Half a surrogate pair, from a JSON escape or a terminal, could not be stored.
    return "" if value is None else str(value).strip().encode(errors="replace").decode()


def _path(value: object) -> str | None:
    if value is None:
        return None
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{shown(value)} is not a path. Give one, in quotes")
    if any(character < " " for character in value):
        raise InputError(f"{shown(value)} holds a control character. Write \\ in a path as /")
    return value.strip()


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    @classmethod
    def read_key(cls, key: str, value: object) -> Any:
        try:
            return getattr(cls.model_validate({key: value}), key)
        except ValidationError as failure:
            raise _cause(failure.errors()[0]) from None


class AxesSection(_Section):
    """The values to sweep. Each axis is a value, a range, or a list of both."""

    sigma: Annotated[Axis | None, _axis("sigma")] = None
    epsilon: Annotated[Axis | None, _axis("epsilon")] = None
    alpha: Annotated[Axis | None, _axis("alpha")] = None
    height: Annotated[Axis | None, _axis("height")] = None
    frequency: Annotated[Axis | None, _axis("frequency")] = None
    distance: Annotated[Axis | None, _axis("distance")] = None
    ground: Annotated[tuple[LabelledGround, ...] | None, PlainValidator(read_grounds)] = None


class SolverSection(_Section):
    """How the factor is computed."""

    method: Annotated[Method, _one_of(Method)] = SolverOptions.method
    polarization: Annotated[Polarization, _one_of(Polarization)] = SolverOptions.polarization
    hop: Annotated[int, Field(ge=1, le=MAX_HOP), BeforeValidator(_count(MAX_HOP))] = (
        SolverOptions.hop
    )
    geometry: Annotated[Geometry, _one_of(Geometry)] = SolverOptions.geometry
    earth_radius: Annotated[float, _quantity("earth_radius")] = SolverOptions.earth_radius


class ReceiverSection(_Section):
    """The ground at the far end, for the path_* variables."""

    ground: Annotated[LabelledGround | None, PlainValidator(read_ground)] = None
    sigma: Annotated[float | None, _quantity("sigma")] = None
    epsilon: Annotated[float | None, _quantity("epsilon")] = None


class OutputSection(_Section):
    """What is stored, and how."""

    variables: Annotated[tuple[str, ...], BeforeValidator(_variables)] = OutputSettings.variables
    dtype: Annotated[Dtype, _one_of(Dtype)] = OutputSettings.dtype
    chunk_points: Annotated[
        int, Field(ge=1, le=MAX_CHUNK_POINTS), BeforeValidator(_count(MAX_CHUNK_POINTS))
    ] = OutputSettings.chunk_points
    compression: Annotated[Compression, _one_of(Compression)] = OutputSettings.compression
    chunks_per_shard: Annotated[int | None, BeforeValidator(_shard_size)] = (
        OutputSettings.chunks_per_shard
    )


class TableSection(_Section):
    """For `sweep table`: how close an interpolated value must be."""

    tolerance_db: Annotated[float, Field(gt=0), _tolerance("dB")] = 0.001
    tolerance_rad: Annotated[float, Field(gt=0), _tolerance("rad")] = 0.001
    layout: Annotated[Layout, _one_of(Layout)] = "reduced"


class ConfigFile(_Section):
    """A sweep of the antenna cut-back factor."""

    name: Annotated[str, BeforeValidator(_title)] = ""
    store: Annotated[str | None, BeforeValidator(_path)] = None
    cases: Annotated[str | None, BeforeValidator(_path)] = None
    axes: AxesSection = AxesSection()
    solver: SolverSection = SolverSection()
    receiver: ReceiverSection = ReceiverSection()
    output: OutputSection = OutputSection()
    table: TableSection = TableSection()


def validate(tree: dict[str, Any], problems: Problems) -> ConfigFile:
    """Note every wrong key, and return the others, so that later checks can still be made."""
    try:
        return ConfigFile.model_validate(tree)
    except ValidationError as failure:
        errors = failure.errors(include_url=False)
    sound = {key: dict(value) if isinstance(value, dict) else value for key, value in tree.items()}
    for error in errors:
        *section, key = path = [str(part) for part in error["loc"][:2]]
        place = ".".join(path)
        if error["type"] == "extra_forbidden":
            problems.add(place, unknown_key(key, keys_at(section)))
        elif error["type"] == "model_type":
            problems.add(place, f"{shown(error['input'])} is not a table. Put keys under [{key}]")
        else:
            problems.add_error(place, _cause(error))
        (sound[section[0]] if section else sound).pop(key, None)
    return ConfigFile.model_validate(sound)


def _cause(error: Mapping[str, Any]) -> InputError:
    cause = error.get("ctx", {}).get("error")
    return cause if isinstance(cause, InputError) else InputError(error["msg"])
