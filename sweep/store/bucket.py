"""A store in object storage, through obstore. Credentials come from the environment alone."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

import obstore
from obstore.exceptions import AlreadyExistsError, BaseError, NotFoundError, PreconditionError
from obstore.store import from_url

from sweep.errors import InputError, StoreError
from sweep.store.backend import Bytes, Entry, Write

if TYPE_CHECKING:
    from zarr.abc.store import Store as ZarrStore

_ABSENT = (FileNotFoundError, NotFoundError)
_SECRET_NAME = re.compile(r"^(AWS|AZURE|GOOGLE)_.*(KEY|SECRET|TOKEN|SAS)")


class BucketBackend:
    commit_seconds = 1.0  # Google Cloud Storage allows one write of a key per second

    def __init__(self, url: str) -> None:
        parts = urlsplit(url)
        # abfs://container@account… is the one form in which @ marks no user.
        has_user = "@" in url.partition("//")[2] and not parts.scheme.startswith("abfs")
        if has_user or parts.password or parts.query:
            raise InputError(
                "A store's URL may hold neither credentials nor a query, since it is shown and "
                "recorded. Set them in the environment, such as AWS_ACCESS_KEY_ID."
            )
        self.location = url.rstrip("/")
        with self._explained("open", ""):
            self._objects = from_url(
                self.location,
                retry_config={
                    "max_retries": 10,
                    "retry_timeout": timedelta(minutes=3),
                    "backoff": {
                        "init_backoff": timedelta(seconds=0.1),
                        "max_backoff": timedelta(seconds=15),
                        "base": 2,
                    },
                },
            )

    def get(self, key: str, span: tuple[int, int] | None = None) -> bytes | None:
        with self._explained("read", key), suppress(*_ABSENT):
            if span is None:
                return bytes(self._objects.get(key).bytes())
            return bytes(self._objects.get_range(key, start=span[0], end=span[1]))
        return None

    def put(self, key: str, data: bytes) -> None:
        with self._explained("write", key):
            self._objects.put(key, data)

    def create(self, key: str, data: bytes) -> bool:
        with self._explained("write", key), suppress(AlreadyExistsError, PreconditionError):
            self._objects.put(key, data, mode="create")
        return self.get(key) == data  # a retried request may have lost to its own first try

    @contextmanager
    def writer(self, key: str) -> Iterator[Write]:
        with self._explained("write", key):
            upload = obstore.open_writer(self._objects, key, max_concurrency=2)

            def write(data: Bytes) -> None:
                upload.write(bytes(data))

            yield write
            upload.close()  # not after an error: closing publishes the object

    def entries(self, folder: str) -> Iterator[Entry]:
        with self._explained("list", folder):
            for page in self._objects.list(folder, chunk_size=1000):
                for item in page:
                    name = item["path"].removeprefix(f"{folder}/")
                    if "/" not in name:
                        yield Entry(name, item["size"], item["e_tag"])

    def top_level(self) -> Iterator[str]:
        with self._explained("list", ""):
            found = self._objects.list_with_delimiter()
        yield from found["common_prefixes"]
        yield from (item["path"] for item in found["objects"] if item["path"])

    def delete(self, prefix: str) -> None:
        with self._explained("delete", prefix):
            for page in self._objects.list(prefix, chunk_size=1000):
                self._objects.delete([item["path"] for item in page])
            with suppress(*_ABSENT):
                self._objects.delete(prefix)

    def for_attempt(self, token: str) -> "BucketBackend":
        return self

    def admit_only(self, token: str) -> None:
        """An unfinished upload is no object, so there is nothing to drop."""

    def drop_attempt(self) -> None:
        """Nor is there here."""

    def has_unfinished_writes(self) -> bool:
        return False

    def free_bytes(self) -> None:
        return None

    def zarr_store(self) -> "ZarrStore":
        from zarr.storage import ObjectStore

        return ObjectStore(self._objects, read_only=True)

    @contextmanager
    def _explained(self, action: str, key: str) -> Iterator[None]:
        try:
            yield
        except (BaseError, OSError) as error:
            # Not chained: a server's answer can quote the credentials.
            raise StoreError(
                f"Cannot {action} {self.location}/{key}: {_redacted(str(error))} "
                "Check the bucket's name, and the endpoint and credentials in the environment."
            ) from None


def _redacted(message: str) -> str:
    message = message.partition("\n\nDebug source")[0]
    for name, value in os.environ.items():
        if _SECRET_NAME.match(name) and len(value) > 3:
            message = message.replace(value, "…")
    return re.sub(r"\?\S+", "", message)[:500]
