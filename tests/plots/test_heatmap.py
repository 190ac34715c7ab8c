import numpy as np
import pytest

import sweep
from tests.plots.pictures import (
    POINT_SI,
    cases_spec,
    horizon_km,
    horizon_marks,
    plotted,
    spec_of,
    spread,
    words,
)

HEIGHTS = np.linspace(40, 100, 13)
DISTANCES = np.linspace(500, 3000, 26)


@pytest.fixture(scope="module")
def store(swept):
    return swept(
        spec_of(
            {"output": {"chunk_points": 5000}},
            ground=["land", "sea"],
            alpha=spread(0.5, 1, 11),
            height=spread("100 km", "40 km", 13),
            frequency=["1 MHz", "10 kHz", "100 kHz"],
            distance=spread("500 km", "3000 km", 26),
        )
    )


def cells(axes):
    mesh = axes.collections[0]
    corners = mesh.get_coordinates().data
    return corners[0, :, 0], corners[:, 0, 1], mesh.get_array().filled(np.nan)


@pytest.mark.parametrize("turned", [False, True])
def test_each_cell_holds_the_value_at_its_centre_and_the_horizon_runs_through(store, turned):
    x, y = ("height", "distance") if turned else ("distance", "height")
    figure = plotted(store, x=x, y=y)
    expected = sweep.cutback(
        **POINT_SI | {"height": HEIGHTS[:, None] * 1e3, "distance": DISTANCES * 1e3}
    )
    for axes, values in zip(figure.axes[:2], (expected.amplitude, expected.phase), strict=True):
        columns, rows, painted = cells(axes)
        assert painted == pytest.approx(values.T if turned else values)
        assert (columns[1:] + columns[:-1]) / 2 == pytest.approx(HEIGHTS if turned else DISTANCES)
        assert (rows[1:] + rows[:-1]) / 2 == pytest.approx(DISTANCES if turned else HEIGHTS)
        (mark,) = horizon_marks(axes)
        distances, heights = mark.get_data()[:: -1 if turned else 1]
        assert heights[1:-1] == pytest.approx(HEIGHTS)
        assert distances[1:-1] == pytest.approx([horizon_km(0.75, h) for h in HEIGHTS])
    assert [bar.get_ylabel() for bar in figure.axes[2:]] == ["Amplitude |F|", "Phase Δ (rad)"]
    assert "ground: land, σ = 0.005 S/m, ε₂ = 15, α = 0.75, f = 100 kHz" in words(figure)


def test_the_horizon_crosses_a_map_of_height_and_alpha(store):
    axes = plotted(store, ["phase"], x="alpha", y="height", select=["distance=2200km"]).axes[0]
    points = [point for point in horizon_marks(axes)[0].get_xydata() if np.isfinite(point).all()]
    assert len(points) > 5
    assert [horizon_km(*point) for point in points] == pytest.approx([2200] * len(points))


def test_a_logarithmic_axis_has_cells_of_one_size_and_a_tick_for_each(store):
    axes = plotted(store, ["amplitude"], x="ground", y="frequency").axes[0]
    assert axes.get_yscale() == "log"
    assert cells(axes)[1] == pytest.approx(10 ** np.array([0.5, 1.5, 2.5, 3.5]))
    assert [tick.get_text() for tick in axes.get_yticklabels()] == ["10", "100", "1000"]
    assert [tick.get_text() for tick in axes.get_xticklabels()] == ["land", "sea"]
    assert not horizon_marks(axes)


def test_the_horizon_steps_from_case_to_case(swept, tmp_path):
    text = "name,height [km]\n$day$,70\nnight $\\,90\n"
    spec = cases_spec(tmp_path, text, height=None, distance=spread("500 km", "3000 km", 11))
    axes = plotted(swept(spec), y="case").axes[0]
    day, night = horizon_km(0.75, 70), horizon_km(0.75, 90)
    steps = [[day, -0.5], [day, 0.5], [night, 0.5], [night, 1.5]]
    assert horizon_marks(axes)[0].get_xydata() == pytest.approx(np.array(steps))
    assert [tick.get_text() for tick in axes.get_yticklabels()] == ["$day$", "night $\\"]


def test_cells_without_a_value_stay_blank(swept):
    far = {"frequency": spread("1 MHz", "30 MHz", 12), "distance": spread("0 km", "40000 km", 41)}
    store = swept(spec_of({"solver": {"method": "residue"}, "output": {"dtype": "float32"}}, **far))
    amplitude, phase = (cells(axes)[2] for axes in plotted(store, y="frequency").axes[:2])
    assert np.isnan(phase[:, :3]).all()
    assert np.isfinite(phase[:, 3:]).all()
    assert np.isfinite(amplitude[:, 3]).all()
    assert np.isnan(amplitude[:, -1]).all()
    figure = plotted(store, y="frequency", select=["distance=25000km.."])
    assert np.isnan(cells(figure.axes[0])[2]).all()
    assert "underflow" in words(figure)


def test_a_single_cell_is_drawn(swept):
    painted = cells(plotted(swept(spec_of(distance="0 km")), y="height").axes[0])[2]
    assert painted.item() == pytest.approx(sweep.cutback(**POINT_SI | {"distance": 0}).amplitude)
