"""The curves, against the solver and against xarray's reading of the store."""

import numpy as np
import pytest

import sweep
from sweep.dashboard.page import curves
from sweep.dashboard.stores import slices
from sweep.store.reader import Store
from tests.dashboard.visits import part, served
from tests.plots.pictures import horizon_km
from tests.sweeps import AXES, small_config
from tests.views.stores import FORMULAS, TIMES, made_up, made_up_sample

pytestmark = pytest.mark.slow

DISTANCES = np.linspace(500e3, 3000e3, 11)


def test_curves_hold_the_chosen_slice_in_rising_order(finished):
    with served(finished) as url:
        found = part(url, "curves", **{"at.sigma": 1, "at.epsilon": 0, "at.height": 1})
    assert found["names"] == ["20 kHz", "100 kHz"]  # the store has them the other way round
    assert found["positions"] == pytest.approx(DISTANCES / 1e3)
    assert found["held"]["height"] == {"rank": 1, "name": "90 km"}
    expected = sweep.cutback(0.005, 15, 0.75, 90e3, [[20e3], [100e3]], DISTANCES)
    np.testing.assert_allclose(found["variables"]["amplitude"], expected.amplitude, rtol=1e-5)
    np.testing.assert_allclose(found["variables"]["phase"], expected.phase, rtol=1e-5)


def test_what_is_not_computed_is_a_gap(failed):
    held = {"at.epsilon": 1, "at.height": 1, "at.distance": 4}
    with served(failed) as url:
        found = part(url, "curves", x="sigma", by="frequency", **held)
    gaps = [[value is None for value in row] for row in found["variables"]["phase"]]
    assert gaps == [[False, False, True], [False, False, False]]
    assert (found["done"], found["undefined"]) == (5, 0)


@pytest.mark.parametrize("rank", ["-1", "3", "1.5", "²", "9" * 5000], ids=lambda rank: rank[:4])
def test_choices_that_do_not_fit_give_way_to_defaults(finished, rank):
    with served(finished) as url:
        found = part(url, "curves", x="nothing", by="distance", **{"at.sigma": rank})
    assert (found["x"], found["by"], found["held"]["sigma"]["rank"]) == ("distance", "frequency", 0)


def test_each_chunk_is_read_once_and_few_in_one_refresh(finished, monkeypatch):
    reads, read_chunk = [], Store.read_chunk
    monkeypatch.setattr(Store, "read_chunk", lambda *a: reads.append(a[1:]) or read_chunk(*a))
    monkeypatch.setattr(slices, "_READING_SECONDS", 0)
    monkeypatch.setattr("sweep.store.backends.folder._SETTLED_SECONDS", -60)
    with served(finished) as url:
        first, second = (part(url, "curves", x="sigma") for _ in range(2))
    assert first == second
    assert None not in np.ravel(first["variables"]["amplitude"])
    assert len(reads) == len(set(reads)) == 12


def test_a_slice_through_too_many_chunks_is_thinned(store, client, monkeypatch):
    axes = dict.fromkeys(("sigma", "epsilon"), 5) | {"height": "70 km", "frequency": "20 kHz"}
    axes["distance"] = {"start": "500 km", "stop": "3000 km", "num": 120}
    sweep.run(small_config(axes, chunk_points=2, chunks_per_shard=30), store, client)
    monkeypatch.setattr(curves, "_MOST_DECODED_POINTS", 50)
    with served(store) as url:
        positions = part(url, "curves")["positions"]
    assert 16 <= len(positions) <= 25
    assert (positions[0], positions[-1]) == (500, 3000)


def test_grounds_shards_paths_and_a_method_out_of_range(store, client):
    axes = {key: AXES[key] for key in AXES.keys() - {"sigma", "epsilon"}}
    output = {"variables": ["path_amplitude", "path_amplitude_db", "phase"], "dtype": "float32"}
    output |= {"chunk_points": 7, "chunks_per_shard": 4, "compression": "lz4"}
    config = {"axes": axes | {"ground": ["sea", "land"]}, "solver": {"method": "flat"}}
    dataset = sweep.run(config | {"output": output}, store, client)
    with served(store) as url:
        assert list(part(url, "curves")["variables"]) == ["phase"]
        found = part(url, "curves", by="ground", of="path")
    assert found["names"] == ["sea", "land"]
    assert list(found["variables"]) == ["path_amplitude_db"]
    expected = dataset.path_amplitude_db.values[:, 0, 0, 0]
    shown = np.array(found["variables"]["path_amplitude_db"], float)
    np.testing.assert_allclose(shown, expected, rtol=1e-5)
    assert found["undefined"] == np.isnan(expected).sum() > 0
    assert "method flat holds only before the horizon" in found["notes"][0]


def test_each_curve_has_its_horizon_and_amplitudes_turn_into_decibels(finished):
    with served(finished) as url:
        found = part(url, "curves", by="height", scale="db")
    (mark,) = found["panels"][0]["marks"]
    assert mark["places"] == pytest.approx([horizon_km(0.75, 70), horizon_km(0.75, 90)], rel=1e-5)
    expected = sweep.cutback(0.001, 15, 0.75, [[70e3], [90e3]], 100e3, DISTANCES).amplitude_db
    np.testing.assert_allclose(found["variables"]["amplitude_db"], expected, rtol=1e-5)


def test_every_output_of_a_function_can_be_shown(store):
    made_up(store, FORMULAS, kind=["none", "elm"], turns=[3, 1], time=TIMES)
    with served(store) as url:
        levels = part(url, "curves")
        found = {key: part(url, "curves", of=key) for key, _ in levels["subjects"]}
        by_text = part(url, "curves", of="offset", x="kind", by="turns", **{"at.time": 4})
    assert (levels["x"], levels["by"], levels["outputNames"]) == ("time", "kind", ["total", "weak"])
    assert [panel["floor"] for panel in levels["panels"]] == [10, 10]
    assert set(found) == {*FORMULAS, levels["of"]}
    assert found["growth"]["panels"][0]["isLog"]
    assert found["error"]["undefined"] == 4
    wraps = found["angle"]["panels"][0]["lines"][0]["wraps"]
    assert wraps == list(np.searchsorted(3 * TIMES, np.pi * np.arange(1, 10, 2)))
    assert by_text["variables"]["offset"] == [[0, -1], [2, 1]]


def test_a_sample_is_placed_by_a_column_and_not_joined(store):
    axes = made_up_sample(store).spec.axes
    with served(store) as url:
        found = part(url, "curves", x="time")
    order = np.argsort(axes["time"])
    assert not found["along"]["isJoined"]
    assert found["positions"] == list(axes["time"][order])
    expected = (axes["turns"] * axes["time"] - 4)[order]
    np.testing.assert_allclose(found["variables"]["offset"][0], expected, rtol=1e-5)
