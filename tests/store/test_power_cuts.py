"""No test can pull the plug, so real runs are recorded, and cut short on a simulated disk."""

import shutil
from collections import Counter

import pytest

from benchmarks.power_cuts import FSYNCS, power_cuts, record_runs, shares
from tests.support import require

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def recordings(tmp_path_factory):
    require(shutil.which("strace"), "strace is not installed")
    return record_runs(tmp_path_factory.mktemp("power"))


def test_every_state_reads_rightly_and_resumes_to_the_clean_run(recordings, tmp_path):
    for recording, count in shares(recordings, 250):
        assert Counter(power_cuts(recording, count, tmp_path)) == {"": count}, recording.name


@pytest.mark.parametrize("what", FSYNCS)
def test_a_missing_fsync_is_caught(recordings, tmp_path, what):
    careless = recordings[0].without_fsync(FSYNCS[what])
    assert any(power_cuts(careless, 500, tmp_path, resume=False))
