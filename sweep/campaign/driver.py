"""Run or resume a sweep: decide what is left, hold the store, and see the work through."""

import math
import pickle
import threading
import time
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sweep.campaign.clusters.connection import Cluster
from sweep.campaign.clusters.dask_import import import_dask
from sweep.campaign.edits import is_edited, record_with_edits
from sweep.campaign.planning.chunking import expected_cost, plan_layout
from sweep.campaign.planning.disk_space import require_space
from sweep.campaign.planning.timing import time_function
from sweep.campaign.progress import Observer
from sweep.campaign.reuse import OlderStore, open_older_stores
from sweep.campaign.task import Assignment
from sweep.core.formatting import counted
from sweep.core.solver import Limits
from sweep.core.spec import Spec
from sweep.errors import SweepError
from sweep.store import lifecycle
from sweep.store.audit import audit, damaged_contents
from sweep.store.backends.backend import Backend
from sweep.store.backends.location import Location, open_backend
from sweep.store.bookkeeping.attempts import latest_attempt
from sweep.store.bookkeeping.lease import Lease, hold
from sweep.store.bookkeeping.ledger import DONE, FAILED
from sweep.store.bookkeeping.record import Record, damaged_record_copies, timestamp
from sweep.store.layout import Layout
from sweep.store.reader import Store
from sweep.store.recovery import recover
from sweep.store.status import failure, result_warning

# Measures a table whose chunks are all done; raises if it misses its tolerance.
TableCheck = Callable[[Store], Mapping[str, Any]]

# A small sweep does well with a chunk for each point. A large one needs the true cost, which a
# first call that compiles would hide.
_UNTIMED_POINTS = 32
_SMALL_SWEEP_POINTS = 10_000
_TIMING_SECONDS = {"small": 1.0, "large": 60.0}
_GUESSED_CHUNK_SECONDS = 1.0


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
    points_reused: int
    points_failed: int


def run_sweep(
    spec: Spec,
    location: Location,
    cluster: Cluster,
    observer: Observer,
    *,
    command: str = "",
    overwrite: bool = False,
    check_space: bool = True,
    reuse: Sequence[Location] = (),
    allow_edited_source: bool = False,
    retry_failed: bool = False,
    table_check: TableCheck | None = None,
) -> Summary:
    """`command` is what resumes the run; `sweep status` and the dashboard show it."""
    started = time.monotonic()
    backend = open_backend(location)
    lifecycle.refuse_foreign(backend, spec)
    # All that can refuse the run comes before the lock, so that a refusal writes nothing.
    record = None if overwrite else lifecycle.matching_record(backend, spec)
    retry_failed |= spec.options.get("on_error") == "fail"
    if record:
        existing = Store(backend, record)
        record_with_edits(existing, spec.model, allow_edited_source)
        has_work = (
            is_edited(record.spec.model, spec.model)
            or (retry_failed and existing.ledger.failed_points.any())
            or (table_check and not record.table_check)
        )
        if not has_work and _is_whole(existing):
            return _summary(existing, 0, started)
    older_stores = open_older_stores(reuse, spec, backend.location, allow_edited_source)
    layout, cost = (record.layout, None) if record else _plan(spec, older_stores)
    if check_space:
        require_space(backend, record.spec if record else spec, layout)

    with hold(backend, command, observer.notice) as lease:
        if overwrite:
            lifecycle.empty(lease)
        record = lifecycle.matching_record(backend, spec) or Record(spec, layout)
        if replace(spec.output, variables=record.spec.output.variables) != record.spec.output:
            observer.notice("The store keeps the chunks and the compression that it began with.")
        store = Store(lease.backend, record)
        retry_failed |= is_edited(record.spec.model, spec.model)
        record = _with_reuse(
            record_with_edits(store, spec.model, allow_edited_source), older_stores
        )
        if record is not store.record:
            store = Store(lease.backend, record)
        flawed = audit(store)
        if flawed:
            observer.notice(f"{counted(len(flawed), 'chunk')} went missing or changed size.")
        redo = {*flawed, *(_mark_failed_points(store) if retry_failed else ())}
        computed = complete(store, lease, redo, cluster, observer, table_check, older_stores, cost)
    return _summary(store, computed, started)


def complete(
    store: Store,
    lease: Lease,
    redo: Collection[int],
    cluster: Cluster,
    observer: Observer,
    table_check: TableCheck | None = None,
    older_stores: Sequence[OlderStore] = (),
    seconds_per_point: float | None = None,
) -> int:
    """Compute the blocks in `redo` and all that are not done; return the number of chunks."""
    ledger, record, spec = store.ledger, store.record, store.spec
    for block in recover(store, lease, redo):
        ledger.mark_pending(block)
    lifecycle.save(lease, record)
    ledger.commit()
    computed = 0
    if (undone := ledger.states != DONE).any():
        solver, chunk_shape = spec.require_solver(), store.layout.chunk_shape
        assignment = Assignment(
            store.location,
            lease.attempt.token,
            function=pickle.dumps(solver) if spec.model.origin == "function" else b"",
            older_stores=tuple((o.store.location, o.store.record.store_id) for o in older_stores),
            retried_blocks=frozenset(np.flatnonzero(undone & (ledger.failed_points > 0)).tolist()),
        )
        cost = (
            seconds_per_point
            or expected_cost(spec, chunk_shape)
            or _GUESSED_CHUNK_SECONDS / math.prod(chunk_shape)
        )
        with cluster.connect(int(undone.sum())) as connection:
            # Not before: local workers start while this process imports Dask.
            from sweep.campaign.dispatch.dispatcher import Dispatcher

            observer.started(store.location)
            computed = Dispatcher(
                store, lease, connection, observer, cluster.stall_seconds, assignment, cost
            ).run()
    if not ledger.is_complete:
        raise _failures(store)
    if table_check and not record.table_check:
        record = replace(record, table_check=table_check(store))
    lifecycle.finish(lease, record)
    return computed


def _plan(spec: Spec, older_stores: Sequence[OlderStore]) -> tuple[Layout, float | None]:
    """A new store's layout, and the seconds for a point if they had to be measured."""
    if spec.model.origin != "function":
        return plan_layout(spec), None
    solver, cost = spec.require_solver(), _GUESSED_CHUNK_SECONDS
    # The function runs in another process, so this one is free to import Dask meanwhile.
    importing = threading.Thread(target=_import_dask, name="import-dask")
    importing.start()
    try:
        solver.prepare(Limits())
        if spec.points > _UNTIMED_POINTS:
            patience = _TIMING_SECONDS["small" if spec.points <= _SMALL_SWEEP_POINTS else "large"]
            timing = time_function(spec, patience, older_stores)
            cost = timing.seconds_per_point
            if older_stores and not timing.points:  # nearly all is held
                cost = _GUESSED_CHUNK_SECONDS / math.prod(older_stores[0].store.layout.chunk_shape)
    finally:
        solver.release()
        importing.join()
    return plan_layout(spec, cost), cost


def _import_dask() -> None:
    with suppress(Exception):  # the cluster will try again, and report it
        import_dask()


def _with_reuse(record: Record, older_stores: Sequence[OlderStore]) -> Record:
    known = {event.get("store_id") for event in record.history}
    events = [
        {
            "event": "reuse",
            "time": timestamp(),
            "store": older.store.location,
            "store_id": older.store.record.store_id,
            "edited_source": is_edited(older.store.spec.model, record.spec.model),
        }
        for older in older_stores
        if older.store.record.store_id not in known
    ]
    return replace(record, history=(*record.history, *events)) if events else record


def _mark_failed_points(store: Store) -> set[int]:
    """Workers will keep these blocks' other values, so those that are damaged are returned."""
    ledger = store.ledger
    blocks = np.flatnonzero((ledger.states == DONE) & (ledger.failed_points > 0)).tolist()
    damaged = {damage.block for damage in damaged_contents(store, blocks)}
    for block in set(blocks) - damaged:
        ledger.mark_for_retry(block)
    return damaged


def _is_whole(store: Store) -> bool:
    return (
        store.record.finished is not None
        and store.ledger.is_complete
        and _was_closed_cleanly(store.backend)
        and not audit(store)
        and lifecycle.is_saved(store.backend, store.record)  # also finds a new name or label
    )


def _was_closed_cleanly(backend: Backend) -> bool:
    attempt = latest_attempt(backend)
    return (
        attempt is not None
        and attempt.outcome == "complete"
        and not backend.has_unfinished_writes()
        and not damaged_record_copies(backend)
    )


def _failures(store: Store) -> SweepError:
    is_function = store.spec.model.origin == "function"
    remedy = (
        "After fixing the function, run the same command with --allow-edited-source. Or set "
        'on_error = "nan" in [solver], to lose only the points that fail.'
        if is_function
        else "Fix the cause and run the same command again."
    )
    lines = [
        f"{store.ledger.chunks(FAILED):,} of {store.layout.chunk_count:,} chunks failed; "
        f"the rest are done. {remedy}"
    ]
    failed = (
        block for block in sorted(store.ledger.errors) if store.ledger.states[block] == FAILED
    )
    for block, _ in zip(failed, range(1 if is_function else 3), strict=False):
        found = failure(store, block)
        lines.append(f"  {found.chunk}: {found.error}".replace("\n", "\n  "))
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
        result_warning(store),
        store.ledger.points_reused,
        int(store.ledger.failed_points.sum()),
    )
