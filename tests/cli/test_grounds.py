import json

from typer.testing import CliRunner

from sweep.cli.app import app


def test_the_table_gives_constants_and_sources():
    lines = [line.split() for line in CliRunner().invoke(app, ["grounds"]).stdout.splitlines()]
    assert len(lines) == 1 + 2 + 11 + 10 + 3
    assert ["land", "0.005", "15", "NBS", "Technical", "Note", "330"] in lines


def test_json():
    grounds = json.loads(CliRunner().invoke(app, ["grounds", "--json"]).stdout)
    assert grounds["lwpc-10"] == {"sigma": 4, "epsilon": 81, "source": "LWPC 2.1"}
