"""Fits the table of ln g to the contour and the residues, when run with `python -m`."""

import numpy as np
from numpy.polynomial.chebyshev import chebfit, chebpts1

from sweep.core.arrays import ComplexArray, FloatArray
from sweep.models.cutback.equations.contour import log_integral
from sweep.models.cutback.equations.residue import log_series, residues
from sweep.models.cutback.kernel.panels import LIT_PANELS, PANELS, X_TERMS, x_at
from sweep.models.cutback.kernel.table import save_table
from sweep.models.cutback.kernel.tiles import Q_TERMS, TILES, outline, place_in_tile


def fit_tile(tile: int) -> ComplexArray:
    """The coefficients [panel, Chebyshev degree in x, power of q] of one tile.

    ln g is analytic in q, so a fit that holds on the tile's border holds inside it.
    """
    log_q = outline(tile, chebpts1(24))
    powers = np.vander(place_in_tile(tile, log_q), Q_TERMS, increasing=True)
    fits = []
    for panel in range(PANELS):
        in_x = _fit_panel(panel, np.exp(log_q))
        if tile == TILES - 1:
            in_x[:, 0] += log_q  # g falls as 1/q: the table holds ln(qg) here
        fits.append(np.linalg.lstsq(powers, in_x)[0].T)
    return np.array(fits)


def _fit_panel(panel: int, q: ComplexArray) -> ComplexArray:
    """The coefficients [q, Chebyshev degree in x]."""
    if panel == PANELS - 1:
        roots, weights = residues(q, 1)
        middle, end = x_at(panel, np.array([0.0, 1.0]))
        line = np.hstack([np.log(weights) - 1j * roots * middle, -1j * roots * (end - middle)])
        return np.pad(line, [(0, 0), (0, X_TERMS - 2)])
    places = chebpts1(X_TERMS)
    logs = _exact(panel, x_at(panel, places), q)
    return np.asarray(chebfit(places, logs.T, X_TERMS - 1).T, np.complex128)


def _exact(panel: int, x: FloatArray, q: ComplexArray) -> ComplexArray:
    if panel <= LIT_PANELS:
        return log_integral(x[None, :], q)
    return log_series(np.broadcast_to(x, (len(q), len(x))), q)


if __name__ == "__main__":
    save_table(np.array([fit_tile(tile) for tile in range(TILES)]))
