import json
import tomllib

import pytest
from jsonschema import Draft202012Validator
from typer.testing import CliRunner

from sweep.cli.app import app
from tests.support import ROOT

SHIPPED = [*sorted(ROOT.glob("configs/*.toml")), ROOT / "sweep/config/starter.toml"]


@pytest.fixture(scope="module")
def validator():
    schema = json.loads(CliRunner().invoke(app, ["schema"], catch_exceptions=False).stdout)
    Draft202012Validator.check_schema(schema)
    return Draft202012Validator(schema)


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.name)
def test_every_shipped_config_is_valid(validator, path):
    validator.validate(tomllib.loads(path.read_text(encoding="utf-8")))


def test_other_spellings_are_valid(validator):
    axes = {"ground": ["sea", {"σ": "5 mS/m", "eps2": 20}], "f": "1 Mc/s", "d": [0, "5km"]}
    validator.validate({"$schema": "s", "axes": axes, "solver": {"polarisation": "vertical"}})


@pytest.mark.parametrize(
    "config",
    [
        {"stroe": "a"},
        {"axes": {"frequency": 100}},
        {"axes": {"frequency": {"values": [100]}}},
        {"axes": {"alpha": []}},
        {"axes": {"alpha": {"start": 1, "stop": 2, "step": 1, "num": 2}}},
        {"axes": {"ground": "lnd"}},
        {"solver": {"method": "best"}},
        {"solver": {"hop": 21}},
        {"output": {"variables": ["gain"]}},
        {"table": {"tolerance_db": 0}},
    ],
    ids=json.dumps,
)
def test_a_wrong_config_is_not(validator, config):
    assert not validator.is_valid(config)
