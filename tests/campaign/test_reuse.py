"""Growing a sweep: what an older store holds is copied, and the rest is computed."""

import json

import numpy as np
import pytest
import xarray as xr
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import sweep
from tests.campaign.test_functions import calls, logging_model
from tests.support import sweep_command
from tests.sweeps import AXES, chunk_files, flip_bit, small_config, snapshot, write_config

FINER = {"distance": {"start": "250 km", "stop": "3000 km", "step": "125 km"}}


def grid(xs, words, **output):
    return {"axes": {"x": xs, "word": words}, "output": output}


def test_the_function_is_called_for_exactly_the_new_points(client, tmp_path_factory):
    subsets = [
        st.lists(st.sampled_from(pool), min_size=1, max_size=4, unique=True)
        for pool in (range(6), ["a", "bb", "ccc"])
    ]
    lengths = st.fixed_dictionaries({"x": st.integers(1, 4), "word": st.integers(1, 3)})
    log = tmp_path_factory.mktemp("reuse") / "log"
    model = logging_model(str(log))

    @settings(max_examples=6, phases=[Phase.generate])
    @given(st.tuples(*subsets), st.tuples(*subsets), lengths, lengths)
    def check(old, new, old_chunks, new_chunks):
        folder = tmp_path_factory.mktemp("stores")
        new = [
            list(dict.fromkeys([*values, before[-1]]))
            for values, before in zip(new, old, strict=True)
        ]
        sweep.run(grid(*old, chunks=old_chunks), folder / "old", client, model=model)
        held = calls(log)
        found = sweep.run(
            grid(*new, chunks=new_chunks), folder / "new", client, model=model, reuse=folder / "old"
        )
        assert calls(log) == sorted({f"{x} {word}" for x in new[0] for word in new[1]} - set(held))
        np.testing.assert_array_equal(found.y, np.outer(new[0], [len(word) for word in new[1]]))

    check()


def test_two_halves_join_and_not_even_timing_calls_the_function(client, tmp_path, store):
    model = logging_model(str(tmp_path / "log"))
    halves = [tmp_path / "low", tmp_path / "high"]
    for half, start in zip(halves, (0, 30), strict=True):
        sweep.run(grid(list(range(start, start + 30)), ["a"]), half, client, model=model)
    calls(tmp_path / "log")
    found = sweep.run(grid(list(range(61)), ["a"]), store, client, model=model, reuse=halves)
    assert set(calls(tmp_path / "log")) == {"60 a"}
    np.testing.assert_array_equal(found.y[:, 0], range(61))
    assert [e["store"] for e in json.loads(found.attrs["run_history"])] == list(map(str, halves))


def test_failed_points_are_not_copied(client, tmp_path, store):
    log, config = str(tmp_path / "log"), grid([1, 2, 3], ["a"], chunks={"x": 3})
    config |= {"solver": {"on_error": "nan"}}
    sweep.run(config, tmp_path / "old", client, model=logging_model(log, broken=(2,)))
    calls(tmp_path / "log")
    reusing = {"model": logging_model(log), "reuse": [tmp_path / "old"]}
    with pytest.raises(sweep.InputError, match="edited"):
        sweep.run(config, store, client, **reusing)
    assert sweep.run(config, store, client, **reusing, allow_edited_source=True).y.notnull().all()
    assert calls(tmp_path / "log") == ["2 a"]


def test_a_grown_grid_skips_damage_and_leaves_the_old_stores_alone(client, tmp_path, store):
    old, other = tmp_path / "old", tmp_path / "other"
    before = sweep.run(small_config(), old, client).load()
    sweep.run(small_config({"distance": "250 km"}), other, client)
    flip_bit(chunk_files(old)[0])
    chunk_files(old, "phase")[1].unlink()
    untouched = snapshot(old)
    config = write_config(tmp_path, small_config(FINER, chunk_points=100, chunks_per_shard=2))
    where = ["--scheduler", client.scheduler.address, "--no-dashboard", "--json"]
    summary = json.loads(sweep_command("run", config, "--reuse", old, other, *where).stdout)
    assert summary["points_reused"] == 264 - 2 * 44 + 24
    assert snapshot(old) == untouched
    found = sweep.open_store(store)
    xr.testing.assert_allclose(found.sel(distance=before.distance), before, rtol=1e-11)
    xr.testing.assert_allclose(found, sweep.lazy(config).compute(), rtol=1e-11)


def test_points_match_across_cases_groups_and_options(client, tmp_path, store):
    rest = {name: AXES[name] for name in ("alpha", "height", "frequency")}
    old = {"axes": rest | {"ground": ["land", "sea"], "distance": ["900 km", "2000 km"]}}
    sweep.run(old | {"solver": {"hop": 2}}, tmp_path / "old", client)
    (tmp_path / "rows.csv").write_text(
        "sigma,epsilon,hop,distance [km]\n5,80,2,2000\n5,15,2,2000\n5,80,1,2000\n0.005,15,2,900\n"
    )
    config = write_config(tmp_path, {"axes": rest, "cases": "rows.csv"})
    where = ["--scheduler", client.scheduler.address, "--no-dashboard", "--json"]
    summary = json.loads(sweep_command("run", config, "--reuse", tmp_path / "old", *where).stdout)
    assert summary["points_reused"] == 2 * 4
    xr.testing.assert_allclose(sweep.open_store(store), sweep.lazy(config).compute(), rtol=1e-11)


def test_a_store_that_cannot_serve_is_refused_with_the_reason(client, tmp_path, store):
    old = tmp_path / "old"
    sweep.run(small_config(dtype="float32"), old, client)
    same = small_config(dtype="float32")
    for config, source, reason in [
        (small_config(), old, "holds float32"),
        (small_config(dtype="float32", variables=["amplitude_db"]), old, "lacks the variable"),
        (same | {"solver": {"method": "uniform"}}, old, "method = auto, and this sweep uniform"),
        (small_config({"alpha": 1}, dtype="float32"), old, "none of this sweep's values of alpha"),
        (small_config({"hop": [2, 3]}, dtype="float32"), old, "hop = 1"),
        (same, tmp_path / "nothing", "no sweep store"),
    ]:
        with pytest.raises(sweep.InputError, match=reason):
            sweep.run(config, store, client, reuse=[source])
    assert not store.exists()
    with pytest.raises(sweep.InputError, match="into itself"):
        sweep.run(same, old, client, reuse=[old], overwrite=True)
    with pytest.raises(sweep.InputError, match="--reuse"):
        sweep.run(small_config(FINER), old, client)
