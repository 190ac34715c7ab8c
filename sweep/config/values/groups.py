"""Grounds in a config: a known name, or a table of sigma and epsilon."""

from collections.abc import Mapping
from typing import NamedTuple

from sweep.config.keys import GROUND_KEYS, unknown_key
from sweep.config.names import closest, fold
from sweep.config.problems import Problems, shown
from sweep.config.values.units import exact_quantity
from sweep.errors import InputError
from sweep.models.propagation.grounds import GROUNDS


class LabelledGround(NamedTuple):
    label: str
    sigma: float
    epsilon: float


class GroundNames:
    """The named grounds, and any others that a store defines, found in any letter case."""

    def __init__(self, extra: Mapping[str, tuple[float, float]] | None = None) -> None:
        pairs = {name: (g.sigma, g.epsilon) for name, g in GROUNDS.items()} | dict(extra or {})
        self._exact = {name: LabelledGround(name, *pair) for name, pair in pairs.items()}
        self._folded = {fold(name): ground for name, ground in self._exact.items()}

    def find(self, name: str) -> LabelledGround | None:
        return self._exact.get(name) or self._folded.get(fold(name))

    def require(self, name: str) -> LabelledGround:
        if ground := self.find(name):
            return ground
        guess = closest(name, self._exact) or closest(f"itu-{name}", self._exact, 0.9)
        advice = f"Did you mean {guess}? " if guess else ""
        raise InputError(f"{shown(name)} is not a known ground. {advice}`sweep grounds` lists them")


NAMED = GroundNames()


def read_ground(given: object) -> LabelledGround:
    if isinstance(given, str):
        return NAMED.require(given)
    if not isinstance(given, dict):
        raise InputError(
            f'{shown(given)} is not a ground. Give a name, such as "sea", or a table, such as'
            " { sigma = 0.02, epsilon = 20 }"
        )
    name = given.get("name", "")
    if not isinstance(name, str):
        raise InputError(f"the name {shown(name)} is not text. Put it in quotes")
    if given.keys() == {"name"}:
        return NAMED.require(name)
    sigma, epsilon = _read_constants(given)
    label = name.strip() or f"sigma={_shortest(sigma)} epsilon={_shortest(epsilon)}"
    if known := NAMED.find(label):
        check_constants(known, {"sigma": sigma, "epsilon": epsilon})
    return known or LabelledGround(label, sigma, epsilon)


def read_grounds(given: object) -> tuple[LabelledGround, ...]:
    if isinstance(given, dict) and given.keys() == {"values"}:
        given = given["values"]
    if given is None or given == []:
        raise InputError("it is empty. Give at least one ground")
    if not isinstance(given, list):
        return (read_ground(given),)
    problems = Problems()
    grounds: dict[str, LabelledGround] = {}
    for index, item in enumerate(given):
        with problems.at(f"[{index}]"):
            ground = read_ground(item)
            if grounds.get(key := fold(ground.label)):
                raise InputError(f"{shown(ground.label)} is repeated. Give each ground once")
            grounds[key] = ground
    problems.check()
    return tuple(grounds.values())


def check_constants(known: LabelledGround, given: Mapping[str, float]) -> None:
    """A known name must not stand beside other numbers than its own."""
    for axis, value in given.items():
        if value != getattr(known, axis):
            raise InputError(
                f"{shown(known.label)} has {axis} = {_shortest(getattr(known, axis))}, not"
                f" {_shortest(value)}. Correct the number, or give this ground another name"
            )


def _read_constants(table: dict[str, object]) -> tuple[float, float]:
    problems = Problems()
    for key in table:
        if key not in GROUND_KEYS:
            problems.add(f".{key}", unknown_key(key, GROUND_KEYS))
    constants = {}
    for axis in ("sigma", "epsilon"):
        with problems.at(f".{axis}"):
            if axis not in table:
                raise InputError("it is missing. A ground needs both sigma and epsilon")
            constants[axis] = float(exact_quantity(axis, table[axis]))
    problems.check()
    return constants["sigma"], constants["epsilon"]


def _shortest(value: float) -> str:
    return repr(float(value)).removesuffix(".0")
