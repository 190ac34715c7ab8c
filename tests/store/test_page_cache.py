"""A sweep's large files leave Linux's page cache once they are on the disk."""

import errno
import os
import shutil
import subprocess

import pytest

from tests.store.by_hand import writable_backend
from tests.support import require

pytestmark = pytest.mark.skipif(not hasattr(os, "posix_fadvise"), reason="needs Linux")

LARGE = bytes(range(256)) * 2**14


@pytest.fixture
def backend(store):
    return writable_backend(store)


def cached_bytes(path):
    command = ["fincore", "--bytes", "--noheadings", "--output", "RES", path]
    return int(subprocess.check_output(command))


def can_evict(path):
    with path.open("wb", buffering=0) as file:
        file.write(LARGE)
        os.fsync(file)
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
    return cached_bytes(path) == 0


def test_a_large_file_leaves_the_cache_and_a_small_one_stays(backend, store, tmp_path):
    require(shutil.which("fincore"), "needs fincore, from util-linux-extra")
    if not can_evict(tmp_path / "probe"):
        pytest.skip("this file system keeps its files in memory")
    backend.put("large", LARGE)
    backend.put("small", LARGE[:1000])
    assert cached_bytes(store / "large") < len(LARGE) / 10
    assert cached_bytes(store / "small") > 0
    assert (store / "large").read_bytes() == LARGE


def test_a_file_system_may_refuse_the_advice(backend, store, monkeypatch):
    def refuse(*arguments):
        raise OSError(errno.ENOSYS, os.strerror(errno.ENOSYS))

    monkeypatch.setattr(os, "posix_fadvise", refuse)
    backend.put("large", LARGE)
    assert (store / "large").read_bytes() == LARGE
