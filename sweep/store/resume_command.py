"""The command that resumes a store, wherever the store is now."""

import os
import shlex
from contextlib import suppress
from pathlib import Path

from sweep.errors import SweepError

_VERIFY_FLAGS_WITH_VALUE = ("--model", "--workers", "--cluster", "--scheduler")


def command_for(recorded: str, location: str) -> str:
    """`recorded` is `cd FOLDER && sweep …`. If it leads elsewhere, it is made to name this."""
    try:
        _, folder, _, _, verb, *arguments = shlex.split(recorded)
    except ValueError:
        return recorded
    kept: list[str] = []
    named = None
    words = iter(arguments)
    for word in words:
        if word == "--store" or word.startswith("--store="):
            named = word.partition("=")[2] or next(words, "")
        elif verb == "verify" and word in _VERIFY_FLAGS_WITH_VALUE:
            kept += [word, next(words, "")]
        elif verb == "verify" and not word.startswith("-"):
            named = word
        else:
            kept.append(word)
    named = named or _configured_store(Path(folder), kept)
    if named and location in (named.rstrip("/"), os.path.realpath(Path(folder, named))):
        return recorded
    kept = [location, *kept] if verb == "verify" else [*kept, "--store", location]
    return f"cd {shlex.quote(folder)} && {shlex.join(['sweep', verb, *kept])}"


def _configured_store(folder: Path, arguments: list[str]) -> str | None:
    from sweep.config.formats.documents import read_document

    with suppress(SweepError, OSError, IndexError):
        if (folder / arguments[0]).is_file() and not any("store=" in word for word in arguments):
            document = read_document(folder / arguments[0])
            found = document.get("store") if isinstance(document, dict) else None
            return found if isinstance(found, str) else None
    return None
