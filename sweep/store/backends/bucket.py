"""A store in object storage, through obstore."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import TYPE_CHECKING

from obstore.exceptions import AlreadyExistsError, BaseError, NotFoundError, PreconditionError
from obstore.store import ObjectStore

from sweep.errors import StoreError
from sweep.store.backends.backend import BOOKKEEPING, Bytes, Entry, Write
from sweep.store.backends.bucket_access import cause_of, open_objects, remedy_for
from sweep.store.backends.upload import Upload

if TYPE_CHECKING:
    from zarr.abc.store import Store as ZarrStore

_ABSENT = (FileNotFoundError, NotFoundError)
_ADMITTED = f"{BOOKKEEPING}/staging"
# A server that has never answered is probably misnamed. One that has will probably be back.
_HASTY_SECONDS = 5
_PATIENT_SECONDS = 60
# A download may take long, so long as bytes keep coming. An upload's progress cannot be seen, so it
# gets the time that its largest request needs at 6 kB/s.
_DOWNLOAD_TIMEOUTS = {"read_timeout": "30s", "timeout": "1h"}
_UPLOAD_TIMEOUTS = {"timeout": "30min"}
_LARGEST_QUICK_PUT = 2**16
_PAGE_OBJECTS = 1000


class BucketBackend:
    """An attempt writes only while its marker is there, and the next driver deletes that.

    So the task of a superseded driver, however long it took, does not publish its result.
    """

    commit_seconds = 1.0  # Google Cloud Storage allows one write of a key per second

    def __init__(self, url: str, token: str = "") -> None:
        self._hasty = open_objects(url, _HASTY_SECONDS, _DOWNLOAD_TIMEOUTS)
        self._patient = open_objects(url, _PATIENT_SECONDS, _DOWNLOAD_TIMEOUTS)
        self._is_answering = False
        self._token = token
        self.location = url.rstrip("/")

    def __reduce__(self) -> tuple[type["BucketBackend"], tuple[str, str]]:
        """obstore's own pickles hold the credentials."""
        return BucketBackend, (self.location, self._token)

    def get(self, key: str, span: tuple[int, int] | None = None) -> bytes | None:
        with self._request("read", key) as objects, suppress(*_ABSENT):
            if span is None:
                return bytes(objects.get(key).bytes())
            if span[0] < span[1]:
                try:
                    return bytes(objects.get_range(key, start=span[0], end=span[1]))
                except BaseError as error:
                    if not re.search("status code: 416|Wanted range starting", str(error)):
                        raise
            objects.head(key)
            return b""  # the span is empty, or lies past the end
        return None

    def size(self, key: str) -> int | None:
        with self._request("read", key) as objects, suppress(*_ABSENT):
            return objects.head(key)["size"]
        return None

    def put(self, key: str, data: bytes) -> None:
        if len(data) > _LARGEST_QUICK_PUT:
            with self.writer(key) as write:
                write(data)
            return
        self._require_admission(key)
        with self._request("write", key) as objects:
            objects.put(key, data)

    def create(self, key: str, data: bytes) -> bool:
        with (
            self._request("write", key) as objects,
            suppress(AlreadyExistsError, PreconditionError),
        ):
            objects.put(key, data, mode="create")
        return self.get(key) == data  # a retried request may have lost to its own first try

    @contextmanager
    def writer(self, key: str) -> Iterator[Write]:
        upload = Upload(self._uploading, key)

        def write(data: Bytes) -> None:
            with self._explained("write", key):
                upload.write(data)

        try:
            yield write
            self._require_admission(key)
            with self._request("write", key):
                upload.finish()
        except BaseException:
            upload.abort()
            raise

    def entries(self, folder: str) -> Iterator[Entry]:
        with self._request("list", folder) as objects:
            for page in objects.list(folder, chunk_size=_PAGE_OBJECTS):
                for item in page:
                    parent, _, name = item["path"].rpartition("/")
                    if parent == folder:
                        yield Entry(name, item["size"], item["e_tag"])

    def top_level(self, folder: str = "") -> Iterator[str]:
        with self._request("list", folder) as objects:
            found = objects.list_with_delimiter(folder or None)
        for path in (*found["common_prefixes"], *(item["path"] for item in found["objects"])):
            if path != folder:  # some tools mark a folder by an empty object
                yield path.rpartition("/")[2]

    def delete(self, prefix: str) -> None:
        with self._request("delete", prefix) as objects:
            for page in objects.list(prefix, chunk_size=_PAGE_OBJECTS):
                objects.delete([item["path"] for item in page])
            with suppress(*_ABSENT):
                objects.delete(prefix)

    def for_attempt(self, token: str) -> "BucketBackend":
        backend = BucketBackend(self.location, token)
        backend._is_answering = self._is_answering
        return backend

    def admit_only(self, token: str) -> None:
        for entry in list(self.entries(_ADMITTED)):
            if entry.name != token:
                self.delete(f"{_ADMITTED}/{entry.name}")
        with self._request("write", _ADMITTED) as objects:
            objects.put(f"{_ADMITTED}/{token}", b"admitted")

    def drop_attempt(self) -> None:
        self.delete(f"{_ADMITTED}/{self._token}")

    def has_unfinished_writes(self) -> bool:
        return any(self.entries(_ADMITTED))

    def free_bytes(self) -> None:
        return None

    def zarr_store(self) -> "ZarrStore":
        import zarr.storage

        return zarr.storage.ObjectStore(self._patient, read_only=True)

    def _require_admission(self, key: str) -> None:
        if self._token and self.get(f"{_ADMITTED}/{self._token}") is None:
            raise StoreError(
                f"Cannot write {self.location}/{key}: this run no longer holds the store."
            )

    @cached_property
    def _uploading(self) -> ObjectStore:
        return open_objects(self.location, _PATIENT_SECONDS, _UPLOAD_TIMEOUTS)

    @contextmanager
    def _request(self, action: str, key: str) -> Iterator[ObjectStore]:
        with self._explained(action, key):
            yield self._patient if self._is_answering else self._hasty
        self._is_answering = True

    @contextmanager
    def _explained(self, action: str, key: str) -> Iterator[None]:
        try:
            yield
        except (BaseError, OSError) as error:
            self._is_answering = False  # so that tidying up does not wait all over again
            cause = cause_of(error)
            remedy = remedy_for(self.location, cause)
            # Not chained: the error can quote the credentials.
            raise StoreError(f"Cannot {action} {self.location}/{key}: {cause}. {remedy}") from None
