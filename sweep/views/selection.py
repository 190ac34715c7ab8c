"""`--select AXIS=VALUE`: the part of a store that a command works on."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from sweep.config.names import axis_name, closest, either, fold
from sweep.config.problems import shown
from sweep.config.values.groups import NAMED
from sweep.config.values.numerals import split_number
from sweep.config.values.units import exact_step
from sweep.core.arrays import FloatArray
from sweep.core.formatting import quantity
from sweep.core.spec import Dimension, Spec
from sweep.errors import InputError
from sweep.models.propagation.domain import DOMAIN

Mask = NDArray[np.bool_]

# Neighbours are named to ten digits, and must match when they are typed back.
_DIGITS = 10
_SAME = 1e-9
_LISTED_LABELS = 8


def parse_selection(spec: Spec, texts: Sequence[str]) -> dict[str, NDArray[np.intp]]:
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
    name = text if text in homes else axis_name(text) or {fold(n): n for n in homes}.get(fold(text))
    if name is None or name not in homes:
        hint = f" Did you mean {guess}?" if (guess := closest(text, homes)) else ""
        raise InputError(f"the store has no {shown(text)}.{hint} Choose from {either(homes)}")
    return homes[name], name


def _homes(spec: Spec) -> dict[str, Dimension]:
    return {
        name: dimension
        for dimension in spec.dimensions
        for name in (dimension.name, *dimension.coordinates, *dimension.labels)
    }


def _read(spec: Spec, text: str) -> list[tuple[str, str, Mask]]:
    key, _, wanted = (part.strip() for part in text.partition("="))
    if not key or not wanted:
        raise InputError("write AXIS=VALUE, as in frequency=100kHz or distance=500..2000km")
    homes = _homes(spec)
    if axis_name(key) == "ground" and "ground" not in homes and "sigma" in homes:
        return _ground_by_constants(homes["sigma"], homes["epsilon"], wanted)
    dimension, name = find_axis(spec, key)
    if name in dimension.labels:
        return [(dimension.name, name, _match_labels(name, dimension.labels[name], wanted))]
    values = dimension.coordinates.get(name, np.arange(len(dimension), dtype=np.float64))
    return [(dimension.name, name, _match_numbers(name, values, wanted))]


def _ground_by_constants(
    sigmas: Dimension, epsilons: Dimension, wanted: str
) -> list[tuple[str, str, Mask]]:
    if "," in wanted:
        raise InputError("the store has no ground axis. Name one ground, or select by sigma")
    ground = NAMED.require(wanted)
    return [
        (home.name, axis, _at(axis, home.coordinates[axis], getattr(ground, axis)))
        for axis, home in (("sigma", sigmas), ("epsilon", epsilons))
    ]


def _match_labels(name: str, labels: Sequence[str], wanted: str) -> Mask:
    distinct = dict.fromkeys(labels)

    def meant(text: str) -> list[str]:
        return [text] if text in distinct else [d for d in distinct if fold(d) == fold(text)]

    chosen = set(meant(wanted))  # a label may hold a comma
    for item in () if chosen else map(str.strip, wanted.split(",")):
        if not (found := meant(item)):
            guess = closest(item, distinct)
            listed = ", ".join(map(shown, list(distinct)[:_LISTED_LABELS]))
            more = ", …" if len(distinct) > _LISTED_LABELS else ""
            advice = f"Did you mean {shown(guess)}?" if guess else f"It has {listed}{more}"
            raise InputError(f"the store has no {name} {shown(item)}. {advice}")
        chosen.update(found)
    return np.array([label in chosen for label in labels])


def _match_numbers(axis: str, values: FloatArray, wanted: str) -> Mask:
    items = [[end.strip() for end in re.split(r"\.\.|:", item)] for item in wanted.split(",")]
    if any(len(ends) > 2 or not any(ends) for ends in items):
        raise InputError("give a value, a range such as 500..2000km, or a list such as 20,50kHz")
    last_unit = split_number(items[-1][-1] or items[-1][0])[1]
    mask = np.zeros(len(values), bool)
    for ends in items:
        unit = split_number(ends[-1] or ends[0])[1] or last_unit
        if len(ends) == 1:
            mask |= _at(axis, values, _number(axis, ends[0], unit))
        else:
            low = _number(axis, ends[0], unit) if ends[0] else -np.inf
            high = _number(axis, ends[1], unit) if ends[1] else np.inf
            mask |= _between(axis, values, min(low, high), max(low, high), "in that range")
    return mask


def _number(axis: str, text: str, unit: str) -> float:
    if axis in DOMAIN:
        return float(exact_step(axis, text, unit))
    number, rest = split_number(text)
    if rest:
        raise InputError(f"{shown(text)} is not a plain number. Give {axis} without a unit")
    return float(number)


def _at(axis: str, values: FloatArray, value: float) -> Mask:
    if (exact := values == value).any():
        return np.asarray(exact)
    return _between(axis, values, value, value, f"of {quantity(axis, value, _DIGITS)}")


def _between(axis: str, values: FloatArray, low: float, high: float, what: str) -> Mask:
    slack = _SAME * np.abs(values)
    mask: Mask = (values + slack >= low) & (values - slack <= high)
    if mask.any():
        return mask
    nearest = [*np.sort(values[values < low])[-1:], *np.sort(values[values > high])[:1]]
    named = " and ".join(quantity(axis, value, _DIGITS) for value in nearest)
    verb = "is" if len(nearest) == 1 else "are"
    raise InputError(f"the store has no {axis} {what}. The nearest {verb} {named}")
