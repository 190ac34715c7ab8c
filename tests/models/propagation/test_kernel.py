"""The parts of the kernel that both tables share."""

import math

import numpy as np
import pytest

from sweep.models.cutback.kernel.table import TABLE as FOCK
from sweep.models.field.ground_wave.table import TABLE as ATTENUATION
from sweep.models.propagation.kernel.expansion import Expansion
from sweep.models.propagation.kernel.loops import exponential_loop
from sweep.models.propagation.kernel.mesh import Destination
from sweep.models.propagation.kernel.results import decibels_over, exponential


def test_the_exponential_beside_the_c_library():
    logs = np.random.default_rng(0).uniform(-1, 1, 70_001) * np.geomspace(1e-3, 800, 70_001)
    logs = logs.clip(None, 599)
    logs[:5] = np.nan, -np.inf, -1e300, 0, -745
    expected = np.array([math.exp(value) for value in logs])
    found = exponential(logs, logs.copy())
    np.testing.assert_allclose(found, expected, rtol=1e-13, atol=1e-323)
    np.testing.assert_array_equal(exponential(logs, logs), found)


@pytest.mark.parametrize("wrong", [np.zeros(16, np.float32), np.zeros(32)[::2]])
def test_a_loop_refuses_an_array_that_it_would_misread(wrong):
    with pytest.raises(Exception, match="C-contiguous array of float64"):
        exponential_loop()(16, wrong, np.zeros(16))


@pytest.mark.parametrize("panels", [FOCK.panels, ATTENUATION.panels])
def test_each_x_finds_its_panel(panels):
    inside = np.random.default_rng(0).uniform(-0.999, 0.999, (len(panels), 50))
    homes = np.arange(len(panels))[:, None].repeat(50, axis=1)
    found, places = panels.locate(panels.at(homes, inside))
    np.testing.assert_array_equal(found, homes)
    np.testing.assert_allclose(places, inside, atol=1e-12)
    assert np.abs(panels.locate(panels.edges)[1]) == pytest.approx(1)


@pytest.mark.parametrize("paths", [1, 15, 16, 17, 100])
@pytest.mark.parametrize("rising", [True, False])
def test_an_expansion_fills_its_block_and_nothing_else(paths, rising):
    rng, panels, terms = np.random.default_rng(paths), FOCK.panels, FOCK.x_terms
    angle = rng.uniform(-9, 9, (2, 1, 1, paths))
    angle = np.sort(angle) if rising else angle
    scale, whole = rng.uniform(0.5, 2, (1, 3, 1, 1)), np.full((2, 2, 3, 1, paths + 40), 7.0)
    block = whole[..., 20:-20]
    expansion = Expansion(panels, scale, angle, block.shape[1:], Destination(whole, block, 1))
    counts = rng.integers(2, terms + 1, (2, expansion.panels))
    starts, layouts = np.pad(counts.cumsum(axis=1), [(0, 0), (1, 0)]), rng.integers(0, 2, 6)
    series, chosen = rng.normal(size=(6, 2 * starts.max())).view(complex), rng.permutation(6)
    expansion.fill(np.arange(6), series, chosen, starts, layouts)

    panel, place = panels.locate((scale * angle).reshape(6, -1))
    expected = np.empty(place.shape, complex)
    for (row, path), at in np.ndenumerate(panel - expansion.span.start):
        own = series[chosen[row], slice(*starts[layouts[row], at : at + 2])]
        expected[row, path] = np.polynomial.polynomial.polyval(place[row, path], own)
    np.testing.assert_allclose((block[0] + 1j * block[1]).reshape(6, -1), expected, atol=1e-12)
    block[...] = 7
    assert (whole == 7).all()


@pytest.mark.parametrize("length", [1, 15, 16, 17, 1000])
def test_decibels_in_rows_of_any_length(length):
    random = np.random.default_rng(length)
    logs, reference = random.normal(size=(2**16 // length + 1, length)), random.random((1, length))
    logs[0, 0] = np.nan
    expected = 20 * np.log10(np.exp(logs)) + reference
    np.testing.assert_allclose(decibels_over(logs, reference), expected, rtol=0, atol=1e-13)
