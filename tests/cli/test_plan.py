import json

import pytest

import sweep
from tests.support import sweep_command
from tests.sweeps import chunk_files, small_config, write_config


@pytest.mark.parametrize("chunks_per_shard", [1, 2])
def test_the_plan_is_what_the_run_then_writes(client, tmp_path, store, chunks_per_shard):
    config = write_config(tmp_path, small_config(chunks_per_shard=chunks_per_shard))
    plan = json.loads(sweep_command("plan", config, "--json").stdout)
    assert list(tmp_path.iterdir()) == [config]
    dataset = sweep.run(config, client=client)
    chunks = chunk_files(store) + chunk_files(store, "phase")
    assert plan["shape"] == dict(dataset.amplitude.sizes)
    assert plan["points"] == dataset.amplitude.size
    assert plan["chunks_total"] == len(chunks) * chunks_per_shard / 2
    assert plan["files"] == sum(path.is_file() for path in store.rglob("*"))
    assert plan["bytes"] == sum(path.stat().st_size for path in chunks)


def test_the_plan_shows_the_axes_and_the_share_past_the_horizon(tmp_path):
    # The horizons of 70 and 90 km lie at 2173 and 2461 km.
    config = small_config({"distance": ["1000 km", "2300 km"]}) | {"solver": {"method": "flat"}}
    shown = " ".join(sweep_command("plan", write_config(tmp_path, config)).stdout.split())
    assert "frequency 2 values: 20, 100 kHz" in shown
    assert "beyond horizon 25.0% outside method 25.0%" in shown
