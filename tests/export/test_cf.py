"""netCDF exports before the IOOS compliance checker, and their units before UDUNITS.

The checker uses the table of standard names in its own package, and no network, as long as a file
has no attribute `standard_name_vocabulary`.
"""

import math
import warnings

import pytest
import xarray as xr

from sweep.export.cf_units import with_udunits
from sweep.export.netcdf import netCDF4
from sweep.store.attributes import cf_unit
from tests.lookup.support import invoke
from tests.store.by_hand import write_store

with warnings.catch_warnings():
    warnings.simplefilter("ignore")
    from cf_units import Unit
    from compliance_checker.cf.cf_1_11 import CF1_11Check
    from compliance_checker.suite import CheckSuite

pytestmark = pytest.mark.slow

# CF recommends, but does not require, that a height be the last dimension. Readers rely on ours.
ORDER = "not in the recommended order"


def passed(result):
    return result.value[0] == result.value[1] if isinstance(result.value, tuple) else result.value


def findings(path):
    """Every error and recommendation."""
    suite = CheckSuite()
    suite.checkers = {"cf": CF1_11Check}
    with netCDF4.Dataset(path) as dataset, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        assert "standard_name_vocabulary" not in dataset.ncattrs()
        results, crashes = suite.run_all(dataset, ["cf"])["cf"]
    assert not crashes
    return [message for result in results if not passed(result) for message in result.msgs]


@pytest.fixture
def pendulum(store):
    return write_store(store).location


@pytest.mark.parametrize("name", ["six_axes", "grounds", "cases", "swing", "pendulum"])
def test_an_export_passes(name, request, tmp_path):
    invoke("export", request.getfixturevalue(name), tmp_path / "out.nc")
    assert [text for text in findings(tmp_path / "out.nc") if ORDER not in text] == []


def test_the_checker_faults_a_plain_copy_of_the_store(grounds, tmp_path):
    xr.open_zarr(grounds).drop_vars("ground").drop_encoding().to_netcdf(tmp_path / "out.nc")
    assert any('"dB" are not recognized' in message for message in findings(tmp_path / "out.nc"))


def test_names_still_index_their_dimension(grounds, swing, tmp_path):
    invoke("export", grounds, tmp_path / "grounds.nc")
    assert xr.load_dataset(tmp_path / "grounds.nc").sel(ground="sea").sigma == 5
    invoke("export", swing, tmp_path / "swing.nc")
    with netCDF4.Dataset(tmp_path / "swing.nc") as dataset:
        assert dataset["bob"][:].tolist() == ["lead", "-x", "Blei, größer"]


@pytest.mark.parametrize(
    ("declared", "value", "unit", "expected"),
    [
        ("dB", 20, "1", 100),
        ("dB(µV/m)", 60, "V/m", 1e-3),
        ("dBµV/m", 60, "V/m", 1e-3),
        ("dBm", 30, "W", 1),
        ("dB(W/m^2)", -10, "W/m2", 0.1),
        ("nmi", 1, "m", 1852),
        ("mph", 1, "m/s", 0.44704),
        ("W/(m^2 K)", 1, "W/m2/K", 1),
        ("Ω·m", 1, "V.m/A", 1),
        ("°C", 20, "K", 293.15),
        ("deg", 180, "rad", math.pi),
        ("1/km", 1, "1/m", 1e-3),
        ("rpm", 30, "rad/s", math.pi),
    ],
)
def test_udunits_reads_a_unit_as_it_was_meant(declared, value, unit, expected):
    written = with_udunits({"units": cf_unit(declared)}, declared)["units"]
    assert Unit(written).convert(float(value), unit) == pytest.approx(expected)


@pytest.mark.parametrize("declared", ["widgets", "dBi", "V/Hz^0.5", "degRe", "dBm/Hz"])
def test_a_unit_that_udunits_cannot_express_is_kept_beside_it(declared):
    attributes = with_udunits({"units": cf_unit(declared)}, declared)
    assert attributes == {"units": "1", "original_units": declared}
