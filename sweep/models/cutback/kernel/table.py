"""The shipped table: ln|g| + iΔ as a polynomial in two variables on each tile × panel."""

from functools import cache
from pathlib import Path

import numpy as np

from sweep.core.arrays import ComplexArray, FloatArray
from sweep.models.cutback.kernel.panels import X_TERMS

_FILE = Path(__file__).with_name("fock_table.npz")
# The file holds Chebyshev coefficients in x as whole multiples of this, so that most are small.
_RESOLUTION = 2.0**-45


@cache
def load_table() -> ComplexArray:
    """The coefficients [tile, panel, power of x, power of q]."""
    with np.load(_FILE) as archive:
        multiples = archive["multiples"].astype(np.float64)
    table: ComplexArray = (_chebyshev_to_powers() * _RESOLUTION @ multiples).view(np.complex128)
    table.flags.writeable = False
    return table


def save_table(table: ComplexArray) -> None:
    """Store the coefficients [tile, panel, Chebyshev degree in x, power of q]."""
    parts = np.ascontiguousarray(table).view(np.float64)
    np.savez_compressed(_FILE, multiples=np.rint(parts / _RESOLUTION).astype(np.int64))


def _chebyshev_to_powers() -> FloatArray:
    """Column k holds the powers of T_k, from T_k = 2x T_{k−1} − T_{k−2}."""
    matrix = np.eye(X_TERMS)
    for k in range(2, X_TERMS):
        matrix[:, k] = 2 * np.roll(matrix[:, k - 1], 1) - matrix[:, k - 2]
    return matrix
