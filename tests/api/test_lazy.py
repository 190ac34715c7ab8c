import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import sweep
from tests.campaign.test_functions import calls, logging_model
from tests.sweeps import small_config


@pytest.fixture(scope="module")
def stored(client, tmp_path_factory):
    return sweep.run(small_config(), tmp_path_factory.mktemp("lazy") / "out.zarr", client).load()


def indexer(length):
    index = st.integers(-length, length - 1)
    return index | st.slices(length) | st.lists(index, min_size=1, max_size=4)


def test_it_is_the_dataset_that_a_store_would_be(stored, client):
    found = sweep.lazy(small_config())
    assert found.amplitude.attrs == stored.amplitude.attrs
    xr.testing.assert_allclose(found.compute(), stored, rtol=1e-11)
    envelope = found.min(["sigma", "epsilon"]).compute(scheduler=client)
    xr.testing.assert_allclose(envelope, stored.min(["sigma", "epsilon"]), rtol=1e-11)


@given(indexer(3), indexer(2), indexer(11))
def test_any_selection_gives_the_stores_values(stored, sigma, frequency, distance):
    def select(dataset):
        return dataset.phase.isel(sigma=sigma, distance=distance).isel(frequency=frequency)

    xr.testing.assert_allclose(
        select(sweep.lazy(small_config())).compute(), select(stored), rtol=1e-10
    )


def test_only_selected_points_are_computed_and_only_once(tmp_path):
    (log := tmp_path / "log").touch()
    config = {"axes": {"x": list(range(1000)), "word": ["a", "bb"]}}
    found = sweep.lazy(config, model=logging_model(str(log)))
    assert found.y.sel(word="bb").sel(x=[7, 500]).values.tolist() == [14, 1000]
    assert calls(log) == ["500 bb", "7 bb"]


def test_an_assignment_is_not_lost_by_a_selection():
    amplitude = sweep.lazy(small_config()).amplitude
    amplitude[0] = 0
    assert not amplitude[0].values.any()
    assert amplitude[1].values.all()


def test_one_curve_of_a_trillion_points_has_a_small_graph():
    def span(start, stop, num):
        return {"start": start, "stop": stop, "num": num}

    axes = {
        "sigma": span(0.001, 1, 100),
        "epsilon": span(5, 80, 100),
        "alpha": span(0.7, 1, 10),
        "height": span("60 km", "90 km", 10),
        "frequency": span("20 kHz", "500 kHz", 1000),
        "distance": span("1 km", "3000 km", 1000),
    }
    found = sweep.lazy({"axes": axes})
    curve = found.amplitude.isel(sigma=0, epsilon=0, alpha=0, height=0, distance=-1)
    assert (found.amplitude.size, len(curve.data.dask) < 20) == (10**12, True)
    expected = sweep.cutback(0.001, 5, 0.7, 60e3, curve.frequency.values, 3e6).amplitude
    np.testing.assert_allclose(curve, expected, 1e-10)
