"""What NBS Technical Note 330 says of its figures holds for the curves that we draw."""

from itertools import combinations, pairwise

import numpy as np
import pytest

from sweep.campaign.clusters.connection import Cluster, borrowing
from sweep.figures import redraw
from sweep.figures.catalogue import FIGURES
from tests.plots.pictures import horizon_km

KILOHERTZ = (20, 50, 100, 200, 500, 1000)
HORIZON = horizon_km(0.75, 65)


@pytest.fixture(scope="module")
def stores(client, tmp_path_factory):
    return redraw.sweep_configs(tmp_path_factory.mktemp("note"), Cluster(borrowing(client)))


@pytest.fixture(scope="module")
def figure(stores):
    """A figure's curves between two places in km or kHz, by the number in each one's name."""

    def read(number, start=0, stop=np.inf):
        view, series = redraw.read_figure(number, stores)
        inside = (view.along.values >= start * 1e3) & (view.along.values < stop * 1e3)
        keys = [name.removeprefix("Model ").split()[0].strip(":") for name in view.across.names]
        assert inside.any()
        return dict(zip(map(int, keys), series.values[0][:, inside], strict=True))

    return read


def cross(first, second):
    return (first > second).any() and (first < second).any()


def has_maximum(curve):
    return ((curve[1:-1] > curve[:-2]) & (curve[1:-1] > curve[2:])).any()


def falls(curve):
    return (np.diff(curve) < 0).all()


@pytest.mark.parametrize(
    ("numbers", "sigma", "epsilon", "alpha", "height", "method"),
    [
        ((2, 3), 0.005, 15, 0.75, 65e3, "flat"),
        ((4, 5), 5, 80, 0.75, 65e3, "flat"),
        ((6, 7), 0.005, 15, 0.75, 65e3, "auto"),
        (range(8, 12), 0.05, 15, 0.75, 65e3, "auto"),
        (range(12, 16), 0.5, 15, 0.75, 65e3, "auto"),
        (range(16, 20), 5, 80, 0.75, 65e3, "auto"),
        (range(20, 24), 5, 80, 0.85, 65e3, "auto"),
        ((24, 25), 0.005, 15, 0.75, 65e3, "residue"),
        ((29, 30), 0.005, 15, 1, 40e3, "auto"),
        ((31, 32), 0.005, 15, 1, 40e3, "flat"),
    ],
)
def test_figures_have_the_notes_settings(stores, numbers, sigma, epsilon, alpha, height, method):
    for place, number in enumerate(numbers):
        view, series = redraw.read_figure(number, stores)
        assert view.constants == {
            "sigma": sigma,
            "epsilon": epsilon,
            "alpha": alpha,
            "height": height,
        }
        assert (view.spec.options["method"], view.spec.options["polarization"]) == (
            method,
            "vertical",
        )
        assert view.along.axis == ("distance" if number < 26 else "frequency")
        assert series.variables == ("amplitude" if place < len(numbers) / 2 else "phase",)


def test_the_three_models_are_the_notes(stores):
    mesh = redraw.read_figure(26, stores)[0].mesh
    assert {axis: list(values.flat) for axis, values in mesh.items() if axis != "frequency"} == {
        "sigma": [5, 5, 0.005],
        "epsilon": [80, 80, 15],
        "alpha": [0.85],
        "height": [65e3, 45e3, 65e3],
        "distance": [1609e3, 1416e3, 2127e3],
    }


@pytest.mark.parametrize(("land", "sea"), [(2, 4), (3, 5)])
def test_2_to_5_land_falls_off_sooner_than_sea(figure, land, sea):
    for khz in KILOHERTZ:
        over_land, over_sea = (figure(n, stop=HORIZON)[khz] for n in (land, sea))
        assert falls(over_land)
        assert falls(over_sea)
        for level in np.linspace(over_land[0], over_land[-1], 10)[:-2]:
            assert 0 < np.argmax(over_land < level) < np.argmax(over_sea < level)


@pytest.mark.parametrize("numbers", [(6, 8, 12, 16), (7, 10, 14, 18)])
def test_6_and_7_lower_conductivity_falls_faster(figure, numbers):
    for khz in KILOHERTZ:
        # "Faster" is "further down at each distance": at 20 kHz the sea curve is the steeper.
        lit = [figure(number, stop=HORIZON)[khz] for number in numbers]
        assert all((poorer < better).all() for poorer, better in pairwise(lit)), khz
        assert (figure(numbers[0])[khz] < figure(numbers[-1])[khz]).all(), khz


def test_9_the_20_khz_amplitude_crosses_those_of_50_and_100_khz(figure):
    curves = figure(9, stop=HORIZON)
    assert [khz for khz in KILOHERTZ if cross(curves[20], curves[khz])] == [50, 100]
    assert curves[20][-1] > curves[50][-1] > curves[100][-1]


def test_11_the_phase_has_a_maximum_at_20_and_50_khz_and_none_cross(figure):
    curves = figure(11, stop=HORIZON)
    assert [khz for khz in KILOHERTZ if has_maximum(curves[khz])] == [20, 50]
    assert not any(cross(*pair) for pair in combinations(curves.values(), 2))


def test_13_20_khz_crosses_every_other_amplitude_and_50_khz_misses_1000_khz(figure):
    curves = figure(13, stop=HORIZON)
    assert all(cross(curves[20], curves[khz]) for khz in KILOHERTZ[1:])
    assert [khz for khz in KILOHERTZ[2:] if not cross(curves[50], curves[khz])] == [1000]


def test_15_every_phase_but_those_of_500_and_1000_khz_has_a_maximum(figure):
    curves = figure(15, stop=HORIZON)
    assert [khz for khz in KILOHERTZ if not has_maximum(curves[khz])] == [500, 1000]


@pytest.mark.parametrize(("number", "alpha"), [(17, 0.75), (21, 0.85)])
def test_17_and_21_over_sea_every_two_amplitudes_cross(figure, number, alpha):
    curves = figure(number, stop=horizon_km(alpha, 65))
    assert len(curves) == 6
    assert all(cross(*pair) for pair in combinations(curves.values(), 2))


def test_19_over_sea_some_phases_cross_too(figure):
    assert any(cross(*pair) for pair in combinations(figure(19, stop=HORIZON).values(), 2))


@pytest.mark.parametrize(("steeper", "usual"), [(20, 16), (22, 18)])
def test_20_to_23_the_curves_fall_faster_at_the_larger_alpha(figure, steeper, usual):
    for khz in KILOHERTZ:
        gap = figure(usual, start=2000)[khz] - figure(steeper, start=2000)[khz]
        assert (gap > 0).all()
        first, second = figure(steeper)[khz], figure(usual)[khz]
        assert first[0] - first[-1] > second[0] - second[-1]


@pytest.mark.parametrize(("residues", "integral"), [(24, 6), (25, 7)])
def test_24_and_25_the_residues_lie_on_the_integral_at_200_khz_too(figure, residues, integral):
    for khz in KILOHERTZ:
        summed, integrated = (figure(n, start=HORIZON)[khz] for n in (residues, integral))
        valid = np.isfinite(summed)
        assert valid.sum() > 100
        assert summed[valid] == pytest.approx(integrated[valid], rel=1e-9, abs=0)


def test_26_amplitudes_1_and_2_rise_and_3_falls_steadily(figure):
    curves = figure(26)
    assert falls(curves[3])
    for model in (1, 2):
        assert falls(-figure(26, stop=900)[model])
        assert curves[model][-1] == pytest.approx(curves[model].max(), rel=1e-3)  # level at 1 MHz


@pytest.mark.parametrize("number", [27, 28])
def test_27_and_28_phases_1_and_2_have_a_maximum_and_3_falls_steadily(figure, number):
    curves = figure(number)
    assert has_maximum(curves[1])
    assert has_maximum(curves[2])
    assert falls(curves[3])


def test_29_the_integrals_amplitude_rises_to_a_maximum_and_falls(figure):
    curves = figure(29)
    assert list(curves) == [400, 600, 800, 1000, 1200]
    for curve in curves.values():
        top = curve.argmax()
        assert 0 < top < len(curve) - 1
        assert falls(-curve[: top + 1])
        assert falls(curve[top:])


def test_31_the_flat_earths_amplitude_only_falls(figure):
    assert [falls(curve) for curve in figure(31).values()] == [True] * 5


def test_a_close_up_cuts_off_no_maximum(stores):
    close_ups = {number: entry.limits for number, entry in FIGURES.items() if entry.limits}
    assert list(close_ups) == [9, 11, 13, 15, 17, 19, 21, 23, 27]
    for number, (low, high) in close_ups.items():
        peaks = redraw.read_figure(number, stores)[1].values[0].max(axis=1)
        assert ((low < peaks) & (peaks < high)).all(), number
