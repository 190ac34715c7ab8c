import pytest
from typer.testing import CliRunner

from sweep.cli.app import app
from sweep.config.load import load_config


def init(*arguments):
    return CliRunner().invoke(app, ["init", *map(str, arguments)])


@pytest.mark.parametrize("name", ["my sweep.toml", "new/my sweep.yaml"])
def test_the_starter_loads(tmp_path, name):
    assert init(tmp_path / name).exit_code == 0
    config = load_config(tmp_path / name)
    assert config.store == "out/my-sweep.zarr"
    assert config.spec.shape == (9, 2, 1, 2, 3, 251)


def test_no_file_is_overwritten(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert init().exit_code == 0
    (tmp_path / "sweep.toml").write_text("mine")
    for again in (init(), init(tmp_path)):
        assert again.exit_code == 2
        assert "already exists" in again.stderr
    assert (tmp_path / "sweep.toml").read_text() == "mine"


def test_json_is_refused(tmp_path):
    assert init(tmp_path / "a.json").exit_code == 2
    assert not list(tmp_path.iterdir())
