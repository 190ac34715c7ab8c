"""The command that resumes a store, wherever the store is now."""

import os
import shlex
from contextlib import suppress
from pathlib import Path

from sweep.errors import SweepError

_FLAGS_WITH_VALUE = {
    *("--store", "--set", "--model", "--reuse"),
    *("--workers", "--cluster", "--scheduler", "--stall-timeout"),
}


def command_for(recorded: str, location: str) -> str:
    """`recorded` is `cd FOLDER && sweep …`. If it leads elsewhere, it is made to name `location`.

    Empty if nothing was recorded, or if the command's config is no longer to be found.
    """
    try:
        _, folder, _, _, verb, *arguments = shlex.split(recorded)
    except ValueError:
        return recorded
    kept, named, subject = _without_store(arguments)
    if verb == "verify" and subject:
        kept.remove(named := subject)
    elif not named and not any("store=" in word for word in kept):
        named = _configured_store(Path(folder, subject))
    if named and location in (named.rstrip("/"), os.path.realpath(Path(folder, named))):
        return recorded
    if verb == "verify":
        kept, is_usable = [location, *kept], os.access(folder, os.X_OK)
    else:
        folder = _moved_folder(named, subject, location) or folder
        kept, is_usable = [*kept, "--store", location], os.access(Path(folder, subject), os.R_OK)
    return f"cd {shlex.quote(folder)} && {shlex.join(['sweep', verb, *kept])}" if is_usable else ""


def _without_store(arguments: list[str]) -> tuple[list[str], str, str]:
    """The other arguments, the value of --store, and the first that belongs to no option."""
    kept: list[str] = []
    named = subject = ""
    words = iter(arguments)
    for word in words:
        if word.partition("=")[0] == "--store":
            named = word.partition("=")[2] or next(words, "")
            continue
        kept += [word, next(words, "")] if word in _FLAGS_WITH_VALUE else [word]
        if not subject and not word.startswith("-"):
            subject = word
    return kept, named, subject


def _moved_folder(named: str, config: str, location: str) -> str | None:
    """Where the working folder is now, if it was moved or copied with the store in it."""
    if "://" in location or Path(config).is_absolute():
        return None
    for parent in Path(location).parents:
        store = named or _configured_store(parent / config)
        is_there = store and os.path.normpath(parent / store) == location
        if is_there and os.access(parent / config, os.R_OK):
            return str(parent)
    return None


def _configured_store(config: Path) -> str:
    from sweep.config.formats.documents import read_document
    from sweep.config.tree import Pairs

    with suppress(SweepError, OSError):
        document = read_document(config) if config.is_file() else None
        pairs = document.items() if isinstance(document, dict) else ()
        for key, value in document.pairs if isinstance(document, Pairs) else pairs:
            if key == "store" and isinstance(value, str):
                return value
    return ""
