from types import SimpleNamespace

import pytest

from sweep.campaign.dispatch import stall
from sweep.errors import ClusterError


@pytest.fixture
def wait(monkeypatch):
    """Lets `seconds` pass on a watch, with a check every `step`; returns all its notices."""
    clock, notices = SimpleNamespace(now=0), []
    monkeypatch.setattr(stall, "time", SimpleNamespace(monotonic=lambda: clock.now))
    watch = stall.StallWatch(notices.append)

    def let_pass(seconds, patience, step=1):
        for _ in range(seconds // step):
            clock.now += step
            watch.check("No worker.", patience)
        return notices

    return let_pass


def test_it_says_why_each_minute_and_then_gives_up(wait):
    assert wait(14, 100) == []
    assert wait(86, 100) == [
        "No chunk has finished for 15 s. No worker.",
        "No chunk has finished for 1 min 15 s. No worker.",
    ]
    with pytest.raises(ClusterError, match="No worker"):
        wait(1, 100)


@pytest.mark.parametrize(("patience", "step"), [(None, 1), (100, 3600)], ids=["queued", "ctrl-z"])
def test_an_hour_that_is_nobodys_fault_does_not_count(wait, patience, step):
    wait(3600, patience, step)
    wait(100, 100)
    with pytest.raises(ClusterError):
        wait(1, 100)
