"""What a store needs of the place that holds it: a folder or a bucket."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from zarr.abc.store import Store as ZarrStore

Bytes = bytes | NDArray[np.uint8]
Write = Callable[[Bytes], None]

# Everything that is ours and not Zarr's lies under this prefix.
BOOKKEEPING = "_sweep"


class Entry(NamedTuple):
    name: str
    size: int
    version: str | None  # changes with the content; None where that cannot be told yet


class Backend(Protocol):
    """Keys are paths with `/`. A write is whole and durable when it returns, or did not happen.

    Every failure is a `StoreError`.
    """

    location: str  # an absolute path or a URL, free of credentials
    commit_seconds: float  # the shortest sensible time between two writes of one key

    def get(self, key: str, span: tuple[int, int] | None = None) -> bytes | None:
        """The object, or its bytes from `span[0]` up to `span[1]`; None if it is absent."""

    def size(self, key: str) -> int | None:
        """The object's length in bytes; None if it is absent."""

    def put(self, key: str, data: bytes) -> None: ...

    def create(self, key: str, data: bytes) -> bool:
        """Write `key` only if it is absent, and say whether this call did."""

    def writer(self, key: str) -> AbstractContextManager[Write]:
        """Write an object in pieces, into a folder that `put` has already made."""

    def entries(self, folder: str) -> Iterator[Entry]:
        """The objects directly in `folder`."""

    def top_level(self, folder: str = "") -> Iterator[str]:
        """The names of the objects and folders at the root, or directly in `folder`."""

    def delete(self, prefix: str) -> None:
        """Delete an object, or a folder with all that it holds."""

    def for_attempt(self, token: str) -> "Backend":
        """The same place, for writes that `admit_only` can later shut out."""

    def admit_only(self, token: str) -> None:
        """Drop other attempts' unfinished writes and, where possible, make their next ones fail."""

    def drop_attempt(self) -> None:
        """Drop this attempt's unfinished writes, and shut it out likewise."""

    def has_unfinished_writes(self) -> bool: ...

    def free_bytes(self) -> int | None: ...

    def zarr_store(self) -> "ZarrStore":
        """The same place as zarr-python sees it, read-only."""
