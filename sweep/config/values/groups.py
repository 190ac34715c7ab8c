"""Grounds in a config: a known name, or a table of sigma and epsilon."""

from collections.abc import Mapping
from typing import NamedTuple

from sweep.config.names import closest, fold
from sweep.config.problems import shown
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


def check_constants(known: LabelledGround, given: Mapping[str, float]) -> None:
    """A known name must not stand beside other numbers than its own."""
    for axis, value in given.items():
        if value != getattr(known, axis):
            raise InputError(
                f"{shown(known.label)} has {axis} = {_shortest(getattr(known, axis))}, not"
                f" {_shortest(value)}. Correct the number, or give this ground another name"
            )


def _shortest(value: float) -> str:
    return repr(float(value)).removesuffix(".0")
