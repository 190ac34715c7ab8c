"""A store's path or URL becomes a backend."""

import os
import re
from pathlib import Path
from urllib.parse import unquote, urlsplit

from sweep.errors import InputError, MissingExtraError
from sweep.store.backends.backend import Backend
from sweep.store.backends.folder import FolderBackend

Location = str | os.PathLike[str]

_URL = re.compile(r"([A-Za-z][A-Za-z0-9+.-]+):/")
_BUCKET_PREFIXES = ("s3://", "gs://", "az://", "abfs://", "abfss://")


def open_backend(location: Location) -> Backend:
    if folder := folder_of(location):
        return FolderBackend(folder)
    try:
        from sweep.store.backends.bucket import BucketBackend
    except ImportError as error:
        raise MissingExtraError.needed_for("A store in object storage", "cloud") from error
    return BucketBackend(os.fspath(location))


def folder_of(location: Location) -> Path | None:
    """The store's absolute path; None if it is in object storage."""
    if not isinstance(location, str | os.PathLike):
        raise InputError(f"store is a {type(location).__name__}: give a path or a URL.")
    text = os.fspath(location)
    if not text.strip() or "\0" in text:
        raise InputError(f"store = {text!r} is no path: give one such as out/sweep.zarr.")
    url = _URL.match(text)
    if url is None:
        return Path(text).expanduser().resolve()
    if url[1].lower() == "file":
        return Path(unquote(urlsplit(text).path)).resolve()
    if text.lower().startswith(_BUCKET_PREFIXES):
        return None
    raise InputError(
        f"A store's URL cannot start with {url[0]}: use a folder, or {', '.join(_BUCKET_PREFIXES)}."
    )
