"""One axis of a config: a value, a range, a table of values with their unit, or a list of those."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from sweep.config.keys import RANGE_KEYS, choose, unknown_key
from sweep.config.limits import MAX_AXIS_LENGTH
from sweep.config.problems import Problems, shown
from sweep.config.values.ranges import Range, whole_steps
from sweep.config.values.units import (
    EXACT,
    exact_quantity,
    exact_step,
    format_quantity,
    unit_factor,
    whole_number,
)
from sweep.core.arrays import FloatArray
from sweep.errors import InputError


@dataclass(frozen=True)
class Axis:
    """An axis whose ranges are not yet expanded, so that its length costs nothing to learn."""

    name: str
    parts: tuple[float | Range, ...]

    @property
    def length(self) -> int:
        return sum(part.count or 0 if isinstance(part, Range) else 1 for part in self.parts)

    @property
    def has_bare_range(self) -> bool:
        return any(isinstance(part, Range) and part.count is None for part in self.parts)

    def values(self) -> FloatArray:
        values = np.empty(self.length)
        end = 0
        for part in self.parts:
            start, end = end, end + (part.count or 0 if isinstance(part, Range) else 1)
            values[start:end] = part.values() if isinstance(part, Range) else part
        ordered = np.sort(values)
        repeated = np.unique(ordered[1:][ordered[1:] == ordered[:-1]])
        if repeated.size:
            named = ", ".join(format_quantity(self.name, value) for value in repeated[:3])
            more = f" and {repeated.size - 3:,} more" if repeated.size > 3 else ""
            raise InputError(
                f"{named}{more} {'is' if repeated.size == 1 else 'are'} repeated. Give each value"
                " once; a range includes both of its ends"
            )
        return values


def read_axis(name: str, given: object) -> Axis:
    problems = Problems()
    axis = Axis(name, tuple(_parts(name, given, None, "", problems)))
    if axis.length > MAX_AXIS_LENGTH:
        problems.add("", _too_long(axis.length))
    problems.check()
    return axis


def _parts(
    name: str, given: object, unit: str | None, place: str, problems: Problems
) -> Iterator[float | Range]:
    try:
        if given is None or given in ([], {}, ""):
            raise InputError("it is empty. Give at least one value")
        if isinstance(given, list):
            for index, item in enumerate(given):
                yield from _parts(name, item, unit, f"{place}[{index}]", problems)
        elif isinstance(given, dict):
            yield from _table_parts(name, given, unit, place, problems)
        else:
            yield float(exact_quantity(name, given, unit))
    except InputError as error:
        problems.add_error(place, error)


def _table_parts(
    name: str, table: dict[str, Any], unit: str | None, place: str, problems: Problems
) -> Iterator[float | Range]:
    before = len(problems)
    for key in table:
        if key not in RANGE_KEYS:
            problems.add(f"{place}.{key}", unknown_key(key, RANGE_KEYS))
    if table.get("unit", "") != "":
        with problems.at(f"{place}.unit"):
            unit_factor(name, unit := table["unit"])
    if len(problems) > before:
        return
    if "values" not in table:
        yield _read_range(name, table, unit)
    elif extra := [key for key in table if key not in ("values", "unit")]:
        raise InputError(f"it has both values and {extra[0]}. Give either values or a range")
    else:
        yield from _parts(name, table["values"], unit, f"{place}.values", problems)


def _read_range(name: str, table: dict[str, Any], unit: str | None) -> Range:
    readers: dict[str, Callable[[object], object]] = {
        "start": lambda value: exact_quantity(name, value, unit),
        "stop": lambda value: exact_quantity(name, value, unit),
        "step": lambda value: exact_step(name, value, unit),
        "num": whole_number,
        "spacing": lambda value: choose(value, ("linear", "log")),
    }
    problems = Problems()
    read: dict[str, Any] = {}
    for key, reader in readers.items():
        if key in table:
            with problems.at(f".{key}"):
                read[key] = reader(table[key])
        elif key in ("start", "stop"):
            problems.add("", f"the range has no {key}. Give start, stop, and step or num")
    if "step" in table and "num" in table:
        problems.add("", "the range has both step and num. Keep one of them")
    problems.check()

    start, stop, log = read["start"], read["stop"], read.get("spacing") == "log"
    if log and "num" not in read:
        raise InputError("a log range takes num, its number of points, and no step")
    if log and not (start and stop):
        raise InputError("a log range cannot reach 0. Start it above 0, and list 0 beside it")
    if "step" in read:
        return Range(start, stop, _count_steps(name, start, stop, read["step"], table["step"]))
    if "num" in read:
        _check_count(read["num"], same_ends=start == stop)
    return Range(start, stop, read.get("num"), log)


def _check_count(count: int, same_ends: bool) -> None:
    if count > MAX_AXIS_LENGTH:
        raise InputError(_too_long(count))
    if count < 1:
        raise InputError(f"num = {shown(count)} leaves the axis empty. Give at least 2")
    if count == 1 and not same_ends:
        raise InputError("num = 1 cannot include both ends. Give at least 2, or a single value")


def _count_steps(name: str, start: Decimal, stop: Decimal, step: Decimal, typed: object) -> int:
    if not step:
        raise InputError(f"step = {shown(typed)} is zero. Give a step above 0, or num")
    if step < 0 and start < stop:
        raise InputError(f"step = {shown(typed)} leads away from stop. Drop its minus sign")
    steps, lands = whole_steps(start, stop, step)
    if steps >= MAX_AXIS_LENGTH:
        raise InputError(f"with step = {shown(typed)}, {_too_long(steps + 1)}")
    if not lands:
        stride = step.copy_abs() if start < stop else step.copy_abs().copy_negate()
        short, long, wanted = (
            format_quantity(name, float(end))
            for end in (EXACT.fma(stride, steps, start), EXACT.fma(stride, steps + 1, start), stop)
        )
        raise InputError(
            f"step = {shown(typed)} does not land on stop, {wanted}: it goes from {short} to"
            f" {long}. Stop at one of those, change the step, or give num instead"
        )
    return steps + 1


def _too_long(length: int) -> str:
    count = f"{length:,}" if length < 10**30 else "over 1e30"
    return f"{count} values are too many: an axis may have {MAX_AXIS_LENGTH:,}. Give fewer"
