"""The stores that the tests of lookups, tables and exports share."""

import shutil

import numpy as np
import pytest

import sweep
from tests.lookup.support import ONE_PATH, between, function_store

CASES = """\
site,offset,ground,distance [km]
=cmd|'/c calc'!A1,-12.5,land,900
"Ísafjörður, ""north""\",+3,sea,2400
@home,-x,sea,900
"""


@pytest.fixture(scope="session")
def make_store(tmp_path_factory, client):
    def make(axes, **sections):
        path = tmp_path_factory.mktemp("lookup") / "store.zarr"
        sweep.run({"axes": axes, **sections}, path, client)
        return path

    return make


@pytest.fixture(scope="session")
def six_axes(make_store):
    """With a descending axis, an unsorted one, and chunks that do not divide the shape."""
    axes = {
        "sigma": between(1e-3, 1e-2, num=7, spacing="log"),
        "epsilon": [20, 15, 10],
        "alpha": [0.75, 0.8],
        "height": {"values": [70, 60, 65, 75], "unit": "km"},
        "frequency": between("50 kHz", "100 kHz", num=5, spacing="log"),
        "distance": between("1000 km", "3000 km", num=41),
    }
    return make_store(axes, output={"chunk_points": 1000})


@pytest.fixture(scope="session")
def grounds(make_store):
    """Single precision, compressed and in shards."""
    axes = {
        "ground": ["land", "sea", {"name": "-marsh", "sigma": 0.02, "epsilon": 20}],
        **ONE_PATH,
        "distance": between("500 km", "3000 km", step="10 km"),
    }
    variables = ["amplitude", "amplitude_db", "phase", "path_amplitude", "path_phase"]
    output = {"variables": variables, "dtype": "float32", "compression": "lz4"}
    output |= {"chunk_points": 100, "chunks_per_shard": 4}
    return make_store(axes, output=output, receiver={"ground": "sea"})


@pytest.fixture(scope="session")
def cases(make_store, tmp_path_factory):
    path = tmp_path_factory.mktemp("cases") / "cases.csv"
    path.write_text(CASES, encoding="utf-8")
    axes = {**ONE_PATH, "frequency": between("50 kHz", "100 kHz", num=21)}
    return make_store(axes, cases=str(path))


@pytest.fixture(scope="session")
def flat(make_store):
    """NaN from 2200 km on, past the horizon."""
    axes = {"ground": "land", **ONE_PATH, "distance": between("500 km", "2500 km", step="100 km")}
    return make_store(axes, solver={"method": "flat"})


@pytest.fixture
def scratch_copy(six_axes, tmp_path):
    return shutil.copytree(six_axes, tmp_path / "copy.zarr")


def swing_outputs(bob, swings, length, gravity):
    """Linear in the length, or exponential in it: interpolation has no error."""
    letters = np.vectorize(len)(bob)
    return {
        "work": length * gravity * (swings % 7) - letters,
        "speed": np.exp(-length) * (1 + letters),
        "angle": np.angle(np.exp(3j * length)),
    }


@pytest.fixture(scope="session")
def swing(tmp_path_factory):
    """A user's function, with a text axis, an integer one, and one left at its default."""
    return function_store(
        tmp_path_factory.mktemp("swing") / "store.zarr",
        swing_outputs,
        {
            "bob": sweep.Axis(str),
            "swings": sweep.Axis(int),
            "length": sweep.Axis("ft", aliases=("l",)),
            "gravity": sweep.Axis("m/s^2", default=9.81),
        },
        {
            "work": sweep.Output("J"),
            "speed": sweep.Output("mph", kind="magnitude"),
            "angle": sweep.Output("rad", kind="wrapped_phase"),
        },
        bob=["lead", "-x", "Blei, größer"],
        swings=[5, 2**53 + 1, 1],
        length=np.linspace(0.5, 3.5, 7),
    )
