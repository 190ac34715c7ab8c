"""Run or resume a sweep: decide what is left, hold the store, and see the work through."""

import time
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

from sweep.campaign.clusters.connection import Cluster
from sweep.campaign.planning.chunking import plan_layout
from sweep.campaign.planning.disk_space import require_space
from sweep.campaign.progress import Observer
from sweep.campaign.task import Assignment
from sweep.core.formatting import counted
from sweep.core.spec import Spec
from sweep.errors import SweepError
from sweep.models.propagation.options import SOLVER_VERSION
from sweep.store import lifecycle
from sweep.store.audit import audit
from sweep.store.backends.backend import Backend
from sweep.store.backends.location import Location, open_backend
from sweep.store.bookkeeping.attempts import latest_attempt
from sweep.store.bookkeeping.lease import Lease, hold
from sweep.store.bookkeeping.ledger import DONE, FAILED
from sweep.store.bookkeeping.record import FORMAT_VERSION, Record, damaged_record_copies
from sweep.store.metadata import damaged_metadata
from sweep.store.reader import Store
from sweep.store.status import failure, underflow_message

# Measures a table whose chunks are all done; raises if it misses its tolerance.
TableCheck = Callable[[Store], Mapping[str, Any]]


@dataclass(frozen=True)
class Summary:
    """Its fields are the keys of `sweep run --json`."""

    store: str
    points: int
    chunks_total: int
    chunks_computed: int
    chunks_skipped: int
    bytes: int
    seconds: float
    warning: str


def run_sweep(
    spec: Spec,
    location: Location,
    cluster: Cluster,
    observer: Observer,
    *,
    command: str = "",
    overwrite: bool = False,
    check_space: bool = True,
    table_check: TableCheck | None = None,
) -> Summary:
    """`command` is what resumes the run; `sweep status` and the dashboard show it."""
    started = time.monotonic()
    backend = open_backend(location)
    lifecycle.refuse_foreign(backend)
    # All that can refuse the run comes before the lock, so that a refusal writes nothing.
    record = None if overwrite else lifecycle.matching_record(backend, spec)
    existing = Store(backend, record) if record else None
    if existing and _is_whole(existing) and (existing.record.table_check or not table_check):
        return _summary(existing, 0, started)
    layout = record.layout if record else plan_layout(spec)
    if check_space:
        require_space(backend, record.spec if record else spec, layout)

    with hold(backend, command, observer.notice) as lease:
        if overwrite:
            lifecycle.empty(lease)
        record = lifecycle.matching_record(backend, spec) or Record(spec, plan_layout(spec))
        if replace(spec.output, variables=record.spec.output.variables) != record.spec.output:
            observer.notice("The store keeps the chunks and the compression that it began with.")
        store = Store(lease.backend, record)
        flawed = audit(store)
        if flawed:
            observer.notice(f"{counted(len(flawed), 'chunk')} went missing or changed size.")
        computed = complete(store, lease, flawed, cluster, observer, table_check)
    return _summary(store, computed, started)


def complete(
    store: Store,
    lease: Lease,
    redo: Collection[int],
    cluster: Cluster,
    observer: Observer,
    table_check: TableCheck | None = None,
) -> int:
    """Compute the blocks in `redo` and all that are not done; return the number of chunks."""
    ledger, record = store.ledger, store.record
    for block in redo:
        ledger.mark_pending(block)
    lifecycle.save(lease, record)
    ledger.commit()
    computed = 0
    if tasks := int((ledger.states != DONE).sum()):
        with cluster.connect(tasks) as connection:
            # Not before: local workers start while this process imports Dask.
            from sweep.campaign.dispatch.dispatcher import Dispatcher

            observer.started(store.location)
            assignment = Assignment(
                store.location, lease.attempt.token, SOLVER_VERSION, FORMAT_VERSION
            )
            computed = Dispatcher(
                store, lease, connection, observer, cluster.stall_seconds, assignment, 2e-8
            ).run()
    if not ledger.is_complete:
        raise _failures(store)
    if table_check and not record.table_check:
        record = replace(record, table_check=table_check(store))
    lifecycle.finish(lease, record)
    return computed


def _is_whole(store: Store) -> bool:
    return (
        store.record.finished is not None
        and store.ledger.is_complete
        and _was_left_tidy(store.backend)
        and not audit(store)
        and not damaged_metadata(store.backend, store.record)  # also finds a new name or label
    )


def _was_left_tidy(backend: Backend) -> bool:
    attempt = latest_attempt(backend)
    return (
        attempt is not None
        and attempt.outcome == "complete"
        and not backend.has_unfinished_writes()
        and not damaged_record_copies(backend)
    )


def _failures(store: Store) -> SweepError:
    lines = [
        f"{store.ledger.chunks(FAILED):,} of {store.layout.chunk_count:,} chunks failed; "
        "the rest are done. Mend the cause and run the same command again."
    ]
    for block in sorted(store.ledger.errors)[:3]:
        found = failure(store, block)
        lines.append(f"  {found.chunk}: {found.error}")
    return SweepError("\n".join(lines))


def _summary(store: Store, computed: int, started: float) -> Summary:
    return Summary(
        store.location,
        store.spec.points,
        store.layout.chunk_count,
        computed,
        store.layout.chunk_count - computed,
        int(store.ledger.sizes.sum()),
        time.monotonic() - started,
        underflow_message(store),
    )
