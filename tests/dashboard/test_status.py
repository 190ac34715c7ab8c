"""/api/status and /metrics, over stores in every condition."""

import json
import os
import shutil
import threading

import pytest
from prometheus_client.parser import text_string_to_metric_families
from typer.testing import CliRunner

import sweep
from sweep.cli.app import app
from sweep.dashboard.stores import inspection
from tests.dashboard.visits import fetch, fetch_json, part, served, status_once
from tests.support import wait_until
from tests.sweeps import chunk_files, flip_bit, small_config, snapshot

pytestmark = pytest.mark.slow


def states(url):
    entries = fetch_json(f"{url}page/stores")
    return {entry["status"]["store"].rpartition("/")[2]: entry["state"] for entry in entries}


def test_statuses_are_those_of_sweep_status(finished, failed):
    with served(finished, failed, finished) as url:
        found = fetch_json(f"{url}api/status")
    assert [(s["state"], s["chunks_done"], s["chunks_failed"]) for s in found] == [
        ("complete", 24, 0),
        ("failed", 23, 1),
    ]
    assert found[1] == json.loads(CliRunner().invoke(app, ["status", str(failed), "--json"]).stdout)


def test_metrics_parse_as_prometheus(finished, failed, tmp_path):
    odd = shutil.copytree(finished, tmp_path / 'a "quoted"\nname')
    with served(odd, failed) as url:
        families = text_string_to_metric_families(fetch(f"{url}metrics").text)
        found = {(s.name, *sorted(s.labels.values())): s.value for f in families for s in f.samples}
    assert found["sweep_points_done", str(odd)] == 264
    assert found["sweep_chunks_failed", str(failed)] == 1
    assert found["sweep_state", str(failed), "failed"] == 1
    assert found["sweep_state", str(failed), "complete"] == 0
    assert ("sweep_points_per_second", str(odd)) not in found


def test_serving_writes_nothing(copied):
    before = snapshot(copied.parent)
    with served(copied) as url:
        for name in ("", "description", "map", "failures", "curves"):
            assert "error" not in part(url, name)
    assert snapshot(copied.parent) == before


def test_a_deleted_chunk_is_noticed_and_so_is_its_return(copied, tmp_path):
    chunk = chunk_files(copied)[3]
    with served(copied) as url:
        status_once(url, state="complete")
        chunk.rename(tmp_path / "aside")
        status = status_once(url, state="interrupted", chunks_done=23)
        assert "missing or damaged" in status["message"]
        (tmp_path / "aside").rename(chunk)
        status_once(url, state="complete", chunks_done=24)


def test_a_damaged_store_is_not_complete_while_its_audit_lasts(copied, monkeypatch):
    chunk_files(copied)[0].unlink()
    may_end, audit = threading.Event(), inspection.audit
    monkeypatch.setattr(inspection, "audit", lambda store: may_end.wait(60) and audit(store))
    with served(copied) as url:
        wait_until(lambda: states(url) == {"out.zarr": "checking"}, "the page says so")
        threading.Timer(0.3, may_end.set).start()
        assert fetch_json(f"{url}api/status")[0]["state"] == "interrupted"


def test_a_flipped_bit_is_a_gap_and_ends_completeness(copied):
    flip_bit(copied / "amplitude" / "c.0.0.0.0.1.0")
    with served(copied) as url:
        curves = part(url, "curves")
        assert [row[0] is None for row in curves["variables"]["amplitude"]] == [True, False]
        assert "is damaged" in curves["damage"]
        status_once(url, state="interrupted", chunks_done=23)


def test_overwriting_and_deleting_are_followed(copied, client):
    with served(copied) as url:
        edition = part(url)["edition"]
        other = small_config({"distance": ["600 km", "700 km"]}, chunk_points=1000)
        sweep.run(other, copied, client, overwrite=True)
        status_once(url, state="complete", points_total=48)
        assert part(url)["edition"] != edition
        assert part(url, "curves", x="distance")["positions"] == [600, 700]
        shutil.rmtree(copied)
        assert "no sweep store" in status_once(url, state="failed")["message"]
        assert "no sweep store" in part(url, "map")["error"]


def test_bad_stores_leave_the_list_whole_and_new_ones_join(finished, tmp_path):
    for name in ("good", "lost", "odd"):
        shutil.copytree(finished, tmp_path / name)
    for record in (tmp_path / "lost" / "_sweep").glob("record*"):
        flip_bit(record)
    attempt = tmp_path / "odd" / "_sweep" / "attempts" / "000001.json"
    attempt.write_text(json.dumps(json.loads(attempt.read_text()) | {"started": "noon"}))
    (tmp_path / "begun" / "_sweep").mkdir(parents=True)
    (tmp_path / "photos").mkdir()
    (tmp_path / "notes.txt").touch()
    expected = {"good": "complete", "lost": "unreadable", "begun": "interrupted"}
    with served(tmp_path) as url:
        wait_until(lambda: expected.items() <= states(url).items(), "each has its state")
        assert set(states(url)) == {*expected, "odd"}
        assert len(fetch_json(f"{url}api/status")) == 4
        (tmp_path / "good").rename(tmp_path / "new")
        wait_until(lambda: set(states(url)) == {"new", "lost", "begun", "odd"}, "the list follows")


def test_a_store_that_hangs_holds_up_neither_the_list_nor_the_exit(finished, tmp_path):
    hung = shutil.copytree(finished, tmp_path / "hung")
    record = hung / "_sweep" / "record.zip"
    record.unlink()
    os.mkfifo(record)  # reading it blocks, as on a dead mount
    try:
        with served(hung, finished) as url:
            expected = {"hung": "slow", "out.zarr": "complete"}
            wait_until(lambda: states(url) == expected, "the other store shows")
    finally:
        os.close(os.open(record, os.O_WRONLY | os.O_NONBLOCK))


def test_stores_under_a_prefix_in_a_bucket(bucket, client):
    dataset = sweep.run(small_config(chunk_points=132), f"{bucket}/runs/one.zarr", client)
    with served(f"{bucket}/runs") as url:
        assert status_once(url, state="complete")["store"] == f"{bucket}/runs/one.zarr"
        phases = part(url, "curves")["variables"]["phase"]
    assert phases[1] == pytest.approx(dataset.phase.values[0, 0, 0, 0, 1], rel=1e-5)
