import json
import tomllib
from functools import cache

import pytest
from jsonschema import Draft202012Validator
from typer.testing import CliRunner

from sweep.cli.app import app
from tests.support import ROOT

SHIPPED = [*sorted(ROOT.glob("configs/*.toml")), ROOT / "sweep/config/starter.toml"]


@cache
def validator_of(*flags):
    done = CliRunner().invoke(app, ["schema", *flags], catch_exceptions=False)
    return Draft202012Validator(json.loads(done.stdout))


@pytest.fixture
def validator():
    return validator_of()


def test_it_is_a_schema():
    Draft202012Validator.check_schema(validator_of("--model", "antenna-factor").schema)


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.name)
def test_every_shipped_config_is_valid(path):
    config = tomllib.loads(path.read_text(encoding="utf-8"))
    validator_of("--model", config.get("model", "cutback")).validate(config)


def test_a_function_has_its_own_schema(validator):
    folder = ROOT / "configs/own-function"
    own = validator_of("--model", f"{folder / 'model.py'}:absorption")
    config = tomllib.loads((folder / "sweep.toml").read_text(encoding="utf-8"))
    own.validate(config | {"sample": {"points": 8}})
    assert not validator.is_valid(config)
    assert not own.is_valid({"axes": {"sigma": 1}})
    assert not own.is_valid({"solver": {"on_error": "skip"}})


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
