"""The table of ln W. Run with `python -m`, this fits it to the integral and the residues."""

from pathlib import Path

import numpy as np
from numpy.polynomial.chebyshev import chebpts1

from sweep.core.arrays import ComplexArray
from sweep.models.field.ground_wave.equations import log_attenuation
from sweep.models.propagation.kernel.cells import Panels, Tiles
from sweep.models.propagation.kernel.table import Table, values_to_chebyshev

_TERMS = 16

# W is a power series in √x, and near the source it is a function of q√x. It has zeros 26° from
# the sea's q, so the panels are half octaves. They reach x = 63.8; the field's domain, 56.
_UNIT = 1 / 64
_PANELS = Panels((np.sort([1, *np.outer([2, 3], 2 ** np.arange(8)).flat, 512]) - 1) * _UNIT, _UNIT)

# Vertical polarization over the field's domain gives −136° < arg q < −45° and ln|q| < 4.2.
_STRIPS = (
    (-140, -95, (-0.75, 0, 0.75, 1.75, 3, 4.25)),
    (-95, -65, (-0.75, 0, 0.5, 1, 1.5, 2.25, 2.75, 3.5, 4.25)),
    (-65, -45, (-0.75, -0.25, 0.25, 0.5, *np.arange(0.75, 4.3, 0.5))),
)


def _fit_panel(panel: int, q: ComplexArray) -> ComplexArray:
    x = _PANELS.at(panel, chebpts1(_TERMS)) ** 2
    return log_attenuation(x, q) @ values_to_chebyshev(_TERMS).T


TABLE = Table(
    Path(__file__).with_name("attenuation_table.npz"),
    _PANELS,
    Tiles(_STRIPS, to_infinity=False),
    _TERMS,
    _fit_panel,
    in_square_root=True,
    negligible=3e-10,  # of the 1e-9 that is promised; the fit takes less
)

if __name__ == "__main__":
    TABLE.rebuild()
