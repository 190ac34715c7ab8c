"""The errors that NFS gives for calls that have worked, injected into a folder's system calls."""

import errno
import os
from pathlib import Path

import pytest

from sweep.errors import StoreError
from sweep.store.backends import folder
from tests.store.by_hand import writable_backend


@pytest.fixture
def backend(store):
    return writable_backend(store)


def send_twice(monkeypatch, name):
    """As a client does whose first answer was lost: the caller sees the second one."""
    call = getattr(os, name)
    monkeypatch.setattr(os, name, lambda *arguments: [call(*arguments) for _ in range(2)])


def test_a_repeated_link_still_wins_the_lock_once(backend, monkeypatch):
    send_twice(monkeypatch, "link")
    assert backend.create("lock", b"first")
    assert not backend.create("lock", b"second")
    assert backend.get("lock") == b"first"


def test_a_repeated_rename_is_no_failure(backend, monkeypatch):
    send_twice(monkeypatch, "replace")
    backend.put("a/b", b"new")
    assert backend.get("a/b") == b"new"


@pytest.mark.parametrize("call", ["open", "stat"])
def test_a_stale_handle_is_looked_up_again_but_not_for_ever(backend, monkeypatch, call):
    backend.put("a/b", b"new")
    real, stale = getattr(Path, call), [2]

    def sometimes_stale(path, *arguments, **options):
        if path.name == "b" and stale[0]:
            stale[0] -= 1
            raise OSError(errno.ESTALE, os.strerror(errno.ESTALE))
        return real(path, *arguments, **options)

    monkeypatch.setattr(Path, call, sometimes_stale)
    monkeypatch.setattr(folder, "_STALE_PAUSES", (0, 0))
    assert (backend.size("a/b"), backend.get("a/b"), stale) == (3, b"new", [0])
    stale[0] = 3
    with pytest.raises(StoreError, match="Stale"):
        (backend.get if call == "open" else backend.size)("a/b")
