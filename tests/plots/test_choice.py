"""Which view a store and the flags lead to."""

import numpy as np
import pytest

from sweep.campaign.planning.chunking import plan_layout
from sweep.config.load import load_config
from sweep.errors import InputError
from sweep.plots.captions import other_choices
from sweep.plots.choice import choose_view
from sweep.plots.thinning import thinned
from sweep.store.layout import Layout
from tests.plots.pictures import cases_spec, spec_of, spread
from tests.support import ROOT

QUICKSTART = load_config(ROOT / "configs/quickstart.toml").spec


def roles(view):
    return tuple(track.axis or track.dimension.name for track in view.tracks)


def test_the_default_view_is_land_against_distance_by_frequency():
    view = choose_view(QUICKSTART)
    assert roles(view) == ("distance", "frequency")
    assert view.constants == pytest.approx(
        {"sigma": 0.005, "epsilon": 15, "alpha": 0.75, "height": 70e3}
    )


@pytest.mark.parametrize(
    ("choices", "expected"),
    [
        ({"x": "frequency"}, ("frequency", "sigma")),
        ({"x": "σ", "by": "H"}, ("sigma", "height")),
        ({"by": "distance"}, ("sigma", "distance")),
        ({"y": "height"}, ("distance", "height")),
        ({"select": ["alpha=0.75,1"]}, ("distance", "alpha")),
        ({"select": ["alpha=0.75,1", "height=65..80km"]}, ("height", "alpha")),
        ({"select": ["alpha=0.75,1"], "by": "height"}, ("alpha", "height")),
        ({"select": ["distance=1000km"]}, ("sigma", "frequency")),
    ],
)
def test_what_is_unsaid_fits_around_what_is_said(choices, expected):
    assert roles(choose_view(QUICKSTART, **choices)) == expected


@pytest.mark.parametrize(
    ("axes", "expected"),
    [
        ({}, ("distance",)),
        ({"height": ["60 km", "90 km"]}, ("height",)),
        ({"ground": ["land", "sea", "itu-dry"], "alpha": [0.75, 1]}, ("ground", "alpha")),
        (
            {"distance": ["1 km", "2 km"], "frequency": spread("10 kHz", "1 MHz", 30)},
            ("frequency", "distance"),
        ),
    ],
)
def test_the_default_follows_what_varies(axes, expected):
    assert roles(choose_view(spec_of(**axes))) == expected


def test_a_long_case_list_is_drawn_against_its_distances(tmp_path):
    text = "distance [km]\n" + "".join(f"{3000 - 10 * row}\n" for row in range(50))
    view = choose_view(cases_spec(tmp_path, text, distance=None))
    assert roles(view) == ("distance",)
    assert not view.along.is_continuous


@pytest.mark.parametrize(("method", "distance"), [("flat", 500e3), ("residue", 4000e3)])
def test_a_distance_is_held_where_the_method_has_values(method, distance):
    distances = ["1600 km", "500 km", "4000 km"]
    spec = spec_of({"solver": {"method": method}}, distance=distances, alpha=[0.75, 1])
    assert choose_view(spec, x="frequency", by="alpha").constants["distance"] == distance


def test_the_held_values_can_be_typed_back():
    spec = spec_of(ground=["sea", "land"], height=spread("50 km", "81 km", 8), alpha=[0.7, 0.9])
    view = choose_view(spec, x="distance", by="frequency")
    typed = other_choices(view).split(", ")
    assert [text.split("=")[0] for text in typed] == ["ground", "alpha", "height"]
    assert choose_view(spec, x="distance", by="frequency", select=typed).held == view.held


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"x": "distanse"}, "--x: the store has no .*distanse.*Did you mean distance"),
        ({"by": "ground"}, "--by: the store has no .*ground"),
        ({"x": "f", "by": "frequency"}, "both run along the store's frequency"),
        ({"y": "height", "by": "alpha"}, "give only one"),
        (
            {"x": "distance", "by": "frequency", "select": ["alpha=0.75,1"]},
            "leaves 2 values of alpha",
        ),
        ({"select": ["height=71km"]}, "nearest are 70 km and 75 km"),
    ],
)
def test_a_view_that_cannot_be_is_refused(choices, message):
    with pytest.raises(InputError, match=message):
        choose_view(QUICKSTART, **choices)


def test_a_plain_list_of_cases_has_no_second_axis(tmp_path):
    text = "ground,alpha,h [km],f [kHz],d [km]\nland,1,70,20,900\nsea,1,70,20,900\n"
    empty = dict.fromkeys(["sigma", "epsilon", "alpha", "height", "frequency", "distance"])
    spec = cases_spec(tmp_path, text, **empty)
    assert choose_view(spec).along.names == ["land", "sea"]
    with pytest.raises(InputError, match="no second axis"):
        choose_view(spec, by="case")


def test_cases_without_distinct_names_are_told_apart(tmp_path):
    text = "site,distance [km]\nRugby,900\nRugby,1200\n"
    view = choose_view(cases_spec(tmp_path, text, distance=None))
    assert view.along.names == ["0: 900 km", "1: 1200 km"]


def test_close_values_get_the_digits_that_tell_them_apart():
    view = choose_view(spec_of(frequency=["100.001 kHz", "100.002 kHz", "30 MHz"]))
    assert view.along.names == ["100.001 kHz", "100.002 kHz", "30000 kHz"]


@pytest.mark.parametrize(
    ("frequency", "expected"),
    [
        (spread("10 kHz", "1 MHz", 30, "log"), True),
        (["20 kHz", "50 kHz", "100 kHz", "200 kHz", "500 kHz"], True),
        (spread("10 kHz", "1 MHz", 30), False),
        (spread("90 kHz", "110 kHz", 30, "log"), False),
    ],
)
def test_the_scale_follows_the_spacing(frequency, expected):
    assert choose_view(spec_of(frequency=frequency)).along.is_logarithmic is expected


@pytest.mark.parametrize("second", [{"by": "frequency"}, {"y": "frequency"}])
def test_a_view_of_a_trillion_points_reads_a_sliver_and_keeps_its_ends(second):
    spec = spec_of(
        frequency=spread("10 kHz", "1 MHz", 10**6), distance=spread("4000 km", "1 km", 10**6)
    )
    for layout in (plan_layout(spec), Layout(spec.shape, (1, 1, 1, 1, 1000, 1000), (1,) * 6)):
        view = thinned(choose_view(spec, **second), layout)
        chunks = np.prod(
            [
                len(set(indices // step))
                for indices, step in zip(view.indices.values(), layout.chunk_shape, strict=True)
            ]
        )
        assert chunks * np.prod(layout.chunk_shape) <= 2e9
        assert list(view.along.values[[0, -1]]) == [1e3, 4000e3]
        assert list(view.across.values[[0, -1]]) == [10e3, 1e6]
        assert len(view.along) >= 40
