"""A user's function, packed to travel: nodes then need only the libraries that it imports."""

import functools
import hashlib
import inspect
import io
import linecache
import marshal
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from types import CodeType
from typing import Any

import cloudpickle

from sweep.errors import InputError
from sweep.models.functions.fingerprint import Fingerprint
from sweep.models.functions.sources import own_sources, parsed, without_comments


@dataclass(frozen=True)
class Bundle:
    """Built-in types only, since the child process imports nothing of ours."""

    name: str
    module: str
    pickled: bytes  # empty if the child must import the function from its module
    sources: dict[str, tuple[str, str]]  # the path and text of the user's own modules, by name
    listings: dict[str, str]  # the text of the files and notebook cells in `pickled`
    required: tuple[str, ...]  # what it imports when called
    folder: str  # of its file, for what cannot travel, such as a compiled module
    python: tuple[int, int] = sys.version_info[:2]

    @functools.cached_property
    def key(self) -> str:
        return hashlib.sha256(self.pickled + ascii(self.sources).encode()).hexdigest()


def bundle_function(function: Callable[..., Any], name: str) -> tuple[Bundle, str]:
    """The bundle, and the digest of the function's source."""
    inner = inspect.unwrap(function.func if isinstance(function, functools.partial) else function)
    home = getattr(inner, "__module__", None) or "__main__"
    file = getattr(sys.modules.get(home), "__file__", None)
    folder = Path(file).resolve().parent if file else None
    fingerprint = Fingerprint(function, home, folder)
    used = own_sources(fingerprint.modules - {home})
    with_home = own_sources([home])
    try:
        pickled, listings = _pickled(function, home)
    except Exception as error:
        # Such as a function that uses a ctypes library: its module can make that anew.
        if home == "__main__" or not hasattr(sys.modules.get(home), name):
            raise InputError(
                f"{name} cannot be sent to the workers: {error}. Create that object inside the "
                "function, or move the function to a file of its own and import it."
            ) from None
        pickled, listings, used = b"", {}, used | with_home
    for module in sorted(used):
        fingerprint.add(without_comments(parsed(used[module].text)))
    sources = {module: (source.path, source.text) for module, source in (with_home | used).items()}
    required = {module.partition(".")[0] for module in fingerprint.required} - sources.keys()
    bundle = Bundle(
        name, home, pickled, sources, listings, tuple(sorted(required)), str(folder or "")
    )
    return bundle, fingerprint.digest


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Keeps the file names that cloudpickle drops, for the user's tracebacks."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.listings: dict[str, str] = {}

    def reducer_override(self, value: object) -> Any:
        if type(value).__module__ == "ctypes":  # a library would be pickled as a bare pointer
            raise TypeError(f"it uses {value!r}")
        if not isinstance(value, CodeType):
            return super().reducer_override(value)
        self.listings[value.co_filename] = "".join(linecache.getlines(value.co_filename))
        return marshal.loads, (marshal.dumps(value),)


def _pickled(function: Callable[..., Any], home: str) -> tuple[bytes, dict[str, str]]:
    """By value, with the helpers and the data of its module that it uses."""
    module = sys.modules.get(home)
    is_ours = module is not None and home not in cloudpickle.list_registry_pickle_by_value()
    if is_ours:
        cloudpickle.register_pickle_by_value(module)
    try:
        pickler = _Pickler(file := io.BytesIO())
        pickler.dump(function)
        return file.getvalue(), pickler.listings
    finally:
        if is_ours:
            cloudpickle.unregister_pickle_by_value(module)
