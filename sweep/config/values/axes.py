"""One axis of a config: a value, a range, a table of values with their unit, or a list of those."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep.config.keys import RANGE_KEYS, unknown_key
from sweep.config.limits import MAX_AXIS_LENGTH
from sweep.config.problems import Problems, shown
from sweep.config.values.conversion import EXACT
from sweep.config.values.quantity import Quantity, choose, whole_number
from sweep.config.values.ranges import Range, whole_steps
from sweep.core.quantities import Value
from sweep.core.spec import ARRAY_TYPES
from sweep.errors import InputError


@dataclass(frozen=True)
class AxisValues:
    """An axis whose ranges are not yet expanded, so that its length costs nothing to learn.

    Single values are as stored. Ranges are in `quantity`, which may be an alternative.
    """

    quantity: Quantity
    parts: tuple[Value | Range, ...]

    @cached_property
    def ranges(self) -> list[Range]:
        return [part for part in self.parts if isinstance(part, Range)]

    @property
    def length(self) -> int:
        """At most: ranges may share values."""
        return len(self.parts) + sum((part.count or 1) - 1 for part in self.ranges)

    @property
    def bare_range(self) -> Range | None:
        """The axis's only part, if that is a range with neither step nor num."""
        only = self.parts[0] if len(self.parts) == 1 else None
        return only if isinstance(only, Range) and only.count is None else None

    def values(self) -> NDArray[Any]:
        """In the order given; or, where a range shares values with another part, their union."""
        stored = self.quantity.target or self.quantity
        pieces: list[NDArray[Any]] = []
        singles: list[NDArray[Any]] = []
        spans: list[NDArray[Any]] = []
        for is_range, parts in groupby(self.parts, lambda part: isinstance(part, Range)):
            if is_range:
                expanded = [self._expanded(part) for part in parts if isinstance(part, Range)]
                spans += expanded
                pieces += expanded
            else:
                singles.append(np.array(list(parts), ARRAY_TYPES[stored.axis.type]))
                pieces.append(singles[-1])
        for piece in (*spans, *([np.concatenate(singles)] if singles else [])):
            _check_distinct(stored, piece)
        values = np.concatenate(pieces)
        if spans and len(pieces) > 1 and len(union := np.unique(values)) < len(values):
            return union[::-1].copy() if all(span[0] > span[-1] for span in spans) else union
        return values

    def _expanded(self, part: Range) -> NDArray[Any]:
        if part.count is None:
            raise InputError(
                "the range has neither step nor num. Add one; a bare { start, stop } is for"
                " [sample] and `sweep table`, and stands alone"
            )
        if self.quantity.target:
            return np.fromiter(map(self.quantity.stored, part.decimals()), float, part.count)
        return part.integers() if self.quantity.axis.type is int else part.values()


def read_axis(quantity: Quantity, given: object) -> AxisValues:
    problems = Problems()
    axis = AxisValues(quantity, tuple(_parts(quantity, given, None, "", problems)))
    if axis.length > MAX_AXIS_LENGTH:
        problems.add("", _too_long(axis.length))
    problems.check()
    return axis


def _check_distinct(quantity: Quantity, values: NDArray[Any]) -> None:
    ordered = np.sort(values)
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    if repeated.size:
        repeated = np.unique(repeated)  # only now, as it imports numpy.ma
        named = ", ".join(map(quantity.format, repeated[:3].tolist()))
        more = f" and {repeated.size - 3:,} more" if repeated.size > 3 else ""
        verb = "is" if repeated.size == 1 else "are"
        raise InputError(f"{named}{more} {verb} repeated. Give each value once")


def _parts(
    quantity: Quantity, given: object, unit: str | None, place: str, problems: Problems
) -> Iterator[Value | Range]:
    try:
        if given is None or given in ([], {}, ""):
            raise InputError("it is empty. Give at least one value")
        if isinstance(given, list):
            for index, item in enumerate(given):
                yield from _parts(quantity, item, unit, f"{place}[{index}]", problems)
        elif isinstance(given, dict):
            yield from _table_parts(quantity, given, unit, place, problems)
        else:
            yield quantity.read(given, unit)
    except InputError as error:
        problems.add_error(place, error)


def _table_parts(
    quantity: Quantity, table: dict[str, Any], unit: str | None, place: str, problems: Problems
) -> Iterator[Value | Range]:
    before = len(problems)
    for key in table:
        if key not in RANGE_KEYS.names:
            problems.add(f"{place}.{key}", unknown_key(key, RANGE_KEYS))
    if table.get("unit", "") != "":
        with problems.at(f"{place}.unit"):
            quantity.conversion(unit := table["unit"])
    if len(problems) > before:
        return
    if "values" not in table:
        yield _read_range(quantity, table, unit)
    elif extra := [key for key in table if key not in ("values", "unit")]:
        raise InputError(f"it has both values and {extra[0]}. Give either values or a range")
    else:
        yield from _parts(quantity, table["values"], unit, f"{place}.values", problems)


def _read_range(quantity: Quantity, table: dict[str, Any], unit: str | None) -> Range:
    if quantity.axis.type is str:
        raise InputError(f"{quantity.name} is text, which has no ranges. List its values")
    read = _range_keys(quantity, table, unit)
    start, stop, log = read["start"], read["stop"], read.get("spacing") == "log"
    if log and "step" in read:
        raise InputError("a log range takes num, its number of points, and no step")
    if log and not (float(start) and float(stop) and (start > 0) == (stop > 0)):
        raise InputError("a log range cannot reach 0. Start it above 0, and list 0 beside it")
    count = read.get("num")
    if "step" in read:
        count = _count_steps(quantity, start, stop, read["step"], table["step"])
    elif count is not None:
        _check_count(count, same_ends=start == stop)
    if quantity.axis.type is int and count and not log and int(stop - start) % max(count - 1, 1):
        raise InputError(
            f"{quantity.name} takes whole numbers, and this range falls between them. Give a whole"
            " step"
        )
    return Range(start, stop, count, log)


def _range_keys(quantity: Quantity, table: dict[str, Any], unit: str | None) -> dict[str, Any]:
    def check_even(value: object) -> None:
        if quantity.conversion_in(value, unit).curve:
            raise InputError(
                f"even steps in this unit are uneven in {quantity.axis.unit}. List the values, or"
                f" give the range in {quantity.axis.unit}"
            )

    def end(value: object) -> Decimal:
        check_even(value)
        exact = quantity.exact(value, unit)
        quantity.stored(exact)  # an alternative must fit its axis too
        return exact

    def step(value: object) -> Decimal:
        check_even(value)
        return quantity.difference(value, unit)

    readers: dict[str, Callable[[object], object]] = {
        "start": end,
        "stop": end,
        "step": step,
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
    return read


def _check_count(count: int, same_ends: bool) -> None:
    if count > MAX_AXIS_LENGTH:
        raise InputError(_too_long(count))
    if count < 1:
        raise InputError(f"num = {shown(count)} leaves the axis empty. Give at least 2")
    if count == 1 and not same_ends:
        raise InputError("num = 1 cannot include both ends. Give at least 2, or a single value")


def _count_steps(
    quantity: Quantity, start: Decimal, stop: Decimal, step: Decimal, typed: object
) -> int:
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
            quantity.format(float(end))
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
