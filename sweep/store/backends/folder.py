"""A store in a folder. Zarr's own `LocalStore` never calls fsync, so a power cut can empty it."""

import errno
import os
import shutil
import sys
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from sweep.errors import StoreError, StoreFullError
from sweep.store.backends.backend import BOOKKEEPING, Bytes, Entry, Write

if TYPE_CHECKING:
    from zarr.abc.store import Store as ZarrStore

_ABSENT = (FileNotFoundError, NotADirectoryError, IsADirectoryError)
_UNSUPPORTED = (errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.EPERM)
# File times are coarse: a file this young may change again without a new one.
_SETTLED_SECONDS = 3
_STALE_PAUSES = (0, 0.01, 0.1, 1)
_MOST_CACHED_BYTES = 2**20

_Result = TypeVar("_Result")


class FolderBackend:
    """Writes go to a staging folder, are synced, and are then renamed into place.

    Each attempt has its own staging folder, and nobody but a new driver makes one. So a
    superseded driver, its workers, and a worker on another disk all fail to write.
    """

    commit_seconds = 0.0

    def __init__(self, root: Path, token: str = "") -> None:
        self.location = str(root)
        self._root = root
        self._all_staging = root / BOOKKEEPING / "staging"
        self._staging = self._all_staging / token

    def get(self, key: str, span: tuple[int, int] | None = None) -> bytes | None:
        def read() -> bytes:
            with (self._root / key).open("rb") as file:
                if span is None:
                    return file.read()
                file.seek(span[0])
                return file.read(span[1] - span[0])

        with self._explained("read", key), suppress(*_ABSENT):
            return _despite_stale_handles(read)
        return None

    def size(self, key: str) -> int | None:
        with self._explained("read", key), suppress(*_ABSENT):
            return _despite_stale_handles((self._root / key).stat).st_size
        return None

    def put(self, key: str, data: bytes) -> None:
        with self._explained("write", key), self._temporary() as temporary:
            with _synced_file(temporary) as write:
                write(data)
            _make_folder((self._root / key).parent)
            _publish(temporary, self._root / key)

    def create(self, key: str, data: bytes) -> bool:
        target = self._root / key
        with self._explained("write", key), self._temporary() as temporary:
            _make_folder(target.parent)
            _make_folder(self._staging)
            try:
                with _synced_file(temporary) as write:
                    write(data)
                _link_or_copy(temporary, target, data)
            except FileNotFoundError:  # the winner clears the staging folder
                return False
            except FileExistsError:  # NFS repeats a request whose answer was lost
                if self.get(key) != data:
                    return False
            _sync_folder(target.parent)
        return True

    @contextmanager
    def writer(self, key: str) -> Iterator[Write]:
        with self._explained("write", key), self._temporary() as temporary:
            with _synced_file(temporary) as write:
                yield write
            _publish(temporary, self._root / key)

    def entries(self, folder: str) -> Iterator[Entry]:
        settled = (time.time() - _SETTLED_SECONDS) * 1e9
        with (
            self._explained("list", folder),
            suppress(*_ABSENT),
            os.scandir(self._root / folder) as found,
        ):
            for item in found:
                try:
                    stat = _despite_stale_handles(item.stat)
                except FileNotFoundError:
                    continue
                if item.is_file():
                    changed = stat.st_ctime_ns
                    yield Entry(
                        item.name, stat.st_size, str(changed) if changed < settled else None
                    )

    def top_level(self, folder: str = "") -> Iterator[str]:
        if self._root.is_file():
            yield self._root.name
        with (
            self._explained("list", folder),
            suppress(*_ABSENT),
            os.scandir(self._root / folder) as found,
        ):
            yield from (item.name for item in found)

    def delete(self, prefix: str) -> None:
        path = self._root / prefix
        with self._explained("delete", prefix), suppress(FileNotFoundError):
            _remove(path)
            _sync_folder(path.parent)

    def for_attempt(self, token: str) -> "FolderBackend":
        return FolderBackend(self._root, token)

    def admit_only(self, token: str) -> None:
        with self._explained("clear", f"{BOOKKEEPING}/staging"):
            for path in self._staged():
                if path.name != token:
                    _remove_while_written(path)
            _make_folder(self._all_staging / token)

    def drop_attempt(self) -> None:
        with self._explained("clear", f"{BOOKKEEPING}/staging"):
            _remove_while_written(self._staging)

    def has_unfinished_writes(self) -> bool:
        return bool(self._staged())

    def free_bytes(self) -> int | None:
        nearest = next(path for path in (self._root, *self._root.parents) if path.exists())
        usage = shutil.disk_usage(nearest)
        return usage.free if usage.total else None  # some network mounts report no size

    def zarr_store(self) -> "ZarrStore":
        from zarr.storage import LocalStore

        return LocalStore(self._root, read_only=True)

    def _staged(self) -> list[Path]:
        return list(self._all_staging.glob("*"))

    @contextmanager
    def _temporary(self) -> Iterator[Path]:
        path = self._staging / f"{uuid.uuid4().hex}.partial"
        try:
            yield path
        finally:
            with suppress(OSError):
                path.unlink()

    @contextmanager
    def _explained(self, action: str, key: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            problem = f"Cannot {action} {self._root / key}: {error.strerror or error}."
            if error.errno in (errno.ENOSPC, errno.EDQUOT):
                raise StoreFullError(
                    f"{problem} Free some space and run the same command again."
                ) from error
            raise StoreError(f"{problem} Check that path and its permissions.") from error


def _despite_stale_handles(action: Callable[[], _Result]) -> _Result:
    """On NFS, a file that another host has replaced is stale until its name is looked up again."""
    for pause in _STALE_PAUSES:
        try:
            return action()
        except OSError as error:
            if error.errno != errno.ESTALE:
                raise
        time.sleep(pause)
    return action()


@contextmanager
def _synced_file(path: Path) -> Iterator[Write]:
    with path.open("xb") as file:

        def write(data: Bytes) -> None:
            file.write(data if isinstance(data, bytes) else data.data)

        yield write
        file.flush()
        os.fsync(file.fileno())
        if file.tell() > _MOST_CACHED_BYTES:
            _evict(file.fileno())


def _evict(descriptor: int) -> None:
    """The next file then reuses these pages, which is faster than taking others' memory."""
    if sys.platform == "linux":
        with suppress(OSError):  # it is only advice
            os.posix_fadvise(descriptor, 0, 0, os.POSIX_FADV_DONTNEED)


def _publish(temporary: Path, target: Path) -> None:
    written = temporary.stat()
    try:
        temporary.replace(target)
    except FileNotFoundError:  # NFS repeats a request whose answer was lost
        if not (written.st_ino and os.path.samestat(written, target.stat())):
            raise
    _sync_folder(target.parent)


def _link_or_copy(temporary: Path, target: Path, data: bytes) -> None:
    """A hard link appears whole or fails, on NFS too. Some file systems have none."""
    try:
        target.hardlink_to(temporary)
    except OSError as error:
        if error.errno not in _UNSUPPORTED:
            raise
        with _synced_file(target) as write:
            write(data)


def _make_folder(path: Path) -> None:
    if not path.is_dir():
        _make_folder(path.parent)
        path.mkdir(exist_ok=True)
        _sync_folder(path.parent)


def _sync_folder(path: Path) -> None:
    if os.name == "nt":  # Windows cannot open a folder
        return
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in _UNSUPPORTED:
            raise
    finally:
        os.close(descriptor)


def _remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink()


def _remove_while_written(path: Path) -> None:
    """Renaming comes first: after it, a dead driver's last workers cannot add to the folder."""
    doomed = path.with_name(f"{uuid.uuid4().hex}.partial")
    with suppress(FileNotFoundError):
        path.rename(doomed)
    for _ in range(3):
        with suppress(OSError):  # on NFS, a file that is still open stays for a while
            _remove(doomed)
            return
