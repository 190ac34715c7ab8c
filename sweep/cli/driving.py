"""What the commands that drive a sweep share: signals, progress, and how to resume."""

import logging
import shlex
import signal
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import typer

from sweep.api.reporting import LogReporter, Reporter, TerminalReporter
from sweep.cli.console import say


def resume_command() -> str:
    """This command, from any folder, and without the flag that would start it from nothing."""
    arguments = [argument for argument in sys.argv[1:] if argument != "--overwrite"]
    return f"cd {shlex.quote(str(Path.cwd()))} && {shlex.join(['sweep', *arguments])}"


@contextmanager
def driving() -> Iterator[Reporter]:
    """SIGTERM, which batch systems send, stops a run as cleanly as Ctrl-C."""
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    # Dask logs a traceback for each lost connection; the driver says what that means instead.
    logging.disable(logging.CRITICAL)
    try:
        with closing((TerminalReporter if sys.stderr.isatty() else LogReporter)(say)) as observer:
            yield observer
    except KeyboardInterrupt:
        say(f"Interrupted. What is done is kept; to resume:\n  {resume_command()}")
        raise typer.Exit(130) from None
    finally:
        signal.signal(signal.SIGTERM, previous)
