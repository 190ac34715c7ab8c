"""`sweep plot` and `sweep figures`, as users run them."""

import re
import shutil
import tomllib
from pathlib import Path
from xml.etree import ElementTree

import matplotlib as mpl
import pytest
from matplotlib.image import imread
from typer.testing import CliRunner

from sweep.cli.app import app
from sweep.store.bookkeeping.ledger import LEDGER_FOLDER
from tests.plots.pictures import spec_of, spread
from tests.support import ROOT, sweep_command


@pytest.fixture(scope="module")
def store(swept):
    spec = spec_of(
        {"name": "<script>&", "output": {"chunk_points": 20, "chunks_per_shard": 1}},
        height=["70 km", "90 km"],
        frequency=["20 kHz", "100 kHz"],
        distance=spread("500 km", "3000 km", 20),
    )
    return Path(swept(spec).location)


def plot(*arguments, expect=0):
    result = CliRunner().invoke(app, ["plot", *map(str, arguments)], catch_exceptions=False)
    assert result.exit_code == expect, result.output
    return result


def test_plot_needs_no_options_and_says_what_it_held(store, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = plot(store, "-o", "new/plot.png")
    assert done.stdout == "new/plot.png\n"
    assert "Held at height=70 km. Choose other values with --select.\n" in done.stderr
    assert imread(tmp_path / "new/plot.png").std() > 0.05


def test_vector_formats_are_sound_and_no_global_setting_changes(store, tmp_path):
    before = dict(dict.items(mpl.rcParams))
    plot(store, "-o", tmp_path / "map.SVG", "--x", "distance", "--y", "height")
    plot(store, "-o", tmp_path / "curves.pdf", "--variable", "phase", "--select", "f=20kHz")
    tags = {node.tag.rpartition("}")[2] for node in ElementTree.parse(tmp_path / "map.SVG").iter()}
    assert {"svg", "image", "path"} <= tags
    assert "script" not in tags
    assert (tmp_path / "curves.pdf").read_bytes().startswith(b"%PDF")
    assert dict(dict.items(mpl.rcParams)) == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-o", "old.jpg"], ".png, .svg or .pdf"),
        (["-o", "old.png", "--x", "time"], "the store has no"),
        (["-o", "old.png", "--select", "height=80km"], "nearest are 70 km and 90 km"),
        (["-o", "old.png", "--variable", "path_phase"], "the store has no path_phase"),
    ],
)
def test_bad_input_leaves_the_old_picture(store, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    Path(arguments[1]).write_text("old")
    assert message in plot(store, *arguments, expect=2).output
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_only_the_chunks_that_are_drawn_are_read_and_each_is_checked(store, tmp_path):
    copy = shutil.copytree(store, tmp_path / "copy.zarr")
    chunk = copy / "phase/c.0.0.0.1.1.0"  # 90 km, 100 kHz
    damaged = bytearray(chunk.read_bytes())
    damaged[9] ^= 1
    chunk.write_bytes(damaged)
    plot(copy, "-o", tmp_path / "day.png", "--variable", "phase")
    result = plot(copy, "-o", tmp_path / "night.png", "--select", "height=90km", expect=1)
    assert "is damaged" in result.output
    assert not (tmp_path / "night.png").exists()


def test_an_unfinished_or_missing_store_is_not_drawn(store, tmp_path):
    copy = shutil.copytree(store, tmp_path / "copy.zarr")
    shutil.rmtree(copy / LEDGER_FOLDER)
    assert "incomplete" in plot(copy, "-o", tmp_path / "a.png", expect=1).output
    assert "no sweep store" in plot(tmp_path / "none", "-o", tmp_path / "a.png", expect=2).output
    assert not (tmp_path / "a.png").exists()


@pytest.mark.slow
def test_figures_writes_all_31_from_a_package_laid_out_as_in_the_wheel(tmp_path):
    wheel = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]
    shutil.copytree(ROOT / "sweep", tmp_path / "sweep")  # found first, in the working directory
    for source, target in wheel["targets"]["wheel"]["force-include"].items():
        shutil.copytree(ROOT / source, tmp_path / target)
    done = sweep_command("figures", "-o", "note", cwd=tmp_path)
    names = [f"note/figure-{number:02d}.png" for number in range(2, 33)]
    assert done.stdout.splitlines() == names
    assert "Warning" not in done.stderr
    assert len({(tmp_path / name).read_bytes() for name in names}) == 31
    assert len(list((tmp_path / "note").iterdir())) == 31
    assert sorted(path.name for path in tmp_path.iterdir()) == ["note", "sweep"]


def test_figures_refuses_a_file_for_a_folder(tmp_path):
    (tmp_path / "note").write_text("mine")
    result = CliRunner().invoke(app, ["figures", "-o", str(tmp_path / "note")])
    assert result.exit_code == 2
    assert "is a file" in result.output


def test_the_script_in_the_docs_draws_the_comparison_of_methods(tmp_path, monkeypatch):
    page = (ROOT / "docs/figures.md").read_text(encoding="utf-8")
    (script,) = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    monkeypatch.chdir(tmp_path)
    exec(script, {})
    assert imread(tmp_path / "methods.png").std() > 0.05
