"""`sweep status`."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import TYPE_CHECKING

from sweep.cli import options
from sweep.cli.console import show_fields, show_json

if TYPE_CHECKING:
    from sweep.store.status import Status


def status(store: options.StoreArgument, as_json: options.JsonOption = False) -> None:
    """Show how far a sweep is, during a run or after it."""
    from sweep.store.status import read_status

    found = read_status(store)
    if as_json:
        show_json(asdict(found))
    else:
        show_fields((name, value) for name, value in _fields(found) if value)


def _fields(found: "Status") -> Iterator[tuple[str, str | None]]:
    from sweep.core.formatting import byte_size, duration, rate

    yield "store", found.store
    yield "name", found.name
    yield "model", found.model
    yield "state", found.state
    if found.chunks_total:
        failed = f", {found.chunks_failed:,} failed" if found.chunks_failed else ""
        percent = 100 * found.chunks_done // found.chunks_total
        yield "chunks", f"{found.chunks_done:,} of {found.chunks_total:,} done ({percent}%){failed}"
        yield "written", f"{byte_size(found.bytes_written)} of {byte_size(found.bytes_expected)}"
    if found.points_failed:
        yield "failed points", f"{found.points_failed:,} of {found.points_total:,}, which are NaN"
    if found.points_per_second:
        yield "rate", rate(found.points_per_second)
    if found.seconds_left:
        once_resumed = "" if found.state == "running" else ", once resumed"
        yield "time left", duration(found.seconds_left) + once_resumed
    if found.state == "running":
        yield "workers", str(found.workers)
    yield "driver" if found.state == "running" else "last driver", found.driver
    yield "note", found.message.partition("\n")[0]
    seen = set()
    for failure in found.failures:
        ranges = ", ".join(f"{axis} {values}" for axis, values in failure.ranges.items())
        yield "failed", f"{failure.chunk} ({ranges})"
        first, _, traceback = failure.error.partition("\n")
        lines = traceback.splitlines()
        yield from (("", line) for line in [first, *(lines[-1:] if traceback in seen else lines)])
        seen.add(traceback)
    yield "to resume", found.resume_command
