import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from sweep.errors import LockedError, StoreError
from sweep.store.backends.location import open_backend
from sweep.store.bookkeeping import lease as leasing
from sweep.store.bookkeeping.attempts import attempt_key, latest_attempt
from sweep.store.bookkeeping.lease import hold


@pytest.fixture
def backend(store):
    return open_backend(store)


@pytest.fixture
def short_lease(monkeypatch):
    monkeypatch.setattr(leasing, "HEARTBEAT_SECONDS", 0.1)
    monkeypatch.setattr(leasing, "LEASE_SECONDS", 2.0)


def leave_unreleased(backend, **fields):
    with hold(backend, "", print) as lease:
        attempt = replace(lease.attempt, **fields)
    backend.put(attempt_key(attempt.number), attempt.encoded())


def test_of_many_contenders_one_wins(backend):
    together, all_tried = threading.Barrier(8), threading.Barrier(8)

    def contend(_):
        together.wait()
        try:
            with hold(backend, "", print):
                all_tried.wait()
                return True
        except LockedError:
            all_tried.wait()
            return False

    with ThreadPoolExecutor(8) as pool:
        assert sum(pool.map(contend, range(8))) == 1


def test_a_reused_process_id_does_not_keep_the_lock(backend):
    leave_unreleased(backend, process_started=1.0)
    notices = []
    with hold(backend, "", notices.append) as lease:
        assert (lease.attempt.number, notices) == (2, [])


@pytest.mark.parametrize("clock_error", [0, 3600, -3600])
def test_a_dead_driver_elsewhere_is_waited_out(backend, short_lease, clock_error):
    leave_unreleased(backend, host="far", process_space="far", heartbeat=time.time() + clock_error)
    notices = []
    with hold(backend, "", notices.append) as lease:
        assert lease.attempt.number == 2
    assert "on far" in notices[0]


def test_a_live_driver_elsewhere_keeps_the_lock(backend, short_lease):
    with hold(backend, "", print) as lease:
        lease.report(host="far", process_space="far")
        lease.renew()
        with pytest.raises(LockedError, match=f"process {os.getpid()} .* on far"):
            hold(backend, "", print).__enter__()


def test_a_superseded_driver_can_write_nothing(backend, short_lease):
    leave_unreleased(backend, process_space="far", heartbeat=0.0)
    old = leasing.Lease(backend, latest_attempt(backend), print)
    backend.admit_only(old.attempt.token)
    old.backend.put("before", b"x")
    with hold(backend, "", print):
        with pytest.raises(StoreError):
            old.backend.put("after", b"x")
        with pytest.raises(LockedError, match="lost its lease"):
            old.check()
    assert backend.get("after") is None
