"""The residue series (20)."""

import numpy as np

from sweep.core.arrays import ComplexArray, FloatArray
from sweep.models.propagation.roots import find_roots

MIN_X = 0.5 - 1e-9  # with room for rounding in x


def terms_needed(x: FloatArray) -> FloatArray:
    """Enough terms that the next is e⁻³⁴ of the first, rounded up to one of a few counts."""
    last_root = 2.4 + 34 / (np.sin(np.pi / 3) * x)
    least = 2 / (3 * np.pi) * last_root**1.5 + 1
    count: FloatArray = np.ceil(1.5 ** np.ceil(np.log(least) / np.log(1.5)))
    return count


def residues(q: ComplexArray, count: int) -> tuple[ComplexArray, ComplexArray]:
    """The t_s and c_s of g = Σ c_s exp(−ixt_s), along a new last axis."""
    roots, w = find_roots(q, count)
    return roots, -2j * np.sqrt(np.pi) / ((roots - q[..., None] ** 2) * w)


def log_series(x: FloatArray, q: ComplexArray) -> ComplexArray:
    """ln|g| + iΔ for each q (rows) at each x in its row of `x`; NaN where x < `MIN_X`.

    The first term is taken out in logarithms. That keeps the deep shadow from underflowing and
    makes Δ continuous, as the remaining factor never circles the origin.
    """
    logs = np.full(x.shape, complex(np.nan, np.nan))
    counts = np.where(x >= MIN_X, terms_needed(np.maximum(x, MIN_X)), 0).astype(int)
    row_counts = counts.max(axis=1)
    for most in np.unique(row_counts[row_counts > 0]):
        rows = np.flatnonzero(row_counts == most)
        roots, weights = residues(q[rows], most)
        rates, ratios = -1j * (roots - roots[:, :1]), weights / weights[:, :1]
        log_first, row_needs = np.log(weights[:, 0]), counts[rows]
        for count in np.unique(row_needs[row_needs > 0]):
            row, column = np.nonzero(row_needs == count)
            at = x[rows[row], column]
            rest = (ratios[row, :count] * np.exp(rates[row, :count] * at[:, None])).sum(axis=1)
            logs[rows[row], column] = log_first[row] - 1j * roots[row, 0] * at + np.log(rest)
    return logs
