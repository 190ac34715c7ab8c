"""The contour in S, with the nodes and weights of the trapezoid rule along it.

It comes in to 0 along arg S = −3π/4, and runs out above the real axis. With even steps ΔS the sum
repeats in distance with the period 2π/(kΔS), and the lift damps each repeat. Toward 0 the steps
shrink geometrically, so that the rule has no end there to spoil it.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import erfc

from sweep.core.arrays import ComplexArray
from sweep.models.field.air import Air

DAMPING = 16.0  # nepers in a period

_FOLD = 3.5  # steps in which |S| grows e-fold, near 0
# Steps until the contour is nearly straight, until its steps are nearly equal, and until they are.
_BEND, _NEARLY_EVEN, _EVEN = 14, 20, 100
# The profile's foot reaches the ground, so the sum of the hops keeps a faint tail in S. The weights
# fade out over this length of S, or these many steps, lest the tail's end show at long distances.
_TAPER, _FEWEST_IN_TAPER = 0.05, 24


class Contour(NamedTuple):
    sine: ComplexArray
    weight: ComplexArray
    straight: int  # from this node on, it lies close to a line
    even: int  # and from this one its steps are within 0.4% of `spacing`
    spacing: float
    taper: int  # over so many last nodes, the weights fade out


def contour(air: Air, lowest_height: float, period: float) -> Contour:
    """For ionospheres from `lowest_height` up. `period` is in metres."""
    spacing = 2 * np.pi / (air.k * period)
    smallest = min((3e-11 / (air.k * period)) ** 0.25, spacing / 2)  # the integrand has S³ in it

    # Far along either leg, the wave decays as exp(−2kh·|Im √(1 − S²)|) on its way up and down.
    decay = 10 / (air.k * lowest_height)
    largest = math.sqrt(2 * decay * math.hypot(1, decay))
    count = math.ceil(_FOLD * math.log(largest / smallest))
    incoming = largest * np.exp(-np.arange(count + 1) / _FOLD - 0.75j * np.pi)

    shadow = 8 / (air.k * air.radius / 2) ** (2 / 3)
    last = max(math.hypot(1, decay) * (1 + 1.5 * lowest_height / air.radius), 1 + shadow)
    first = math.floor(_FOLD * math.log(smallest / (spacing * _FOLD)))
    taper = max(math.ceil(_TAPER / spacing), _FEWEST_IN_TAPER)
    steps = np.arange(first, math.ceil(last / spacing) + taper + 1)
    u = steps + 1j * DAMPING / (2 * np.pi)
    bent = np.exp(u[steps < _EVEN] / _FOLD)
    slope = np.concatenate([bent / (1 + bent), np.ones(len(u) - len(bent))])
    u[: len(bent)] = _FOLD * np.log(1 + bent)
    slope *= erfc((steps - steps[-1] + taper / 2) * (8 / taper)) / 2
    return Contour(
        np.concatenate([incoming, spacing * u]),
        np.concatenate([-incoming / _FOLD, spacing * slope]),
        len(incoming) + _BEND - first,
        len(incoming) + _NEARLY_EVEN - first,
        spacing,
        taper,
    )
