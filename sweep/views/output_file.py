"""Output files that appear whole or not at all."""

import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sweep.errors import InputError, SweepError
from sweep.store.backends.backend import BOOKKEEPING


@contextmanager
def whole_file(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A scratch path with the same suffix, which replaces `path` if the block ends well."""
    given = Path(path).expanduser()
    if given.is_dir():
        raise InputError(f"{path} is a folder. Name a file to write.")
    # Renaming over /dev/stdout or a named pipe would replace it, so those get a copy.
    is_stream = given.exists() and not given.is_file()
    target = given if is_stream else given.resolve()
    _refuse_store_files(target)
    try:
        folder = None if is_stream else target.parent
        if folder:
            folder.mkdir(parents=True, exist_ok=True)
        with (
            _sigterm_as_interrupt(),
            tempfile.TemporaryDirectory(".partial", ".sweep-", folder) as scratch,
        ):
            draft = Path(scratch, f"output{given.suffix}")
            yield draft
            (_copy if is_stream else _replace)(draft, target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise SweepError(
            f"{path} was not written: {error.strerror or error}. Fix that, or name another file."
        ) from error


def refuse_same_file(output: Path, source: Path) -> None:
    if output.is_file() and source.is_file() and output.samefile(source):
        raise InputError(f"{output} is also the input, and would be replaced. Name another file.")


@contextmanager
def _sigterm_as_interrupt() -> Iterator[None]:
    """Treat it as Ctrl-C, so that a batch system's time limit leaves no huge draft behind."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _refuse_store_files(target: Path) -> None:
    """A file may lie beside a store's arrays, but not among them."""
    for folder in target.parents:
        if (folder / BOOKKEEPING / "zarr.json").is_file():
            top = folder / target.relative_to(folder).parts[0]
            if top.name == "zarr.json" or (top / "zarr.json").is_file():
                raise InputError(f"{target} is part of the store {folder}. Write somewhere else.")


def _replace(draft: Path, target: Path) -> None:
    with draft.open("r+b") as file:
        os.fsync(file.fileno())
    if target.exists():
        shutil.copymode(target, draft)
    draft.replace(target)


def _copy(draft: Path, target: Path) -> None:
    with draft.open("rb") as source, target.open("wb") as stream:
        shutil.copyfileobj(source, stream)
