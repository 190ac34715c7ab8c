import numpy as np
import pytest

from sweep.config.load import load_config
from sweep.errors import InputError

UNIT = {"start": 0, "stop": 1}


def sample(points=64, **keys):
    return {"sample": {"points": points, **keys}}


@pytest.mark.parametrize("method", ["sobol", "latin"])
def test_each_equal_part_of_a_range_gets_one_point(config, method):
    source = config(
        sample(method=method),
        sigma={"start": "0.1 mS/m", "stop": 1, "spacing": "log"},
        distance={"start": 1140, "stop": 500, "unit": "km"},
        alpha=[0.75, 1],
    )
    spec = load_config(source).spec
    assert spec.sizes == {"case": 64, "epsilon": 1, "alpha": 2, "height": 1, "frequency": 1}
    for parts in (16 * (np.log10(spec.axes["sigma"]) + 4), (spec.axes["distance"] - 5e5) / 1e4):
        assert sorted(np.floor(parts)) == list(range(64))


def test_a_sobol_sample_fills_the_square(own):
    axes = own(sample(seed=5), length=UNIT, drive=UNIT).axes
    assert (np.histogram2d(axes["length"], axes["drive"], 8, [(0, 1), (0, 1)])[0] == 1).all()


def test_whole_numbers_include_both_ends_equally(own):
    swings = own(sample(), swings={"start": 1, "stop": 4}).axes["swings"]
    assert np.bincount(swings).tolist() == [0, 16, 16, 16, 16]


def test_another_quantity_is_sampled_in_its_own_terms(config):
    source = config(sample(), alpha=..., k_factor={"start": 1, "stop": 2})
    k = 1 / load_config(source).spec.axes["alpha"]
    assert sorted(np.floor((k - 1) * 64)) == list(range(64))


@pytest.mark.parametrize("method", ["sobol", "latin"])
def test_the_seed_decides_the_points(own, method):
    first, again, other = (
        own(sample(method=method, seed=seed), length=UNIT).axes["length"] for seed in (1, 1, 2)
    )
    assert first.tolist() == again.tolist()
    assert not set(first) & set(other)


def test_sobol_points_are_the_published_sequence_with_a_digital_shift(own):
    """Any other points would stop a sampled store from resuming."""
    shift = int(np.random.PCG64(0).random_raw()) >> 16
    expected = [((eighths << 45) ^ shift) / 2**48 for eighths in (0, 4, 6, 2, 3, 7, 5, 1)]
    assert own(sample(8), length=UNIT).axes["length"].tolist() == expected


def test_an_uneven_count_gets_a_note(config):
    loaded = load_config(config(sample(100), alpha={"start": 0.5, "stop": 1}))
    assert (loaded.spec.sizes["case"], "64 or 128" in loaded.notes[0]) == (100, True)


@pytest.mark.parametrize(
    ("sections", "length", "advice"),
    [
        ({"sample": {}}, UNIT, "sample.points: it is missing"),
        ({"sample": {"n": 8}}, UNIT, "Did you mean points"),
        (sample(0), UNIT, "Give 1 to"),
        (sample(method="random"), UNIT, "sobol or latin"),
        (sample(seed=-1), UNIT, "Give 0 to"),
        (sample(), UNIT | {"num": 3}, "nothing to sample"),
        (sample(), [UNIT, 5], "stands alone"),
        (sample() | {"cases": "a.csv"}, UNIT, "Keep one of them"),
    ],
)
def test_a_wrong_sample_is_explained(own, sections, length, advice):
    with pytest.raises(InputError, match=advice):
        own(sections, length=length)
