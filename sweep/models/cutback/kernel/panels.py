"""How the x axis is cut into panels, on each of which ln g is one polynomial.

Panels are the octaves of 1 + |x| on either side of the horizon. The last, from x = 31 on, has no
end: one residue is left there, so ln g is linear in x.
"""

import numpy as np
from numpy.typing import NDArray

from sweep.core.arrays import FloatArray

IndexArray = NDArray[np.intp]

LIT_PANELS = 12
PANELS = LIT_PANELS + 6
X_TERMS = 18
MIN_X = 1.0 - 2**LIT_PANELS  # no sky wave of the domain comes near it
ALL_OCTAVES = LIT_PANELS + 20  # panels enough for any x, where the last must have an end too

_OCTAVES = np.array([*range(LIT_PANELS - 1, -1, -1), *range(ALL_OCTAVES - LIT_PANELS)])
_SLOPES = np.where(np.arange(ALL_OCTAVES) < LIT_PANELS, -2.0, 2.0) / 2.0**_OCTAVES
_SHIFTS = 2 / 2.0**_OCTAVES - 3


def locate_x(x: FloatArray, panels: int = PANELS) -> tuple[IndexArray, FloatArray]:
    """The panel of each x, and its place there, from −1 to 1."""
    octave = ((np.abs(x) + 1).view(np.int64) >> 52) - 1023  # the exponent's bits
    panel = np.clip(LIT_PANELS + (octave ^ (x.view(np.int64) >> 63)), 0, panels - 1)
    return panel, x * _SLOPES.take(panel) + _SHIFTS.take(panel)


def panels_spanned(x: FloatArray, panels: int = PANELS) -> range:
    first, last = locate_x(np.array([x.min() or -0.0, x.max() or 0.0]), panels)[0]
    return range(first, last + 1)


def x_at(panel: int | IndexArray, place: FloatArray) -> FloatArray:
    """The inverse of `locate_x`."""
    x: FloatArray = (place - _SHIFTS[panel]) / _SLOPES[panel]
    return x
