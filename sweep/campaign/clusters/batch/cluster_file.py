"""A cluster file, read and checked. Its keys follow dask-jobqueue's where they mean the same."""

import os
import re
import sys
from collections.abc import Callable, Mapping
from dataclasses import MISSING, dataclass, fields
from pathlib import Path
from typing import Any, TypeVar

from sweep.campaign.clusters.batch.systems import SYSTEMS
from sweep.config.formats.documents import read_document
from sweep.config.names import closest, either
from sweep.config.problems import Problems, shown
from sweep.config.tree import Pairs
from sweep.config.values.quantity import choose
from sweep.errors import InputError

_Settings = TypeVar("_Settings")

_LEAST_BYTES_PER_CORE = 200e6
_CLOCK = re.compile(r"(?:(\d{1,4})-)?(\d{1,5}):([0-5]\d):([0-5]\d)")
_SPAN = re.compile(r"(\d{1,6}(?:\.\d+)?) *(s|m|min|minutes?|h|hours?|d|days?)")
_UNIT_SECONDS = {"s": 1, "m": 60, "h": 3600, "d": 86400}
# What sbatch and dask-jobqueue call these keys.
_LIKELY = {
    "partition": "queue",
    "project": "account",
    "time": "walltime",
    "cpus": "cores",
    "minimum": "min",
    "maximum": "max",
}


@dataclass(frozen=True)
class TlsFiles:
    ca_file: str
    cert: str
    key: str


@dataclass(frozen=True)
class SchedulerSettings:
    kind: str
    address: str
    tls: TlsFiles | None = None


@dataclass(frozen=True)
class JobCount:
    min: int
    max: int


@dataclass(frozen=True)
class BatchSettings:
    kind: str
    jobs: JobCount
    cores: int
    memory: int  # bytes
    walltime: int  # seconds
    queue: str | None = None
    account: str | None = None
    interface: str | None = None
    python: str = sys.executable
    log_directory: str = "out/jobs"
    tls: bool = True
    job_script_prologue: tuple[str, ...] = ()
    job_extra_directives: tuple[str, ...] = ()
    job_directives_skip: tuple[str, ...] = ()


def read_cluster_file(path: Path) -> SchedulerSettings | BatchSettings:
    document = read_document(path)
    problems = Problems()
    with problems.at(""):
        settings = _settings(_table(document))
    problems.check(str(path))
    return settings


def at_home(path: str) -> Path:
    """Expand `~`. Unlike pathlib, leave an unknown user's name for the message that follows."""
    return Path(os.path.expanduser(path))  # noqa: PTH111


def _settings(table: Mapping[str, object]) -> SchedulerSettings | BatchSettings:
    kinds = [*SYSTEMS, "scheduler"]
    if "kind" not in table:
        if "axes" in table:
            raise InputError("this is a sweep's config. Name a cluster file, as deploy/slurm.toml")
        raise InputError(f"kind is missing. Set it to {either(kinds)}")
    try:
        kind = choose(table["kind"], kinds)
    except InputError as error:
        raise InputError(f"kind: {error}") from None
    if kind == "scheduler":
        return _build(SchedulerSettings, table, kind=lambda _: kind, tls=_tls_files)
    settings = _build(
        BatchSettings,
        table,
        kind=lambda _: kind,
        jobs=_job_count,
        cores=_count,
        memory=_bytes,
        walltime=_seconds,
        tls=_flag,
        job_script_prologue=_lines,
        job_extra_directives=_lines,
        job_directives_skip=_lines,
    )
    if settings.memory < _LEAST_BYTES_PER_CORE * settings.cores:
        raise InputError(
            f"memory: {shown(table['memory'])} is for a whole job, and too little for "
            f'{settings.cores} cores. Allow "1 GB" for each'
        )
    return settings


def _build(
    cls: type[_Settings], table: Mapping[str, object], **readers: Callable[[object], Any]
) -> _Settings:
    """A key without a reader of its own holds one line of text."""
    defaults = {field.name: field.default for field in fields(cls)}  # type: ignore[arg-type]
    problems, values, meant = Problems(), {}, set(table)
    for key, value in table.items():
        if key in defaults:
            with problems.at(key):
                values[key] = readers.get(key, _line)(value)
        elif (guess := _LIKELY.get(key) or closest(key, defaults)) in defaults:
            meant.add(guess)
            problems.add(key, f"unknown key. Did you mean {guess}?")
        else:
            problems.add(key, f"unknown key. Use {either(defaults)}")
    for key, default in defaults.items():
        if default is MISSING and key not in meant:
            problems.add(key, "this key is missing. Add it")
    problems.check()
    return cls(**values)


def _inner(cls: type[_Settings], value: object, **readers: Callable[[object], Any]) -> _Settings:
    problems = Problems()
    table = _table(value)
    with problems.at("."):
        built = _build(cls, table, **readers)
    problems.check()
    return built


def _table(value: object) -> dict[str, object]:
    if not isinstance(value, Mapping | Pairs):
        raise InputError(f"{shown(value)} is not a table of keys and values")
    pairs = list(value.items() if isinstance(value, Mapping) else value.pairs)
    table = {str(key).replace("-", "_"): item for key, item in pairs}
    if len(table) < len(pairs):
        raise InputError("a key is duplicated. Give each once")
    return table


def _tls_files(value: object) -> TlsFiles:
    return _inner(TlsFiles, value)


def _job_count(value: object) -> JobCount:
    if not isinstance(value, Mapping | Pairs):
        return JobCount(_count(value), _count(value))
    count = _inner(JobCount, {"min": 1} | _table(value), min=_count, max=_count)
    if count.min > count.max:
        raise InputError(f"min = {count.min} is more than max = {count.max}")
    return count


def _count(value: object) -> int:
    if type(value) is not int or not 1 <= value <= 100_000:
        raise InputError(f"{shown(value)} is not a whole number from 1 to 100,000")
    return value


def _flag(value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{shown(value)} is neither true nor false")
    return value


def _line(value: object) -> str:
    if not isinstance(value, str) or not value.strip() or not value.isprintable():
        raise InputError(f"{shown(value)} is not one line of text in quotes")
    return value


def _lines(value: object) -> tuple[str, ...]:
    items = [value] if isinstance(value, str) else value
    if not isinstance(items, list) or not all(isinstance(item, str) for item in items):
        raise InputError(f"{shown(value)} is not a list of lines in quotes")
    return tuple(line for item in items for line in item.splitlines() if line.strip())


def _bytes(value: object) -> int:
    from dask.utils import parse_bytes

    if not re.fullmatch(r"(?i)\d{1,9}(\.\d+)? *[MGT](i?B)?", str(value)):
        raise InputError(f'{shown(value)} is not an amount of memory, such as "16 GB"')
    return parse_bytes(str(value))


def _seconds(value: object) -> int:
    if clock := _CLOCK.fullmatch(str(value)):
        days, hours, minutes, seconds = (int(part or 0) for part in clock.groups())
        total = ((days * 24 + hours) * 60 + minutes) * 60 + seconds
    elif span := _SPAN.fullmatch(str(value)):
        total = round(float(span[1]) * _UNIT_SECONDS[span[2][0]])
    else:  # "30:00" means minutes to Slurm and hours to LSF
        raise InputError(f'{shown(value)} is not a time, such as "04:00:00" or "4 h"')
    if total < 60:
        raise InputError(f"{shown(value)} is less than a minute. Allow more")
    return total
