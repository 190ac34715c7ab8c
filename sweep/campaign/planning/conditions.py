"""What share of a sweep meets each of its solver's conditions, such as lying beyond the horizon."""

from typing import NamedTuple

import numpy as np

from sweep.core.solver import Condition
from sweep.core.spec import Spec

_SAMPLED_POINTS = 20_000
_COUNTED_POINTS = 100_000


class Share(NamedTuple):
    condition: Condition
    share: float
    is_exact: bool

    def warning(self, points: int) -> str:
        """Empty if there is nothing to say."""
        if not (self.share and self.condition.warning):
            return ""
        count = round(self.share * points)
        amount = f"{count:,}" if self.is_exact or self.share == 1 else f"About {count:.2g}"
        state = " are NaN" if self.condition.is_nan else ""
        return f"{amount} of {points:,} points{state}: {self.condition.warning}"


def shares(spec: Spec) -> list[Share]:
    """Counted where the sweep is small, and otherwise sampled."""
    is_exact = spec.points <= _COUNTED_POINTS
    points = (
        spec.mesh((slice(None),) * len(spec.shape))
        if is_exact
        else spec.random_points(np.random.default_rng(0), _SAMPLED_POINTS)
    )
    found = spec.require_solver().conditions(spec.inputs(points), spec.options)
    return [Share(each, float(np.mean(each.margin > 0)), is_exact) for each in found]


def warnings_for(spec: Spec, found: list[Share] | None = None) -> list[str]:
    return list(filter(None, (share.warning(spec.points) for share in found or shares(spec))))
