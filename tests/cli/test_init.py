import re

import pytest
from typer.testing import CliRunner

from sweep.cli.app import app
from sweep.config.load import load_config
from sweep.models.functions.loading import load_model

FUNCTION = """
import sweep

axes = {"θ": "deg", "x": sweep.Axis("kg", high=-3, description="two\\nlines"), "n": int}

@sweep.model(axes=axes | {"bob": str, "g": sweep.Axis("m/s^2", default=9.81)}, outputs={"y": ""})
def f(θ, x, n, bob, g):
    return x
"""


def init(*arguments):
    return CliRunner().invoke(app, ["init", *map(str, arguments)])


@pytest.mark.parametrize("name", ["my sweep.toml", "new/my sweep.yaml"])
def test_the_starter_loads(tmp_path, name):
    assert init(tmp_path / name).exit_code == 0
    config = load_config(tmp_path / name)
    assert config.store == "out/my-sweep.zarr"
    assert config.spec.shape == (9, 2, 1, 2, 3, 251)


@pytest.mark.parametrize("suffix", ["toml", "yaml"])
@pytest.mark.parametrize(
    ("model", "sizes"),
    [
        ("field", {"ground": 2, "alpha": 1, "ionosphere": 2, "frequency": 1, "distance": 96}),
        ("antenna-factor", {"ground": 2, "alpha": 1, "frequency": 1, "elevation": 96}),
    ],
)
def test_the_starter_of_another_model_loads(tmp_path, model, sizes, suffix):
    assert init(tmp_path / f"a.{suffix}", "--model", model).exit_code == 0
    spec = load_config(tmp_path / f"a.{suffix}").spec
    assert (spec.model.name, spec.sizes) == (model, sizes)


@pytest.mark.parametrize("suffix", ["toml", "yaml"])
def test_the_starter_of_a_function_loads_with_its_optional_lines_too(tmp_path, suffix):
    (tmp_path / "own.py").write_text(FUNCTION, encoding="utf-8")
    model, path = f"{tmp_path / 'own.py'}:f", tmp_path / f"a.{suffix}"
    assert f"--model {model}" in init(path, "--model", model).stderr
    sizes = {"θ": 1, "x": 11, "n": 1, "bob": 1}
    assert load_config(path, model=load_model(model)).spec.sizes == sizes
    text = re.sub(r"# (?=(g|on_error|timeout)( =|:))", "", path.read_text(encoding="utf-8"))
    path.write_text(text, encoding="utf-8")
    assert load_config(path, model=load_model(model)).spec.axes["g"].tolist() == [9.81]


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
