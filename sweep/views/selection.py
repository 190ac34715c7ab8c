"""`--select AXIS=VALUE`: the part of a store that a command works on."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep.config.model_names import model_names
from sweep.config.names import Names, closest, either, fold
from sweep.config.problems import shown
from sweep.config.values.numerals import split_number, starts_with_number
from sweep.config.values.presets import Presets
from sweep.config.values.quantity import Quantity
from sweep.core.arrays import IndexArray
from sweep.core.formatting import shown_value
from sweep.core.quantities import Axis
from sweep.core.spec import Dimension, Spec
from sweep.errors import InputError

Mask = NDArray[np.bool_]
_Match = tuple[str, str, Mask]  # a dimension, what was named along it, and the entries that fit

# Neighbours are named to ten digits, and must match when they are typed back.
_DIGITS = 10
_SAME = 1e-9
_LISTED_LABELS = 8
_INFINITY = Decimal("inf")


def parse_selection(spec: Spec, texts: Sequence[str]) -> dict[str, IndexArray]:
    """The indices, in the store's order, along each dimension that `texts` select from.

    Texts about one axis add up; those about different axes of one dimension must all hold.
    """
    masks: dict[str, dict[str, Mask]] = {}
    for text in texts:
        try:
            for dimension, name, mask in _read(spec, text):
                by_name = masks.setdefault(dimension, {})
                by_name[name] = by_name.get(name, mask) | mask
        except InputError as error:
            raise InputError(f"--select {shown(text)}: {error}") from None
    chosen = {}
    for dimension in (name for name in spec.sizes if name in masks):
        chosen[dimension] = np.flatnonzero(np.logical_and.reduce([*masks[dimension].values()]))
        if not len(chosen[dimension]):
            names = " and ".join(masks[dimension])
            raise InputError(f"--select: no {dimension} has that {names} together. Drop one.")
    return chosen


def find_axis(spec: Spec, text: str) -> tuple[Dimension, str]:
    """The dimension that `text` names or lies along, and the name as the store has it."""
    homes = _homes(spec)
    declared = model_names(spec.model).names.find(text)
    name = text if text in homes else declared if declared in homes else Names([*homes]).find(text)
    if name is not None:
        return homes[name], name
    settings = {**spec.options, **spec.constants}
    if declared and (value := settings.get(declared)) is not None:
        setting = shown_value(spec.model.quantity(declared), value)
        hint = f" It was computed with {declared} = {setting}."
    else:
        hint = f" Did you mean {guess}?" if (guess := closest(text, homes)) else ""
    raise InputError(f"the store has no {shown(text)}.{hint} Choose from {either(homes)}")


def _homes(spec: Spec) -> dict[str, Dimension]:
    return {
        name: dimension
        for dimension in spec.dimensions
        for name in (dimension.name, *dimension.coordinates, *dimension.labels, *dimension.extras)
    }


def _read(spec: Spec, text: str) -> list[_Match]:
    key, _, wanted = (part.strip() for part in text.partition("="))
    if not key or not wanted:
        raise InputError("write AXIS=VALUE, AXIS=LOW..HIGH or AXIS=FIRST,SECOND")
    homes, names = _homes(spec), model_names(spec.model)
    group = None if key in homes else names.find(key)
    if (
        isinstance(group, Presets)
        and group.name not in homes
        and set(group.gives) <= set(spec.axes)
    ):
        return _match_preset(group, homes, wanted)
    dimension, name = find_axis(spec, key)
    if name in dimension.labels:
        mask = _match_texts(name, dimension.labels[name], wanted)
    elif name in dimension.extras:
        mask = _match_numbers(Quantity(name, Axis()), dimension.extras[name].values, wanted)
    elif name not in dimension.coordinates:
        mask = _match_numbers(Quantity(name, Axis(type=int)), np.arange(len(dimension)), wanted)
    elif spec.model.axes[name].type is str:
        mask = _match_texts(name, dimension.coordinates[name].tolist(), wanted)
    else:
        mask = _match_numbers(names.quantities[name], dimension.coordinates[name], wanted)
    return [(dimension.name, name, mask)]


def _match_preset(group: Presets, homes: dict[str, Dimension], wanted: str) -> list[_Match]:
    """A named entry, in a store that has the group's axes and not the group."""
    if "," in wanted:
        raise InputError(
            f"the store has no {group.name} axis. Name one {group.name}, or select by "
            f"{group.gives[0]}"
        )
    entry = group.require(wanted).values
    return [
        (
            homes[m.name].name,
            m.name,
            _at(m, homes[m.name].coordinates[m.name], Decimal(entry[m.name])),
        )
        for m in group.members.values()
    ]


def _match_texts(name: str, texts: Sequence[str], wanted: str) -> Mask:
    distinct = dict.fromkeys(texts)

    def meant(text: str) -> list[str]:
        return [text] if text in distinct else [d for d in distinct if fold(d) == fold(text)]

    chosen = set(meant(wanted))  # a text may hold a comma
    for item in () if chosen else map(str.strip, wanted.split(",")):
        if not (found := meant(item)):
            guess = closest(item, distinct)
            listed = ", ".join(map(shown, list(distinct)[:_LISTED_LABELS]))
            more = ", …" if len(distinct) > _LISTED_LABELS else ""
            advice = f"Did you mean {shown(guess)}?" if guess else f"It has {listed}{more}"
            raise InputError(f"the store has no {name} {shown(item)}. {advice}")
        chosen.update(found)
    return np.array([text in chosen for text in texts])


def _match_numbers(quantity: Quantity, values: NDArray[Any], wanted: str) -> Mask:
    items = [[end.strip() for end in re.split(r"\.\.|:", item)] for item in wanted.split(",")]
    if any(len(ends) > 2 or not any(ends) for ends in items):
        raise InputError("give a value, a range such as 500..2000km, or a list such as 20,50kHz")
    last_unit = _unit(items[-1][-1] or items[-1][0])
    mask = np.zeros(len(values), bool)
    for ends in items:
        unit = _unit(ends[-1] or ends[0]) or last_unit
        if len(ends) == 1:
            mask |= _at(quantity, values, quantity.unbounded(ends[0], unit))
            continue
        is_open = not ends[1] or (bool(ends[0]) and ends[1] == unit and quantity.is_unit(unit))
        low = quantity.unbounded(ends[0], unit) if ends[0] else -_INFINITY
        high = _INFINITY if is_open else quantity.unbounded(ends[1], unit)
        mask |= _between(quantity, values, min(low, high), max(low, high), "in that range")
    return mask


def _unit(text: str) -> str:
    """What follows a number or a fraction. The open end of 2500..km is all unit."""
    text = re.sub(r"(^|\s)1\s?(?=/\s?[^\W\d])|/\s?[0-9.]+", "", text)
    return split_number(text)[1] if starts_with_number(text) else text


def _at(quantity: Quantity, values: NDArray[Any], value: Decimal) -> Mask:
    if (exact := values == _plain(value, values)).any():
        return np.asarray(exact)
    named = shown_value(quantity.axis, _plain(value, values), _DIGITS)
    return _between(quantity, values, value, value, f"of {named}")


def _between(
    quantity: Quantity, values: NDArray[Any], start: Decimal, stop: Decimal, what: str
) -> Mask:
    low, high = _plain(start, values), _plain(stop, values)
    slack = _SAME * np.abs(values) if values.dtype.kind == "f" else 0
    mask: Mask = (values + slack >= low) & (values - slack <= high)
    if mask.any():
        return mask
    nearest = [*np.sort(values[values < low])[-1:], *np.sort(values[values > high])[:1]]
    named = " and ".join(shown_value(quantity.axis, value, _DIGITS) for value in nearest)
    verb = "is" if len(nearest) == 1 else "are"
    raise InputError(f"the store has no {quantity.name} {what}. The nearest {verb} {named}")


def _plain(number: Decimal, values: NDArray[Any]) -> float | int:
    """The number as `values` can be compared with it: a float would round a large whole number."""
    is_whole = number.is_finite() and number == number.to_integral_value()
    return int(number) if is_whole and values.dtype.kind == "i" else float(number)
