"""How a sweep is doing, from the store alone."""

import shlex
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from sweep.core.formatting import shown_span
from sweep.core.quantities import Axis
from sweep.core.spec import Spec
from sweep.store.audit import audit
from sweep.store.backends.location import Location, open_backend
from sweep.store.bookkeeping.attempts import Attempt, latest_attempt
from sweep.store.bookkeeping.ledger import DONE, FAILED
from sweep.store.codec import CHECKSUM_BYTES, shard_tail_bytes
from sweep.store.layout import Layout
from sweep.store.metadata import damaged_metadata
from sweep.store.reader import Store, find_record, is_sweep_store, no_store
from sweep.store.resume_command import command_for

State = Literal["running", "interrupted", "failed", "complete"]

_LISTED_FAILURES = 20
_LISTED_TEXTS = 3


@dataclass(frozen=True)
class Failure:
    chunk: str
    ranges: dict[str, str]
    error: str


@dataclass(frozen=True)
class Status:
    """Its fields are the keys of `sweep status --json`."""

    store: str
    state: State
    name: str = ""
    chunks_total: int = 0
    chunks_done: int = 0
    chunks_failed: int = 0
    points_total: int = 0
    points_done: int = 0
    bytes_written: int = 0
    bytes_expected: int = 0
    points_per_second: float | None = None  # of the running or the last attempt
    seconds_left: float | None = None  # at that rate
    workers: int = 0
    driver: str | None = None
    message: str = ""
    resume_command: str | None = None
    failures: list[Failure] = field(default_factory=list)  # the first twenty
    points_failed: int = 0  # that are NaN because a user's function failed there
    model: str = ""


def read_status(location: Location) -> Status:
    """Unlike `status_of`, this also notices files that went missing after the driver ended."""
    backend = open_backend(location)
    attempt = latest_attempt(backend)
    record = find_record(backend)
    is_live = attempt is not None and attempt.is_live
    if record is None:
        if not is_sweep_store(backend):
            raise no_store(backend)
        command = attempt.command if attempt and not is_live else ""
        return Status(
            backend.location,
            "running" if is_live else "interrupted",
            message="The store is not yet laid out.",
            resume_command=command_for(command, backend.location) or None,
        )
    store = Store(backend, record)
    if is_live:
        return status_of(store, attempt)
    for block in audit(store):
        store.ledger.mark_pending(block)  # in memory only
    return status_of(store, attempt, has_metadata=not damaged_metadata(backend, record))


def status_of(store: Store, attempt: Attempt | None, *, has_metadata: bool = True) -> Status:
    """Read `attempt` before the ledger, so that a run which ends in between shows as running."""
    ledger, spec = store.ledger, store.spec
    attempt = attempt or Attempt(0, outcome="interrupted")
    state = _state(store, attempt, has_metadata)
    points_done, written = ledger.points_done, int(ledger.sizes.sum())
    expected = raw_bytes(spec, store.layout)
    if spec.output.compression != "none" and points_done:
        expected = written * spec.points // points_done
    rate = attempt.points_per_second
    is_stopped = state in ("interrupted", "failed")
    return Status(
        store.location,
        state,
        name=spec.name,
        chunks_total=store.layout.chunk_count,
        chunks_done=ledger.chunks(DONE),
        chunks_failed=ledger.chunks(FAILED),
        points_total=spec.points,
        points_done=points_done,
        bytes_written=written,
        bytes_expected=expected,
        points_per_second=rate,
        seconds_left=(spec.points - points_done) / rate if rate else None,
        workers=attempt.worker_count if state == "running" else 0,
        driver=attempt.holder if attempt.token else None,
        message=_message(store, attempt, state),
        resume_command=_resume_command(store, attempt) if is_stopped else None,
        failures=[failure(store, block) for block in sorted(ledger.errors)[:_LISTED_FAILURES]],
        points_failed=int(ledger.failed_points.sum()),
        model=spec.model.name,
    )


def failure(store: Store, block: int) -> Failure:
    mesh = store.spec.mesh(store.layout.block_region(block))
    return Failure(
        store.layout.block_name(block),
        {name: _extent(store.spec.model.axes[name], values) for name, values in mesh.items()},
        store.ledger.errors.get(block, "Too many chunks failed to keep this one's error."),
    )


def _extent(axis: Axis, values: NDArray[Any]) -> str:
    if axis.type is not str:
        return shown_span(axis, values.min(), values.max())
    texts = dict.fromkeys(values.flat)
    if len(texts) > _LISTED_TEXTS:
        return f"{len(texts):,} values"
    return " or ".join(f'"{text}"' for text in texts)


def raw_bytes(spec: Spec, layout: Layout) -> int:
    """The size of all the variables, if not compressed."""
    chunk = int(np.prod(layout.chunk_shape)) * np.dtype(spec.output.dtype).itemsize + CHECKSUM_BYTES
    variable = layout.chunk_count * chunk + layout.block_count * shard_tail_bytes(layout)
    return variable * len(spec.output.variables)


def underflow_message(store: Store) -> str:
    if not (count := store.ledger.underflows):
        return ""
    spec = store.spec
    in_full = " and ".join(filter(None, map(spec.model.in_decibels, spec.output.variables)))
    return (
        f"{count:,} values lie below {np.finfo(spec.output.dtype).tiny:.1e}, the range of "
        f"{spec.output.dtype}, and are stored as 0 or with fewer digits. Add {in_full} to "
        "[output] variables to hold them in full."
    )


def result_warning(store: Store) -> str:
    """What to know of a finished store's values; empty if nothing."""
    failed = int(store.ledger.failed_points.sum())
    failures = (
        f"The function failed at {failed:,} of {store.spec.points:,} points, which are NaN. "
        "`sweep status` shows where and why. To compute just those, run again with "
        "--retry-failed, or after fixing the function with --allow-edited-source."
    )
    return " ".join(filter(None, [failures if failed else "", underflow_message(store)]))


def _resume_command(store: Store, attempt: Attempt) -> str:
    if command := command_for(attempt.command, store.location):
        return command
    if store.spec.table and not store.record.table_check:  # a repair would not check it
        return f"sweep table CONFIG --store {shlex.quote(store.location)}"
    return store.repair_command


def _state(store: Store, attempt: Attempt, has_metadata: bool) -> State:
    if attempt.is_live:
        return "running"
    if store.ledger.is_complete and store.record.finished and has_metadata:
        return "complete"
    return "failed" if attempt.outcome == "failed" else "interrupted"


def _message(store: Store, attempt: Attempt, state: State) -> str:
    if state == "complete":
        return result_warning(store)
    if state != "interrupted":
        return attempt.message
    if attempt.outcome == "complete":
        return "Files of the finished store are missing or damaged."
    return "The driver was stopped." if attempt.outcome else "The driver died or was killed."
