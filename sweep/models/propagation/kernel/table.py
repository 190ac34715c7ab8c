"""A function's logarithm as a polynomial in two variables on each tile × panel."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from sweep.core.arrays import ComplexArray, FloatArray, IndexArray
from sweep.models.propagation.kernel.cells import Panels, Tiles

Q_TERMS = 22

# The file holds Chebyshev coefficients in x as whole multiples of this, so that most are small.
_RESOLUTION = 2.0**-45


@dataclass(frozen=True, eq=False)
class Table:
    """On the tile that reaches infinity the function falls as 1/q, and q times it is held."""

    file: Path
    panels: Panels
    tiles: Tiles
    x_terms: int
    fit_panel: Callable[[int, ComplexArray], ComplexArray]  # as [q, Chebyshev degree]
    in_square_root: bool = False  # the panels' variable is √x
    negligible: float = 1e-11  # the most that the terms which a cell leaves out may add up to

    def variable(self, x: FloatArray) -> FloatArray:
        """What the panels divide. That of a product is the product of its factors'."""
        return np.sqrt(x) if self.in_square_root else x

    @cached_property
    def coefficients(self) -> ComplexArray:
        """As [tile, panel, power of x, power of q]. A cell's last powers of x may be 0."""
        with np.load(self.file) as archive:
            parts = archive["multiples"] * _RESOLUTION
        sizes = np.abs(parts.view(np.complex128)).sum(axis=3)
        is_needed = sizes[..., ::-1].cumsum(axis=2)[..., ::-1] > self.negligible
        parts[~is_needed] = 0
        parts = chebyshev_to_powers(self.x_terms) @ parts
        parts.flags.writeable = False
        return np.asarray(parts.view(np.complex128))

    @cached_property
    def packed(self) -> tuple[ComplexArray, IndexArray]:
        """The same as [term, power of q] without those zeros, and each cell's first term.

        The second is [tile, panel], with one more panel for where the last ends.
        """
        is_used = np.asarray(self.coefficients.any(axis=3))
        counts = (self.x_terms - is_used[..., ::-1].argmax(axis=2)).clip(2)
        ends = counts.cumsum().reshape(counts.shape)
        starts = np.hstack([ends - counts, ends[:, -1:]])
        return self.coefficients[np.arange(self.x_terms) < counts[..., None]], starts

    def fit_tile(self, tile: int) -> ComplexArray:
        """The coefficients [panel, Chebyshev degree in x, power of q] of one tile.

        The logarithm is analytic in q, so a fit that holds on the tile's border holds inside it.
        """
        log_q = self.tiles.outline(tile, chebpts1(24))
        places = self.tiles.place(np.full(len(log_q), tile), log_q)
        powers = np.vander(places, Q_TERMS, increasing=True)
        fits = []
        for panel in range(len(self.panels)):
            in_x = self.fit_panel(panel, np.exp(log_q))
            if tile == self.tiles.infinite:
                in_x[:, 0] += log_q
            fits.append(np.linalg.lstsq(powers, in_x)[0].T)
        return np.array(fits)

    def rebuild(self) -> None:
        parts = np.array([self.fit_tile(tile) for tile in range(len(self.tiles))]).view(np.float64)
        np.savez_compressed(self.file, multiples=np.rint(parts / _RESOLUTION).astype(np.int64))


@cache
def values_to_chebyshev(terms: int) -> FloatArray:
    """Takes a column of values at `chebpts1(terms)` to the coefficients of their interpolant."""
    matrix: FloatArray = chebvander(chebpts1(terms), terms - 1).T * 2 / terms
    matrix[0] /= 2
    return matrix


@cache
def chebyshev_to_powers(terms: int) -> FloatArray:
    """Column k holds the powers of T_k, from T_k = 2x T_{k−1} − T_{k−2}."""
    matrix = np.eye(terms)
    for k in range(2, terms):
        matrix[:, k] = 2 * np.roll(matrix[:, k - 1], 1) - matrix[:, k - 2]
    return matrix
