import copy
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sweep.config.keys import RANGE_KEYS, Keys
from sweep.config.load import load_config, load_table_config
from sweep.core.registry import named_model
from sweep.core.spec import OutputSettings
from sweep.errors import InputError

KEYS = Keys(named_model("cutback"))
SECTIONS = {name: keys.names for name, keys in KEYS.sections.items()}
DEFAULTS = {
    "method": "auto",
    "polarization": "vertical",
    "hop": 1,
    "geometry": "effective",
    "earth_radius": 6367e3,
    "receiver_sigma": None,
    "receiver_epsilon": None,
}
PATH_VARIABLES = {"output": {"variables": ["path_phase"]}}


def test_defaults(config):
    loaded = load_config(config())
    spec = loaded.spec
    assert (loaded.store, spec.name, loaded.notes) == (None, "", ())
    assert (spec.options, spec.output) == (DEFAULTS, OutputSettings(("amplitude", "phase")))


def test_every_option(config):
    solver = {"Method": "FLAT", "hop": 2.0, "geometry": "actual", "Earth Radius": "6371 km"}
    output = {
        "variables": ("Amplitude_dB", "path_phase"),
        "dtype": "float32",
        "chunk-points": 1e5,
        "compression": "zstd",
        "chunks_per_shard": 4,
    }
    sections = {"store": Path("a.zarr"), "solver": solver, "output": output}
    loaded = load_config(config(sections | {"receiver": {"σ": "5 mS/m", "eps2": 15}}))
    assert loaded.store == "a.zarr"
    assert loaded.spec.options == dict(
        zip(DEFAULTS, ("flat", "vertical", 2, "actual", 6371e3, 0.005, 15), strict=True)
    )
    assert loaded.spec.output == OutputSettings(
        ("amplitude_db", "path_phase"), "float32", 10**5, "zstd", 4
    )


def test_grounds_are_one_dimension_in_the_stores_order(config):
    grounds = ["Sea", "ITU wet", {"σ": 0.02, "ε₂": 20}, {"name": "clay", "sigma": 1, "epsilon": 9}]
    spec = load_config(config(sigma=..., epsilon=..., ground=grounds)).spec
    assert list(spec.sizes) == ["ground", "alpha", "height", "frequency", "distance"]
    assert spec.axes["sigma"].tolist() == [5, 0.01, 0.02, 1]
    assert spec.axes["epsilon"].tolist() == [80, 30, 20, 9]
    labels = ("sea", "itu-wet", "sigma=0.02 epsilon=20", "clay")
    assert spec.dimensions[0].labels == {"ground": labels}


def test_a_name_that_the_first_release_left_free_stays_free(config):
    own = {"name": "P684-land", "sigma": 0.003, "epsilon": 22}
    spec = load_config(config(sigma=..., epsilon=..., ground=[own])).spec
    assert (spec.axes["sigma"], spec.dimensions[0].labels) == (0.003, {"ground": ("P684-land",)})


@pytest.mark.parametrize(
    ("grounds", "advice"),
    [
        (["lnd"], "Did you mean land?"),
        (["sea", "SEA"], '"sea" is repeated'),
        ([], "empty"),
        ([{"sigma": 1}], "ground[0].epsilon: it is missing"),
        ([{"name": "sea", "sigma": 4, "epsilon": 80}], '"sea" has sigma = 5, not 4'),
        ([[0.02, 20]], "is not a ground"),
    ],
)
def test_wrong_grounds(config, refusal, grounds, advice):
    assert advice in refusal(config(sigma=..., epsilon=..., ground=grounds))


@pytest.mark.parametrize(
    ("sections", "advice"),
    [
        ({"solvr": {}}, "Did you mean solver?"),
        ({"hop": 2}, "belongs in [solver]"),
        ({"output": {"store": "a"}}, "belongs at the top level"),
        ({"solver": "flat"}, "is not a table"),
        ({"solver": {"method": "flta"}}, "Did you mean flat?"),
        ({"solver": {"hop": True}}, "not a whole number"),
        ({"solver": {"hop": 21}}, "1 to 20"),
        ({"solver": {"earth_radius": 6367}}, '"6367 km"'),
        ({"output": {"variables": []}}, "names no variable"),
        ({"output": {"variables": ["phase", "Phase"]}}, "repeated"),
        ({"output": {"chunks_per_shard": 0}}, 'or "auto"'),
        ({"store": 5}, "not a path"),
        ({"table": {}}, "`sweep table`"),
        ({"receiver": {"ground": "sea"}}, "Add path_amplitude"),
        ({"receiver": {"sigma": 1}} | PATH_VARIABLES, "receiver.epsilon: it is missing"),
        ({"receiver": {"ground": "sea", "sigma": 1}} | PATH_VARIABLES, "stands beside sigma"),
    ],
)
def test_a_wrong_key_gets_one_piece_of_advice(config, refusal, sections, advice):
    message = refusal(config(sections))
    assert advice in message
    assert "\n" not in message


def test_all_problems_come_at_once(write, refusal):
    write("p.csv", "name,distance [km]\na,far\nb,\n")
    path = write(
        "a.yaml",
        "cases: p.csv\nstroe: a\nsolver: {hop: 0}\n"
        "axes: {ground: sea, sigma: 1, alpha: [1, 1], height: [70, 9 m], f: 1 MHz, F: 2 MHz}",
    )
    first, *lines = refusal(path).splitlines()
    assert first == f"{path} has 9 problems:"
    assert {line.strip().rpartition("p.csv, ")[2].partition(": ")[0] for line in lines} == {
        *("stroe", "solver.hop", "axes.ground", "axes.alpha", "axes.frequency"),
        *("axes.height[0]", "axes.height[1]"),
        *('row 2, column "distance [km]"', 'row 3, column "distance [km]"'),
    }


@pytest.mark.parametrize(
    ("overrides", "axis", "expected"),
    [
        (["axes.alpha=0.85"], "alpha", [0.85]),
        (["AXES.α = 0.5", "axes.alpha=0.85"], "alpha", [0.85]),
        (["axes.h=80 km"], "height", [80e3]),
        (['axes.height="80 km"'], "height", [80e3]),
        (['axes.height=["60 km", "80 km"]'], "height", [60e3, 80e3]),
        (["axes.height=[60 km,80km]"], "height", [60e3, 80e3]),
        (["axes.height={Start=60 km, stop=80 km, num=2}"], "height", [60e3, 80e3]),
        (["axes.epsilon.stop=3"], "epsilon", [1, 2, 3]),
        (["axes.epsilon.num=3"], "epsilon", [1, 3, 5]),
        (["axes.ground=[land, sea]"], "epsilon", [15, 80]),
    ],
)
def test_overrides(config, overrides, axis, expected):
    source = config(epsilon=..., EPS2={"start": 1, "stop": 5, "step": 1})
    before = copy.deepcopy(source)
    assert load_config(source, overrides).spec.axes[axis].tolist() == expected
    assert source == before


def test_overrides_add_and_remove_sections(config):
    overrides = ["name=[a] 1=2", "receiver=null", "solver.hop=3", "output.chunks_per_shard=Auto"]
    overrides.append("output.variables=phase,amplitude_db")
    spec = load_config(config({"receiver": {"ground": "sea"}}), overrides).spec
    assert (spec.name, spec.options) == ("[a] 1=2", DEFAULTS | {"hop": 3})
    assert spec.output == OutputSettings(variables=("phase", "amplitude_db"))


@pytest.mark.parametrize(
    ("override", "advice"),
    [
        ("axes.alpha", "KEY=VALUE"),
        ("solver.hop=", "KEY=VALUE"),
        ("alpha=0.8", "as axes.alpha"),
        ("solver.hpo=null", "unknown key"),
        ("axes.alpha.step=1", "axes.alpha is not a table"),
        ("axes.alpha=[1, 2", "cannot be read"),
        ("axes.epsilon=15,80", "ambiguous"),
    ],
)
def test_wrong_overrides(config, refusal, override, advice):
    assert advice in refusal(config(), [override])


def test_a_table(config):
    source = config(
        {"table": {"tolerance_db": "0.01 dB", "layout": "Physical"}},
        sigma=...,
        epsilon=...,
        ground="sea",
        distance={"start": 900, "stop": 500, "unit": "km"},
    )
    table = load_table_config(source, ["store=t.zarr"])
    assert table.ranges == {
        "sigma": (5, 5),
        "epsilon": (80, 80),
        "alpha": (0.75, 0.75),
        "height": (70e3, 70e3),
        "frequency": (100e3, 100e3),
        "distance": (500e3, 900e3),
    }
    assert (table.tolerance_db, table.tolerance_rad, table.layout) == (0.01, 0.001, "physical")
    assert table.store == "t.zarr"


def test_a_table_takes_no_points(config, refusal):
    source = config(
        {"table": {"tolerance_db": 0, "tolerance_rad": True}, "cases": "a.csv"},
        epsilon=[15, 80],
        alpha={"start": 1, "stop": 2, "num": 3},
        height=...,
    )
    message = refusal(source, by=load_table_config)
    assert "has 6 problems" in message
    assert message.count("chooses the points itself") == 2


WORDS = st.sampled_from(
    [
        *KEYS.top.names,
        *RANGE_KEYS.names,
        *(key for keys in SECTIONS.values() for key in keys),
        "km",
        "5 km",
    ]
)
JUNK = st.recursive(
    st.none()
    | st.booleans()
    | st.integers(-3, 99)
    | st.floats(-1, 99)
    | WORDS
    | st.text(max_size=4),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=4),
    max_leaves=8,
)


@given(st.sampled_from([(s, key) for s, keys in SECTIONS.items() for key in keys]), JUNK, JUNK)
def test_junk_is_refused_without_a_crash(place, inner, outer):
    section, key = place
    for load in (load_config, load_table_config):
        for source in ({section: {key: inner}}, {section: outer}):
            with pytest.raises(InputError):
                load(source)
