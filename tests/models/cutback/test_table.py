"""The shipped table beside the methods that it is fitted to."""

import numpy as np
import pytest
from numpy.polynomial.chebyshev import chebval
from numpy.polynomial.polynomial import polyval

from sweep.models.cutback.equations.direct import log_direct
from sweep.models.cutback.kernel.evaluate import log_fock
from sweep.models.cutback.kernel.table import TABLE
from tests.models.cutback.samples import assert_same_logs, random_q

SEAMS, TILES, PANELS = TABLE.panels.edges, len(TABLE.tiles), len(TABLE.panels)


def directly(x, q):
    parts = [("contour", x[x <= 3]), ("residue", x[x > 3])]
    logs = np.hstack([log_direct(method, xs[None], q[None])[0] for method, xs in parts])
    return logs.real, logs.imag


@pytest.mark.parametrize("tile", range(TILES))
def test_every_cell_on_its_border_where_the_error_is_greatest(tile):
    q = np.exp(TABLE.tiles.outline(tile, np.array([-0.99999, -0.5, 0.1, 0.6, 0.99999])))
    inside = [TABLE.panels.at(panel, np.array([-0.6, 0.07, 0.8])) for panel in range(PANELS)]
    x = np.sort([*SEAMS, *(SEAMS[1:] - 1e-11), *np.ravel(inside), 700.0])
    assert_same_logs(log_fock(x, q[:, None]), directly(x, q), 2e-10)


@pytest.mark.parametrize("tile", [0, 11, 21, TILES - 1])
def test_the_generator_gives_the_shipped_table(tile):
    log_q, places = TABLE.tiles.outline(tile, np.linspace(-0.9, 0.9, 5)), np.linspace(-1, 1, 7)
    z = TABLE.tiles.place(np.full(len(log_q), tile), log_q)
    for fresh, shipped in zip(TABLE.fit_tile(tile), TABLE.coefficients[tile], strict=True):
        expected = polyval(z, chebval(places, fresh))
        np.testing.assert_allclose(polyval(z, polyval(places, shipped)), expected, atol=2e-12)


def test_tiles_cover_the_plane_and_their_variables_stay_in_the_unit_disc():
    log_q = np.log(random_q(np.random.default_rng(0), 100_000))
    assert np.abs(TABLE.tiles.place(TABLE.tiles.locate(log_q), log_q)).max() < 1.02


def test_no_jump_between_panels():
    q = random_q(np.random.default_rng(1), 500)[:, None]
    before, after = (log_fock(np.nextafter(SEAMS[1:], side), q) for side in (-np.inf, np.inf))
    assert_same_logs(before, after, 2e-11)


def test_the_phase_is_continuous_and_principal_when_lit():
    x = np.concatenate([-np.geomspace(4000, 8, 100), np.arange(-8, 70, 0.125)])
    _, phase = log_fock(x, random_q(np.random.default_rng(2), 300)[:, None])
    assert np.abs(np.diff(phase)).max() < 0.25
    assert np.abs(phase[:, x <= 0]).max() < np.pi


def test_the_lit_limit():
    x, q = -np.geomspace(10, 4000, 40), random_q(np.random.default_rng(3), 100)[:, None]
    log_amplitude, phase = log_fock(x, q)
    error = np.abs(log_amplitude + 1j * phase - np.log(2 * x / (x - 1j * q)))
    assert (error < 1 / np.abs(x) ** 3 + 1e-11).all()


def test_contour_equals_residues_where_both_apply():
    x = np.linspace(0.5, 6, 45)[None]
    q = random_q(np.random.default_rng(4), 200, degrees=(-180, -40), log_size=(-4, 5))[None]
    assert np.abs(log_direct("contour", x, q) - log_direct("residue", x, q)).max() < 2e-10


def test_outside_the_table_is_nan():
    x = np.array([0, 0, 0, -5000, np.nan, np.inf, 0])
    q = np.array([1, 1j, -1, -1j, -1j, -1j, np.nan])
    assert np.isnan(log_fock(x, q)).all()
