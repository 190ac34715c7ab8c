"""Pictures of models other than the cut-back factor, against their formulas."""

import numpy as np
import pytest

import sweep
from sweep.config.load import load_config
from sweep.errors import InputError
from sweep.plots.captions import other_choices
from sweep.plots.choice import choose_view
from tests.plots.pictures import POINT_SI, cases_spec, curves, legend, plotted, words
from tests.support import ROOT
from tests.views.stores import FORMULAS, MARKUP, TIMES, made_up, made_up_sample

KINDS = ["$\\oak$", "elm"]


@pytest.fixture(scope="module")
def grid(tmp_path_factory):
    folder = tmp_path_factory.mktemp("grid")
    return made_up(folder / "out.zarr", FORMULAS, kind=KINDS, turns=[3, 1, 2], time=TIMES)


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    return made_up_sample(tmp_path_factory.mktemp("sample") / "out.zarr")


def test_a_function_is_drawn_along_its_longest_axis_and_its_words_stay_words(grid):
    figure = plotted(grid, ["offset"])
    (axes,) = figure.axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == (
        f"Time {MARKUP} ($s$)",
        f"Offset {MARKUP} (m)",
    )
    assert legend(figure) == KINDS
    assert "turns = 1" in words(figure)
    assert curves(axes)[1].get_ydata() == pytest.approx(TIMES - 2)
    assert plotted(grid, ["offset"], y="kind").axes[1].get_ylabel() == axes.get_ylabel()


def test_text_and_whole_numbers_can_run_along(grid):
    (axes,) = plotted(grid, ["offset"], x="kind", by="turns").axes
    assert [tick.get_text() for tick in axes.get_xticklabels()] == KINDS
    assert (curves(axes)[0].get_linestyle(), list(curves(axes)[0].get_ydata())) == ("None", [2, -1])
    (axes,) = plotted(grid, ["offset"], x="turns").axes
    assert list(curves(axes)[1].get_ydata()) == [-1, 0, 1]
    assert all(tick == round(tick) for tick in axes.get_xticks())


def test_held_texts_and_whole_numbers_can_be_typed_back(grid):
    view = choose_view(grid.spec, x="time", by="turns", select=["kind=elm"])
    assert other_choices(view) == "kind=elm"
    view = choose_view(grid.spec, x="kind", by="time")
    typed = [other_choices(view)]
    assert choose_view(grid.spec, x="kind", by="time", select=typed).held == view.held


def test_each_output_gets_a_panel_and_the_scale_that_suits_it(tmp_path):
    figure = plotted(made_up(tmp_path / "a", ["offset", "error", "growth"], time=TIMES))
    assert [axes.get_yscale() for axes in figure.axes] == ["linear", "linear", "log"]
    (line,) = curves(figure.axes[1])
    assert list(TIMES[np.isnan(line.get_ydata())]) == [2, 3]
    assert "error has no value at 2 points" in words(figure)


def test_one_point_is_drawn_unless_it_has_no_value(tmp_path):
    store = made_up(tmp_path / "a", ["offset", "error"], time=[2.0])
    assert [text.get_text() for axes in plotted(store).axes for text in axes.texts] == ["-2"]
    with pytest.raises(InputError, match=r"nothing to draw.*no value at 1 point"):
        plotted(store, ["error"])


def test_no_line_crosses_a_wrap(grid):
    for line in curves(plotted(grid, ["angle"], select=["turns=3"]).axes[0]):
        times, angles = line.get_data()
        assert np.nanmax(np.abs(np.diff(angles))) == pytest.approx(0.75)
        assert list(times[~np.isnan(angles)]) == list(TIMES)
        assert np.isnan(angles).sum() == 5  # 30 rad passes π, 3π, … 9π


def test_levels_are_overlaid_in_a_panel_for_each_curve_and_weak_ones_are_cut_off(grid):
    figure = plotted(grid)
    titles = [axes.get_title("left") for axes in figure.axes]
    assert titles == [f"Kind {MARKUP}: {kind}" for kind in KINDS]
    for axes, kind in zip(figure.axes, KINDS, strict=True):
        total, weak = (line.get_ydata() for line in curves(axes))
        assert (total, weak) == (
            pytest.approx(50 - TIMES + len(kind)),
            pytest.approx(45 - 30 * TIMES),
        )
        assert 0 < axes.get_ylim()[0] < 20
    assert [text.get_text() for text in axes.get_legend().get_texts()] == ["total", "weak"]
    assert figure.axes[0].get_ylabel() == "Level (dBm)"
    assert plotted(grid, ["weak"]).axes[0].get_ylim()[0] < -255


def test_an_overlay_beside_a_single_output_and_for_too_many_curves(grid):
    figure = plotted(grid, ["offset, error", "angle"], x="turns", by="time")
    assert [len(curves(axes)) for axes in figure.axes] == [2] * 4 + [1] * 4
    assert "4 of the 41 values of time" in words(figure)


@pytest.mark.parametrize(
    ("variables", "choices", "message"),
    [
        (["offset,angle"], {}, r"offset \(m\) and angle \(rad\) differ in unit"),
        (["total,weak"], {"y": "turns"}, "cannot overlay"),
        (["total,"], {}, "no output ''"),
    ],
)
def test_an_overlay_that_cannot_be_is_refused(grid, variables, choices, message):
    with pytest.raises(InputError, match=message):
        plotted(grid, variables, **choices)


def test_the_example_field_is_drawn_by_day_and_by_night_with_its_terms(swept):
    store = swept(load_config(ROOT / "configs/field.toml", ["axes.distance.num=24"]).spec)
    figure, stored = plotted(store), sweep.open_store(store.location).squeeze()
    day, night = figure.axes
    assert night.get_title("left") == "Ionosphere: night (h′ = 85 km, β = 0.5 /km)"
    names = [text.get_text() for text in night.get_legend().get_texts()]
    assert names == ["Total field", "Ground wave", "Hop 1", "Hop 2", "Hop 3"]
    assert curves(night)[2].get_ydata() == pytest.approx(stored.hop1_db[1].values, nan_ok=True)
    assert float(stored.hop3_db.min()) < day.get_ylim()[0] < float(stored.field_db.min()) - 20
    assert "P = 30 kW" in words(figure)


def test_a_sample_is_dots_that_another_column_can_colour(sample):
    turns, times = sample.spec.axes["turns"], sample.spec.axes["time"]
    dots = curves(plotted(sample).axes[0])[0]
    assert dots.get_linestyle() == "None"
    assert sorted(zip(*dots.get_data(), strict=True)) == sorted(
        zip(turns, turns * times - 4, strict=True)
    )
    figure = plotted(sample, x="time", by="turns")
    for name, dots in zip(legend(figure), curves(figure.axes[0])[::2], strict=True):
        low, high = map(int, name.split(" to "))
        found = ((dots.get_ydata() + 4) / dots.get_xdata()).round()
        assert 150 < len(found) < 250
        assert low <= found.min() < found.max() <= high
    with pytest.raises(InputError, match="1,000 different values"):
        plotted(sample, x="time", by="case")


def test_a_map_of_a_sample_colours_each_dot(sample):
    dots = plotted(sample, x="time", y="turns").axes[0].collections[0]
    times, turns = dots.get_offsets().T
    assert len(times) == 1000
    assert dots.get_array().data == pytest.approx(turns.data * times.data - 4)


@pytest.mark.parametrize(("last_height", "style"), [(70, "-"), (90, "None")])
def test_cases_get_a_curve_for_each_ground_joined_if_all_else_is_equal(
    swept, tmp_path, last_height, style
):
    rows = f"sea,900,70\nland,1200,70\nsea,600,70\nland,700,{last_height}\n"
    unset = dict.fromkeys(["sigma", "epsilon", "distance", "height"])
    store = swept(cases_spec(tmp_path, "ground,distance [km],height [km]\n" + rows, **unset))
    figure = plotted(store, x="distance", by="ground")
    assert legend(figure) == ["sea", "land"]
    sea, land = (line for line in curves(figure.axes[0]) if len(line.get_xdata()))
    assert (list(sea.get_xdata()), list(land.get_xdata())) == ([600, 900], [700, 1200])
    over_sea = POINT_SI | {"sigma": 5, "epsilon": 80, "distance": [600e3, 900e3]}
    assert sea.get_ydata() == pytest.approx(sweep.cutback(**over_sea).amplitude)
    assert sea.get_linestyle() == style
    with pytest.raises(InputError, match="two columns of numbers"):
        plotted(store, x="distance", y="ground")
