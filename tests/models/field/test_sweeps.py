"""The model `field` in the engine: configs, chunks, stores and verifying."""

import numpy as np
import pytest

import sweep
from sweep.campaign.planning.chunking import expected_cost, plan_layout
from sweep.campaign.planning.conditions import warnings_for
from sweep.config.load import load_config
from sweep.models.field import MODEL
from tests.models.field.samples import TERMS, assert_accurate, phasors
from tests.support import ROOT

AXES = {
    "ground": ["land", "sea"],
    "alpha": 1,
    "ionosphere": ["day", "night"],
    "magnetic_field": "50 µT",
    "frequency": "24 kHz",
    "distance": {"start": "100 km", "stop": "6000 km", "num": 12},
}
VARIABLES = [f"{term}_{form}" for term in TERMS for form in ("db", "phase")]
METHODS = pytest.mark.parametrize("method", ["wave", "ray"])


def config(axes=None, solver=None, **output):
    tables = {"axes": AXES | (axes or {}), "solver": solver or {}}
    return {"model": "field", **tables, "output": {"variables": VARIABLES} | output}


@METHODS
def test_a_store_holds_what_one_call_gives_whatever_its_chunks(method, store, client):
    solver = {"method": method, "power": "4 kW"}
    stored = sweep.run(config(solver=solver, chunks={"distance": 5, "ground": 1}), store, client)
    stored = stored.squeeze().transpose("ground", "ionosphere", "distance")
    grounds = np.reshape([[5e-3, 5], [15, 80]], (2, 2, 1, 1))
    ionospheres = np.reshape([[74e3, 85e3], [0.3e-3, 0.5e-3]], (2, 2, 1))
    distance = np.linspace(100e3, 6000e3, 12)
    direct = sweep.field(*grounds, 1, *ionospheres, 24e3, distance, 5e-5, method=method, power=4e3)
    assert_accurate(phasors(stored), phasors(direct), share=0.1)


def test_a_case_list_gives_each_row_its_own_path(tmp_path, store, client):
    path = tmp_path / "paths.csv"
    path.write_text(
        "site,ground,hprime [km],beta [/km],frequency [kHz],distance [km],power [kW]\n"
        "A,sea,85,0.5,24,4000,1000\nB,land,74,0.3,60,700,17\nC,land,85,0.5,24,30,1\n"
    )
    cases = {"model": "field", "cases": str(path), "axes": {"alpha": 1}}
    stored = sweep.run(cases, store, client).squeeze()
    rows = [
        sweep.field(5, 80, 1, 85e3, 0.5e-3, 24e3, 4000e3, power=1e6),
        sweep.field(5e-3, 15, 1, 74e3, 0.3e-3, 60e3, 700e3, power=17e3),
        sweep.field(5e-3, 15, 1, 85e3, 0.5e-3, 24e3, 30e3),
    ]
    np.testing.assert_allclose(stored.field_db, [row.field_db for row in rows], atol=1e-3)


@METHODS
def test_verifying_allows_the_stated_accuracy_and_no_more(method):
    spec = load_config(config({"ionosphere": "night"}, {"method": method})).spec
    inputs = spec.inputs(spec.mesh((slice(None),) * len(spec.shape)))
    right = MODEL.solver.evaluate(inputs, spec.options, [*VARIABLES, "hop1_delay"])

    def agrees(name, values):
        return MODEL.solver.agreement(inputs, spec.options, {name: values})[name]

    for name, values in right.items():
        assert agrees(name, values.astype(np.float32).astype(float)).all(), name
    assert agrees("field_db", right["field_db"] + 0.03).all()
    assert agrees("field_phase", right["field_phase"] * 0.999).all()
    for name, error in ("field_db", 1), ("field_phase", 0.1), ("ground_wave_db", 1e-4):
        assert not agrees(name, right[name] - error).any(), name
    assert not agrees("hop1_delay", right["hop1_delay"] * 1.001).any()
    assert not agrees("field_db", right["field_db"] * np.nan).any()


def test_one_distance_too_long_is_refused_in_a_sweep_of_any_size():
    axes = {"distance": [{"start": "1 km", "stop": "5000 km", "num": 500_000}, "5700 km"]}
    with pytest.raises(sweep.InputError, match="distance = 5700 km is too long for earth_radius"):
        load_config(config(axes, {"earth_radius": "3000 km"}))


@pytest.mark.parametrize(
    ("axes", "solver", "warning"),
    [
        (
            {
                "ionosphere": ["day", {"height": "92 km", "beta": "0.28 /km"}],
                "frequency": "290 kHz",
            },
            {},
            "24 of 48 points: There the plasma frequency",
        ),
        ({"distance": ["1000 km", "3000 km"]}, {"method": "ray"}, "4 of 8 points: Beyond its"),
        ({}, {"hops": 2}, "48 of 48 points: Only the method ray takes hops"),
    ],
)
def test_the_plan_counts_the_points_that_need_a_warning(axes, solver, warning):
    (found,) = warnings_for(load_config(config(axes, solver)).spec)
    assert found.startswith(warning)


@pytest.mark.parametrize(("name", "hours"), [("overnight", (8, 40)), ("campaign", (500, 4000))])
def test_a_campaigns_chunks_share_each_ionosphere_and_take_seconds(name, hours):
    """By the solver's estimate of a core's time, which no machine changes."""
    spec = load_config(ROOT / f"configs/{name}.toml").spec
    shape = plan_layout(spec).chunk_shape
    chunk = dict(zip(spec.sizes, shape, strict=True))
    assert all(chunk[axis] == spec.sizes[axis] for axis in ("ground", "distance"))
    assert chunk["frequency"] == 1
    assert 1 < expected_cost(spec, shape) * np.prod(shape) < 10
    assert hours[0] < expected_cost(spec, shape) * spec.points / 3600 < hours[1]
    assert not warnings_for(spec)
