"""The table of ln|g| + iΔ. Run with `python -m`, this fits it to the contour and the residues."""

from pathlib import Path

import numpy as np
from numpy.polynomial.chebyshev import chebpts1

from sweep.core.arrays import ComplexArray
from sweep.models.cutback.equations.contour import log_integral
from sweep.models.cutback.equations.residue import log_series, residues
from sweep.models.propagation.kernel.cells import Panels, Tiles
from sweep.models.propagation.kernel.table import Table, values_to_chebyshev

_TERMS = 18
_LIT_PANELS = 12  # down to x = −4095, which no sky wave of the domain comes near


def octaves(shadowed: int) -> Panels:
    """The octaves of 1 + |x| on either side of the horizon."""
    lit, shadow = 1 - 2.0 ** np.arange(_LIT_PANELS, 0, -1), 2.0 ** np.arange(shadowed + 1) - 1
    return Panels([*lit, *shadow])


# The last, from x = 31 on, has no end: one residue is left there, so ln g is linear in x.
_PANELS = octaves(6)

# Real grounds give −159.3° < arg q < −45°. Tiles are smallest near |q| = 1.7, where two roots
# meet just outside the table.
_STRIPS = (
    (-165, -110, (-0.75, 0, 0.5, 1, 1.75, 2.75, 4, 5.75, 7.5, 9)),
    (-110, -75, (-0.75, 0, 0.5, 1, 1.75)),
    (-75, -55, (-0.75, 0, 0.5, 1, 1.75)),
    (-55, -40, (-0.75, -0.25, 0.25, 0.5, 0.75, 1, 1.25, 1.75)),
    (-110, -40, (1.75, 2.5, 3.75, 5.5, 7.25, 9)),
)


def _fit_panel(panel: int, q: ComplexArray) -> ComplexArray:
    if panel == len(_PANELS) - 1:
        roots, weights = residues(q, 1)
        middle, end = _PANELS.at(panel, np.array([0.0, 1.0]))
        line = np.hstack([np.log(weights) - 1j * roots * middle, -1j * roots * (end - middle)])
        return np.pad(line, [(0, 0), (0, _TERMS - 2)])
    x = _PANELS.at(panel, chebpts1(_TERMS))
    if panel <= _LIT_PANELS:
        return log_integral(x[None, :], q) @ values_to_chebyshev(_TERMS).T
    return log_series(np.broadcast_to(x, (len(q), len(x))), q) @ values_to_chebyshev(_TERMS).T


TABLE = Table(
    Path(__file__).with_name("fock_table.npz"),
    _PANELS,
    Tiles(_STRIPS, to_infinity=True),
    _TERMS,
    _fit_panel,
)

if __name__ == "__main__":
    TABLE.rebuild()
