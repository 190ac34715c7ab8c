"""What is drawn, against the solver and against the geometry worked out here."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sweep
from sweep.core.spec import Dimension, OutputSettings, Spec
from sweep.errors import InputError
from sweep.models.cutback.reduced import MODEL as REDUCED
from sweep.plots import picture
from sweep.plots.choice import choose_view
from tests.plots.pictures import (
    POINT_SI,
    cases_spec,
    curves,
    horizon_km,
    horizon_marks,
    legend,
    plotted,
    spec_of,
    spread,
    words,
)

DISTANCES = spread("3000 km", "500 km", 51)
SHUFFLED = {
    "sigma": [0.05, 0.005, 5.0],
    "epsilon": [80.0, 15.0],
    "alpha": [1.0, 0.75, 0.85],
    "height": [90e3, 70e3],
    "frequency": [100e3, 20e3, 500e3],
    "distance": [2500e3, 500e3, 1500e3, 1000e3],
}


@pytest.fixture(scope="module")
def shuffled(swept):
    units = {"height": "m", "frequency": "Hz", "distance": "m"}
    axes = {
        name: {"values": values, "unit": units[name]} if name in units else values
        for name, values in SHUFFLED.items()
    }
    return swept(spec_of({"output": {"chunk_points": 40}}, **axes))


@pytest.fixture(scope="module")
def heights(swept):
    return swept(
        spec_of(alpha=spread(0.5, 1, 21), height=spread("40 km", "100 km", 31), distance=DISTANCES)
    )


@settings(max_examples=20)
@given(
    order=st.permutations(list(SHUFFLED)),
    held=st.fixed_dictionaries({name: st.sampled_from(v) for name, v in SHUFFLED.items()}),
)
def test_any_view_of_unsorted_axes_draws_the_solvers_values(shuffled, order, held):
    x, by, *others = order
    units = {"height": "m", "frequency": "Hz", "distance": "m"}
    select = [f"{name}={held[name]}{units.get(name, '')}" for name in others]
    figure = picture.plot(shuffled, choose_view(shuffled.spec, x=x, by=by, select=select))
    along, across = np.sort(SHUFFLED[x]), np.sort(SHUFFLED[by])
    expected = sweep.cutback(**held | {x: along, by: across[:, None]})
    for axes, rows in zip(figure.axes, (expected.amplitude, expected.phase), strict=True):
        assert np.array([line.get_ydata() for line in curves(axes)]) == pytest.approx(rows)
        assert curves(axes)[0].get_xdata() == pytest.approx(along / (1e3 if x in units else 1))


def test_axes_carry_units_and_the_heading_gives_the_held_values(shuffled):
    figure = plotted(shuffled, x="distance", by="frequency", select=["ground=sea", "h=90km"])
    assert [axes.get_ylabel() for axes in figure.axes] == ["Amplitude |F|", "Phase Δ (rad)"]
    assert figure.axes[1].get_xlabel() == "Distance d (km)"
    assert legend(figure) == ["20 kHz", "100 kHz", "500 kHz", "horizon"]
    assert "σ = 5 S/m, ε₂ = 80, α = 0.75, h = 90 km" in words(figure)
    for axes in figure.axes:
        (mark,) = horizon_marks(axes)
        assert mark.get_xdata()[0] == pytest.approx(horizon_km(0.75, 90))


def test_each_curve_has_its_own_horizon_in_its_own_colour(heights):
    axes = plotted(heights, select=["height=40,70,100km"]).axes[0]
    marks = horizon_marks(axes)
    expected = [horizon_km(0.75, height) for height in (40, 70, 100)]
    assert [mark.get_xdata()[0] for mark in marks] == pytest.approx(expected)
    assert [mark.get_color() for mark in marks] == [line.get_color() for line in curves(axes)]


def test_the_horizon_is_found_along_height_and_alpha_for_the_curves_that_cross_it(heights):
    select = ["distance=500,2200km"]
    (mark,) = horizon_marks(plotted(heights, x="height", select=select).axes[0])
    assert horizon_km(0.75, mark.get_xdata()[0]) == pytest.approx(2200)
    (mark,) = horizon_marks(plotted(heights, x="alpha", select=select).axes[0])
    assert horizon_km(mark.get_xdata()[0], 70) == pytest.approx(2200)


def test_a_horizon_outside_the_picture_is_named_but_not_marked(heights):
    figure = plotted(heights, select=["distance=..1500km", "height=70km", "alpha=0.75"])
    assert not horizon_marks(figure.axes[0])
    assert f"horizon at {horizon_km(0.75, 70):.0f} km" in words(figure)


def test_the_horizon_follows_the_solvers_options(swept):
    solver = {"hop": 2, "geometry": "actual", "polarization": "horizontal"}
    figure = plotted(swept(spec_of({"solver": solver}, distance=spread("1000 km", "6000 km", 20))))
    (mark,) = horizon_marks(figure.axes[0])
    assert mark.get_xdata()[0] == pytest.approx(horizon_km(1, 70, hop=2))
    assert "horizontal polarization, hop 2, actual geometry" in words(figure)


def test_many_curves_are_thinned_openly_and_their_horizons_become_dots(heights):
    figure = plotted(heights, by="height")
    drawn = range(40, 101, 6)
    assert legend(figure) == [*(f"{height} km" for height in drawn), "horizon"]
    assert "11 of the 31 values of height" in words(figure)
    assert len({line.get_color() for line in curves(figure.axes[0])}) == 11
    (dots,) = horizon_marks(figure.axes[0])
    assert dots.get_xdata() == pytest.approx([horizon_km(0.75, height) for height in drawn])


def test_many_named_curves_each_look_different_and_their_legend_fits(swept):
    grounds = [{"sigma": 10.0**-n / k, "epsilon": 15} for n in range(6) for k in (1, 2, 3, 4)]
    figure = plotted(swept(spec_of(ground=grounds, distance=DISTANCES)), ["phase"])
    looks = {(line.get_color(), str(line._dash_pattern)) for line in curves(figure.axes[0])}
    assert len(looks) == 24
    assert legend(figure)[0] == "σ = 1 S/m, ε₂ = 15"
    figure.draw_without_rendering()
    box = figure.axes[0].get_legend().get_window_extent()
    assert figure.bbox.contains(box.x1, box.y0)
    assert not box.overlaps(figure.axes[0].get_window_extent())


def test_users_words_stay_words(swept, tmp_path):
    names = ["$5 to $\\frac{", "_hidden", "東京\x07"]
    text = "name,distance [km]\n" + "".join(f"{n},{900 + i}\n" for i, n in enumerate(names))
    title = {"name": "Costs $1 or $\\bad{"}
    store = swept(cases_spec(tmp_path, text, title, distance=None, alpha=[0.75, 1]))
    shown = [*names[:2], "DongJing "]
    assert legend(plotted(store, x="alpha")) == shown
    figure = plotted(store, x="case")
    assert [tick.get_text() for tick in figure.axes[1].get_xticklabels()] == shown
    assert words(figure).startswith(title["name"])
    assert f"case: {names[0]}," in words(plotted(store, x="alpha", by="height"))


def test_cases_are_not_joined_and_those_beyond_the_horizon_are_hollow(swept, tmp_path):
    text = "distance [km],height [km]\n2200,90\n900,60\n2100,60\n"
    figure = plotted(swept(cases_spec(tmp_path, text, distance=None, height=None)), x="distance")
    lit, beyond = curves(figure.axes[0])
    assert (list(lit.get_xdata()), list(beyond.get_xdata())) == ([900, 2200], [2100])
    assert lit.get_linestyle() == "None"
    assert beyond.get_markerfacecolor() == "none"
    assert legend(figure) == ["beyond the horizon"]


def test_a_single_point_is_marked_and_its_value_written(swept):
    axes = plotted(swept(spec_of())).axes[0]
    assert curves(axes)[0].get_marker() == "o"
    written = float(axes.texts[0].get_text())
    assert written == pytest.approx(sweep.cutback(**POINT_SI).amplitude, rel=1e-5)


def test_a_gap_outside_the_methods_range_shows_and_is_explained(swept):
    store = swept(spec_of({"solver": {"method": "flat"}}, distance=DISTANCES))
    figure = plotted(store)
    (line,) = curves(figure.axes[0])
    assert list(np.isnan(line.get_ydata())) == list(line.get_xdata() > horizon_km(0.75, 70))
    assert figure.axes[0].get_xlim() == (500, 3000)
    assert "method flat holds only before the horizon" in words(figure)
    with pytest.raises(InputError, match=r"nothing to draw.*only before the horizon.*--select"):
        plotted(store, select=["distance=2500km.."])


@pytest.mark.parametrize(("dtype", "floor_db"), [("float32", -759), ("float64", -6154)])
def test_underflowed_amplitudes_are_left_out_and_said_to_be(swept, dtype, floor_db):
    far = {"frequency": "30 MHz", "alpha": 2, "distance": spread("0 km", "40000 km", 400)}
    store = swept(spec_of({"output": {"dtype": dtype}}, **far))
    figure = plotted(store)
    (line,) = curves(figure.axes[0])
    point = POINT_SI | {"frequency": 30e6, "alpha": 2, "distance": line.get_xdata() * 1e3}
    exact = sweep.cutback(**point).amplitude_db
    assert figure.axes[0].get_ylabel() == "Amplitude |F| (dB)"
    assert line.get_ydata() == pytest.approx(np.where(exact > floor_db, exact, np.nan), nan_ok=True)
    assert "store amplitude_db to see them" in words(figure)
    assert plotted(store, ["amplitude"]).axes[0].get_yscale() == "log"
    only_phase = plotted(store, select=["distance=35000km.."])
    assert np.isnan(curves(only_phase.axes[0])[0].get_ydata()).all()


def test_variables_are_those_of_the_store_or_what_they_give(swept):
    rest = {"output": {"variables": ["path_amplitude_db"]}, "receiver": {"ground": "sea"}}
    store = swept(spec_of(rest))
    figure = plotted(store)
    assert [axes.get_ylabel() for axes in figure.axes] == ["Path amplitude |Fᵗ Fʳ| (dB)"]
    assert "receiver's conductivity σ = 5 S/m, receiver's permittivity ε₂ = 80" in words(figure)
    path = sweep.cutback(**POINT_SI) * sweep.cutback(**POINT_SI | {"sigma": 5, "epsilon": 80})
    (line,) = curves(plotted(store, ["path_amplitude"]).axes[0])
    assert line.get_ydata() == pytest.approx([path.amplitude])
    with pytest.raises(InputError, match=r"no phase. Use path_amplitude or path_amplitude_db"):
        plotted(store, ["phase"])
    with pytest.raises(InputError, match=r"--variable.*Did you mean amplitude"):
        plotted(store, ["amplitud"])


def test_decibels_come_from_a_stored_amplitude(shuffled):
    select = ["frequency=100kHz", "distance=1500km"]
    axes = plotted(shuffled, ["amplitude_db"], x="distance", by="frequency", select=select).axes[0]
    assert curves(axes)[0].get_ydata() == pytest.approx([sweep.cutback(**POINT_SI).amplitude_db])


def test_a_reduced_table_is_drawn_against_x_with_the_horizon_at_zero(swept):
    axes = {
        "x": np.linspace(-4, 3, 15),
        "log_q": np.array([-1.0, 1]),
        "arg_q": np.array([-2, -0.8]),
    }
    dimensions = tuple(Dimension(name, {name: values}) for name, values in axes.items())
    output = OutputSettings(("amplitude_db", "phase"))
    figure = plotted(swept(Spec(dimensions, REDUCED, REDUCED.default_options, output)))
    expected = 20 * np.log10(abs(sweep.fock(axes["x"], np.exp(1 - 0.8j))))
    assert curves(figure.axes[0])[1].get_ydata() == pytest.approx(expected)
    assert horizon_marks(figure.axes[0])[0].get_xdata()[0] == pytest.approx(0, abs=1e-9)
    assert "arg q = -0.8 rad" in words(figure)
