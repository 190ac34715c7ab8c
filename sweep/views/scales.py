"""Which scale suits an axis or an output, and how far down it should reach."""

from collections.abc import Sequence

import numpy as np

from sweep.core.arrays import FloatArray
from sweep.core.quantities import Kind

_WIDE_AXIS = 10
_WIDE_OUTPUTS = {"magnitude": 40.0, "value": 1e4}
_DEPTH_DB = 30  # a term so much weaker changes a sum by 0.3 dB at most


def is_logarithmic_axis(rising: FloatArray) -> bool:
    """Whether the values span a decade, and lie more evenly on a logarithmic scale."""
    if rising[0] <= 0 or rising[-1] < _WIDE_AXIS * rising[0]:
        return False
    return _widest_gap(np.log(rising)) <= _widest_gap(rising)


def is_logarithmic_output(kind: Kind, values: FloatArray) -> bool:
    """A few tiny values do not count: a curve may drop to 0 at its end."""
    present = values[~np.isnan(values)]
    if kind not in _WIDE_OUTPUTS or not len(present) or present.min() <= 0:
        return False
    return bool(present.max() / _WIDE_OUTPUTS[kind] > np.quantile(present, 0.02, method="lower"))


def level_floor(levels: Sequence[FloatArray]) -> float | None:
    """Where to cut off overlaid decibels, if some fall far below the strongest at every point."""
    stacked = np.stack(levels)
    if len(levels) < 2 or np.isnan(stacked).all():
        return None
    floor = 10 * np.floor((np.nanmin(np.fmax.reduce(stacked)) - _DEPTH_DB) / 10 + 0.5)
    return float(floor) if np.nanmin(stacked) < floor else None


def wraps(kind: Kind, row: FloatArray) -> list[int]:
    """The points that no line may join to the one before, since the phase wraps between them."""
    if kind != "wrapped_phase":
        return []
    return [int(gap) + 1 for gap in np.flatnonzero(np.abs(np.diff(row)) > np.pi)]


def _widest_gap(values: FloatArray) -> float:
    return float(np.diff(values).max() / (values[-1] - values[0]))
