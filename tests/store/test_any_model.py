"""What a store records of a model, and which specs it then takes for its own."""

import json
from dataclasses import replace

import numpy as np
import pytest
import xarray as xr

import sweep
from sweep.core.quantities import Axis, Output
from sweep.core.spec import Dimension
from sweep.errors import InputError
from sweep.store import lifecycle
from sweep.store.bookkeeping.identity import differences
from sweep.store.reader import Store
from sweep.store.status import read_status
from tests.store.by_hand import BOBS, LENGTHS, PENDULUM, SWINGS, pendulum_spec, write_store
from tests.sweeps import flip_bit


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    return write_store(tmp_path_factory.mktemp("model") / "s.zarr", history=({"event": "reuse"},))


def test_plain_xarray_sees_every_kind_of_coordinate(finished):
    found = xr.open_zarr(finished.location).load()
    assert found.bob.values.tolist() == BOBS.tolist()
    assert found.swings.values.tolist() == SWINGS.tolist()
    assert found.latitude.attrs == {"long_name": "latitude", "units": "degrees_north"}
    assert found.bob.attrs == {}
    assert (found.speed.units, found.duration.units) == ("m s-1", "s")
    np.testing.assert_allclose(found.duration[1], 4 * np.pi * np.sqrt(LENGTHS / 9.81))
    assert (found.format_version, found.model, found.solver_version) == (2, "pendulum", "1.0")
    assert json.loads(found.run_history) == [{"event": "reuse"}]
    assert json.loads(found.config)["constants"] == {"gravity": 9.81}
    xr.testing.assert_identical(sweep.open_store(finished.location), found)


def test_the_record_holds_the_model_without_its_code(finished):
    assert finished.spec.model.description() == PENDULUM.description()
    assert finished.spec.model.solver is None
    assert finished.record.history == ({"event": "reuse"},)
    assert differences(finished.record, pendulum_spec()) == []


def with_model(**changes):
    return pendulum_spec(replace(PENDULUM, **changes))


def with_cases(**changes):
    spec = pendulum_spec()
    cases = Dimension("case", {"bob": BOBS, "swings": SWINGS} | changes)
    return replace(spec, dimensions=(cases, spec.dimensions[1]))


@pytest.mark.parametrize(
    ("spec", "difference"),
    [
        (with_model(name="spring"), "the function pendulum, this run the function spring"),
        (with_model(version="1.1"), "version: the store has 1.0, this run 1.1"),
        (with_model(axes=PENDULUM.axes | {"length": Axis("cm")}), "in m, this run a number in cm"),
        (with_model(outputs=PENDULUM.outputs | {"speed": Output("km/h")}), "speed: .* in km/h"),
        (with_model(axes=PENDULUM.axes | {"gravity": Axis("m/s^2", default=1.6)}), "9.81, .* 1.6"),
        (replace(pendulum_spec(), options={"drag": 0.1}), "solver.drag: the store has 0.0"),
        (with_cases(bob=BOBS[::-1]), "axes.bob: as value 1 of 3, the store has lead"),
        (with_cases(swings=SWINGS - [0, 0, 1]), "9007199254740993, this run 9007199254740992"),
    ],
)
def test_what_determines_a_value_must_match(finished, spec, difference):
    with pytest.raises(InputError, match=difference) as refusal:
        lifecycle.matching_record(finished.backend, spec)
    assert f"--store NEW --reuse {finished.location}" in str(refusal.value)


def test_a_matching_record_has_the_live_solver_and_the_stored_digest(finished):
    spec = replace(with_model(source_digest="edited"), options={"drag": 0.0, "on_error": "nan"})
    matched = lifecycle.matching_record(finished.backend, spec).spec
    assert matched.model.solver is PENDULUM.solver
    assert (matched.model.source_digest, matched.options["on_error"]) == ("first", "nan")


@pytest.mark.parametrize("chunks_per_block", [(1, 1), (2, 2)])
def test_an_unlisted_chunk_is_read_only_if_it_is_whole(store, chunks_per_block):
    opened = write_store(store, pendulum_spec(compression="lz4"), chunks_per_block)
    expected = xr.open_zarr(store).speed.values
    opened.ledger.mark_pending(0)
    assert opened.read_chunk("speed", (0, 0)) is None
    np.testing.assert_array_equal(opened.read_unlisted_chunk("speed", (0, 0)), expected[:2, :3])
    np.testing.assert_array_equal(opened.read_unlisted_chunk("speed", (1, 2)), expected[2:, 6:])
    for position in (20, -1):
        flip_bit(store / "speed/c.0.0", position)
        assert opened.read_unlisted_chunk("speed", (0, 0)) is None
    (store / "speed/c.0.0").unlink()
    assert opened.read_unlisted_chunk("speed", (0, 0)) is None


def test_a_failure_lists_its_texts_and_spans_its_numbers(store):
    write_store(store, chunk_shape=(3, 3))
    ledger = Store.open(store).ledger
    ledger.mark_failed(0, "It broke.")
    ledger.commit()
    (failure,) = read_status(store).failures
    assert failure.ranges["bob"] == '"lead" or "" or "Blei, größer"'
    assert failure.ranges["length"] == "0.5 to 1.5 m"
