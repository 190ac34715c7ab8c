"""What the commands that drive a sweep share: where it runs, signals, and how to resume."""

import logging
import shlex
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import typer

from sweep.campaign.clusters.connection import Cluster
from sweep.campaign.clusters.local import locally
from sweep.cli.console import say
from sweep.cli.reporting import TerminalObserver
from sweep.errors import InputError


def chosen_cluster(
    workers: int | None,
    cluster: Path | None,
    scheduler: str | None,
    *,
    stall_seconds: float = Cluster.stall_seconds,
) -> Cluster:
    flags = {"--workers": workers, "--cluster": cluster, "--scheduler": scheduler}
    given = [flag for flag, value in flags.items() if value is not None]
    if len(given) > 1:
        raise InputError(f"{' and '.join(given)} each say where the sweep runs: give only one.")
    if cluster is not None:
        from sweep.campaign.clusters.api import from_cluster_file

        return Cluster(from_cluster_file(cluster), stall_seconds)
    if scheduler is not None:
        from sweep.campaign.clusters.api import at_scheduler

        return Cluster(at_scheduler(scheduler), stall_seconds)
    return Cluster(locally(workers), stall_seconds)


def resume_command() -> str:
    """This command, from any folder, and without the flag that would start it afresh."""
    arguments = [argument for argument in sys.argv[1:] if argument != "--overwrite"]
    return f"cd {shlex.quote(str(Path.cwd()))} && {shlex.join(['sweep', *arguments])}"


@contextmanager
def driving(on_start: Callable[[str], None] | None = None) -> Iterator[TerminalObserver]:
    """SIGTERM, which batch systems send, stops a run as tidily as Ctrl-C."""
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    # Dask logs a traceback for each lost connection; the driver says what that means instead.
    logging.disable(logging.CRITICAL)
    try:
        with closing(TerminalObserver(on_start)) as observer:
            yield observer
    except KeyboardInterrupt:
        say(f"Interrupted. What is done is kept; to resume:\n  {resume_command()}")
        raise typer.Exit(130) from None
    finally:
        signal.signal(signal.SIGTERM, previous)
