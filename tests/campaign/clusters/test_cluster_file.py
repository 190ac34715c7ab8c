"""What `--cluster` and `--scheduler` accept, and what they say to the rest."""

import json
import re
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sweep.campaign.clusters.api import at_scheduler, from_cluster_file
from sweep.campaign.clusters.batch.cluster_file import JobCount, TlsFiles, read_cluster_file
from sweep.errors import InputError, MissingExtraError
from tests.support import ROOT, sweep_command

SLURM = {"kind": "slurm", "jobs": 2, "cores": 4, "memory": "4 GB", "walltime": "1 h"}
SCHEDULER = {"kind": "scheduler", "address": "tls://127.0.0.1:8786"}


def written(folder, keys):
    path = folder / "cluster.json"
    path.write_text(json.dumps(keys))
    return path


def test_the_shipped_files_are_valid_with_every_example_switched_on(tmp_path):
    text = (ROOT / "deploy/slurm.toml").read_text()
    (tmp_path / "all.toml").write_text(re.sub(r"(?m)^# (?=\w+ = )", "", text))
    settings = read_cluster_file(tmp_path / "all.toml")
    assert (settings.jobs, settings.memory, settings.walltime) == (JobCount(4, 4), 8e9, 3600)
    assert (settings.queue, settings.tls) == ("compute", True)
    assert isinstance(read_cluster_file(ROOT / "deploy/scheduler.toml").tls, TlsFiles)


@pytest.mark.parametrize(
    ("walltime", "seconds"),
    [
        ("00:30:15", 1815),
        ("48:00:00", 172800),
        ("1-02:00:00", 93600),
        ("1.5 h", 5400),
        ("2d", 172800),
    ],
)
def test_walltimes(tmp_path, walltime, seconds):
    assert read_cluster_file(written(tmp_path, SLURM | {"walltime": walltime})).walltime == seconds


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ({}, "kind is missing"),
        ([], "not a table"),
        ({"axes": {}}, "this is a sweep's config"),
        ({"kind": "slurn"}, "kind: .* Did you mean slurm"),
        ({"kind": "pbs", "cores": 1}, "has 3 problems:\n  jobs: this key is missing"),
        (SLURM | {"partition": "a"}, "partition: unknown key. Did you mean queue"),
        (SLURM | {"acount": "a"}, "Did you mean account"),
        (SLURM | {"jobs": 0}, "jobs: 0 is not a whole number"),
        (SLURM | {"jobs": True}, "jobs: true is not a whole number"),
        (SLURM | {"jobs": {"min": 3, "max": 2}}, "min = 3 is more than max = 2"),
        (SLURM | {"jobs": {"maximum": 2}}, r"jobs\.maximum: unknown key. Did you mean max"),
        (SLURM | {"memory": 16}, 'memory: 16 is not an amount of memory, such as "16 GB"'),
        (SLURM | {"memory": "500 MB"}, "too little for 4 cores"),
        (SLURM | {"walltime": "30:00"}, "is not a time"),
        (SLURM | {"walltime": "10 s"}, "less than a minute"),
        (SLURM | {"tls": "no"}, "neither true nor false"),
        (SLURM | {"queue": "a\nrm b"}, "not one line"),
        (SLURM | {"job_script_prologue": [1]}, "not a list of lines"),
        (SLURM | {"interface": "nonesuch0"}, "no interface .* set interface to .*lo"),
        (SLURM | {"log_directory": "100%"}, "cannot write logs"),
        (SCHEDULER, "needs TLS keys"),
        (SCHEDULER | {"tls": {"ca_file": "a", "cert": "b"}}, r"tls\.key: this key is missing"),
        (SCHEDULER | {"tls": dict.fromkeys(["ca_file", "cert", "key"], "a")}, "/a does not exist"),
        (
            SCHEDULER | {"tls": dict.fromkeys(["ca_file", "cert", "key"], "cluster.json")},
            "cannot be loaded",
        ),
    ],
)
def test_mistakes_are_explained(tmp_path, keys, complaint):
    with pytest.raises(InputError, match=complaint):
        from_cluster_file(written(tmp_path, keys))


@given(
    st.sampled_from([*SLURM, "tls", "queue", "job_extra_directives"]),
    st.recursive(
        st.none() | st.booleans() | st.integers() | st.floats() | st.text("019.:- hGBi²"),
        lambda inner: st.lists(inner) | st.dictionaries(st.sampled_from(["min", "max"]), inner),
        max_leaves=3,
    ),
)
def test_any_value_is_taken_or_refused_by_name(tmp_path_factory, key, value):
    path = written(tmp_path_factory.getbasetemp(), SLURM | {key: value})
    try:
        outcome = repr(read_cluster_file(path))
    except InputError as error:
        outcome = str(error)
    assert key in outcome


def test_a_missing_extra_or_command_is_named(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match="needs the command sbatch"):
        from_cluster_file(written(tmp_path, SLURM))
    monkeypatch.setitem(sys.modules, "dask_jobqueue", None)
    with pytest.raises(MissingExtraError, match=r"pip install .*\[cluster\]"):
        from_cluster_file(written(tmp_path, SLURM))


@pytest.mark.parametrize(
    "target",
    [
        "",
        "node7",
        "absent.json",
        "tcp://node7",
        "http://node7:8787",
        "node7:99999",
        "~nobody0/a",
        __file__,
    ],
)
def test_what_is_no_address_or_scheduler_file_is_refused(target):
    with pytest.raises(InputError, match="scheduler"):
        at_scheduler(target)


def test_a_bad_cluster_file_leaves_no_store(config, store, tmp_path):
    done = sweep_command("run", config, "--cluster", tmp_path / "absent.toml", expect=2)
    assert "absent.toml does not exist" in done.stderr
    assert not store.exists()
