"""The command that `sweep status` shows must finish this store, wherever it has been moved."""

import json
import shlex
import shutil

import pytest

import sweep
from sweep.store.resume_command import command_for
from sweep.store.status import read_status
from tests.lookup.support import invoke
from tests.store.by_hand import write_store
from tests.sweeps import chunk_files, small_config


@pytest.fixture
def project(tmp_path):
    folder = tmp_path.resolve() / "my project"
    folder.mkdir()
    (folder / "a.json").write_text(json.dumps({"store": "out/a.zarr"} | small_config()))
    return folder


def within(folder, arguments):
    return f"cd {shlex.quote(str(folder))} && sweep {arguments}"


@pytest.mark.parametrize(
    ("arguments", "kept"),
    [
        ("run a.json", "run a.json"),
        ("run --workers 2 a.json --json", "run --workers 2 a.json --json"),
        ("run a.json --store out/a.zarr --reuse b c", "run a.json --reuse b c"),
        ("table --store=out/a.zarr/ a.json", "table a.json"),
    ],
)
def test_it_changes_only_for_a_store_that_has_moved(project, arguments, kept):
    recorded = within(project, arguments)
    assert command_for(recorded, f"{project}/out/a.zarr") == recorded
    for place in ("/elsewhere/b.zarr", "s3://bucket/b.zarr"):
        assert command_for(recorded, place) == within(project, f"{kept} --store {place}")


def test_a_repair_names_the_new_place(project):
    recorded = within(project, "verify --workers 2 a.zarr --repair")
    assert command_for(recorded, f"{project}/a.zarr") == recorded
    assert command_for(recorded, "/b.zarr") == within(
        project, "verify /b.zarr --workers 2 --repair"
    )


@pytest.mark.parametrize("what", ["store", "project"])
@pytest.mark.parametrize("action", [shutil.move, shutil.copytree])
def test_the_shown_command_computes_only_what_is_left(project, client, monkeypatch, what, action):
    def run(*words):
        monkeypatch.setattr("sys.argv", ["sweep", *words])
        return json.loads(invoke(*words).stdout)

    monkeypatch.chdir(project)
    run("run", "a.json", "--scheduler", client.scheduler.address, "--no-dashboard", "--json")
    store, other = project / "out/a.zarr", project.with_name("other")
    chunk_files(store)[0].unlink()
    action(store if what == "store" else project, other)
    moved = other if what == "store" else other / "out/a.zarr"

    _, folder, _, _, *words = shlex.split(read_status(moved).resume_command)
    assert folder == str(project if what == "store" else other)
    monkeypatch.chdir(folder)
    summary = run(*words)
    assert (summary["store"], summary["chunks_computed"]) == (str(moved), 1)
    assert sweep.open_store(moved).amplitude.notnull().all()
    assert not store.exists() or read_status(store).state == "interrupted"


def test_without_its_config_a_store_is_finished_by_a_repair(project, store):
    assert command_for(within(project, "run gone.toml"), str(store)) == ""
    assert command_for(within(project / "gone", "verify a.zarr --repair"), str(store)) == ""
    write_store(store)
    chunk_files(store, "speed")[0].unlink()
    expected = f"sweep verify {store} --repair --model FILE.py:pendulum"
    assert read_status(store).resume_command == expected
