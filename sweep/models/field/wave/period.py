"""How fine the contour's steps must be. The planner asks this too, so it imports little."""

from typing import Any

import numpy as np

_REACHES = 3.0
_SHORTEST = 3000e3
_FOCK_LENGTHS = 75.0


def period(k: Any, radius: Any, reach: Any, last_hop: int) -> Any:
    """The distance after which the sum may repeat, if it is wanted up to `reach`.

    Unlike their sum, single hops have poles just above the real axis, at Im t ≥ 0.35 in Fock's t.
    The contour must pass well below them, and a longer period lowers it.
    """
    shortest = _FOCK_LENGTHS * radius / np.cbrt(k * radius / 2) if last_hop else _SHORTEST
    return np.maximum(_REACHES * reach, shortest)
