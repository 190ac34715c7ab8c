"""What users put in a store: arrays and groups of their own, and edits of ours. None is lost."""

import json
from collections.abc import Callable, Collection, Iterator
from typing import Any

from sweep.store.backends.backend import BOOKKEEPING, Backend
from sweep.store.bookkeeping.lease import Lease

Document = dict[str, Any]  # a zarr.json

_PIECE_BYTES = 2**23


def parsed(data: bytes | None) -> Document | None:
    try:
        document = json.loads(data or b"")
    except ValueError:
        return None
    is_node = isinstance(document, dict) and isinstance(document.get("attributes", {}), dict)
    return document if is_node else None


def users_nodes(backend: Backend, ours: Collection[str]) -> dict[str, Document]:
    """The arrays and groups that are not ours, at any depth, by path."""
    names = sorted(set(backend.top_level()) - {*ours, BOOKKEEPING})
    return {path: document for name in names for path, document in _nodes(backend, name)}


def set_aside(lease: Lease, key: str) -> None:
    """Copy an array's file that is about to be replaced, into an array that Zarr can open."""
    backend, array = lease.backend, key.partition("/")[0]
    folder = f"{BOOKKEEPING}/edited/{lease.attempt.number:06d}-{lease.attempt.token[:8]}"
    if backend.size(f"{folder}/{array}/zarr.json") is None:
        backend.put(f"{folder}/{array}/zarr.json", backend.get(f"{array}/zarr.json") or b"")
        lease.notify(
            f"Another program has changed {array}. The sweep's own values are put back, and the "
            f"changed files are kept in {backend.location}/{folder}/{array}."
        )
    if key.count("/") > 1:
        backend.put(f"{folder}/{key}", b"")  # which makes its folders
    with backend.writer(f"{folder}/{key}") as write:
        for start in range(0, backend.size(key) or 0, _PIECE_BYTES):
            write(backend.get(key, (start, start + _PIECE_BYTES)) or b"")


def move_aside_others(lease: Lease, array: str, is_ours: Callable[[str], bool]) -> None:
    """Set aside and delete the files that another program has added to an array of ours."""
    backend = lease.backend
    for name in sorted(backend.top_level(array)):
        if name != "zarr.json" and not is_ours(name):
            for key in list(_files(backend, f"{array}/{name}")):
                set_aside(lease, key)
            backend.delete(f"{array}/{name}")


def _files(backend: Backend, path: str) -> Iterator[str]:
    if backend.get(path, (0, 0)) is not None:
        yield path
    for name in backend.top_level(path):
        yield from _files(backend, f"{path}/{name}")


def _nodes(backend: Backend, path: str) -> Iterator[tuple[str, Document]]:
    document = parsed(backend.get(f"{path}/zarr.json")) or {}
    if document.get("node_type") == "array":
        yield path, document
    elif document.get("node_type") == "group":
        empty = {"kind": "inline", "must_understand": False, "metadata": {}}
        yield path, document | {"consolidated_metadata": empty}  # as zarr-python lists a group
        for name in sorted(backend.top_level(path)):
            yield from _nodes(backend, f"{path}/{name}")
