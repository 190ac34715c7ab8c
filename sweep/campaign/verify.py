"""The full check of a store, and its repair from the store's own record."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace

import numpy as np

from sweep.campaign.clusters.connection import Cluster
from sweep.campaign.driver import complete
from sweep.campaign.progress import Observer
from sweep.campaign.spot_check import recompute_sample
from sweep.errors import DamagedStoreError, InputError, LockedError
from sweep.models.propagation.options import SOLVER_VERSION
from sweep.store.audit import audit
from sweep.store.backends.location import Location
from sweep.store.bookkeeping.lease import hold
from sweep.store.bookkeeping.ledger import DONE
from sweep.store.bookkeeping.record import damaged_record_copies
from sweep.store.metadata import damaged_metadata
from sweep.store.reader import Store

_READERS = 4
_BATCH_BLOCKS = 256
_LISTED_PROBLEMS = 20


@dataclass(frozen=True)
class Report:
    """Its fields are the keys of `sweep verify --json`. It counts chunks, as first found."""

    store: str
    ok: bool
    chunks_total: int
    missing: int
    damaged: int
    repaired: int
    points_recomputed: int
    problems: list[str]  # the first twenty


@dataclass
class _Findings:
    blocks: set[int] = field(default_factory=set)  # counted as done, and not whole
    missing: int = 0
    damaged: int = 0
    problems: list[str] = field(default_factory=list)

    def add(self, block: int, problem: str, *, missing: int = 0, damaged: int = 0) -> None:
        self.blocks.add(block)
        self.missing += missing
        self.damaged += damaged
        if len(self.problems) < _LISTED_PROBLEMS:
            self.problems.append(problem)


def verify_store(location: Location, observer: Observer) -> Report:
    return _examine(Store.open(location), observer)[0]


def repair_store(location: Location, cluster: Cluster, observer: Observer, command: str) -> Report:
    examined = Store.open(location)
    report, blocks = _examine(examined, observer)
    if report.ok:
        return report
    if (report.missing or report.damaged) and examined.record.solver_version != SOLVER_VERSION:
        raise InputError(
            f"{examined.location} was computed by solver version {examined.record.solver_version}, "
            f"and this is version {SOLVER_VERSION}. Repair it with cutback-sweep "
            f"{examined.record.package_version}, or compute it anew with --overwrite."
        )
    with hold(examined.backend, command, observer.notice) as lease:
        record = Store.open(location).record
        if record.store_id != examined.record.store_id:
            raise LockedError(f"{examined.location} was replaced meanwhile. Verify it again.")
        repaired = complete(Store(lease.backend, record), lease, blocks, cluster, observer)
    after = verify_store(location, observer)
    problems = report.problems if after.ok else after.problems
    return replace(report, ok=after.ok, repaired=repaired, problems=problems)


def _examine(store: Store, observer: Observer) -> tuple[Report, set[int]]:
    metadata = damaged_metadata(store.backend, store.record)
    files = [*metadata, *damaged_record_copies(store.backend), *sorted(store.ledger.damaged_pages)]
    found = _Findings(problems=[f"{key} is missing or damaged" for key in files])
    if undone := store.layout.chunk_count - store.ledger.chunks(DONE):
        found.missing = undone
        found.problems.append(f"{undone:,} of the chunks are not computed yet")
    elif not store.record.finished:
        found.problems.append("the run was stopped just before its end")

    for block, flaw in audit(store).items():
        chunks = int(store.layout.block_chunks[block])
        if flaw.is_missing:
            found.add(block, f"{flaw.key} is missing", missing=chunks)
        else:
            found.add(block, f"{flaw.key} has the wrong size", damaged=chunks)
    _check_contents(store, found)

    points = 0
    if store.record.solver_version != SOLVER_VERSION:
        observer.notice("The store is from another solver version, so no point is recomputed.")
    elif not metadata:
        points, mismatches = recompute_sample(store, _unblemished(store, found))
        for block, problem in mismatches:
            found.add(block, problem, damaged=1)
    report = Report(
        store.location,
        not found.problems,
        store.layout.chunk_count,
        found.missing,
        found.damaged,
        0,
        points,
        found.problems[:_LISTED_PROBLEMS],
    )
    return report, found.blocks


def _unblemished(store: Store, found: _Findings) -> list[int]:
    done = np.flatnonzero(store.ledger.states == DONE).tolist()
    return [block for block in done if block not in found.blocks]


def _check_contents(store: Store, found: _Findings) -> None:
    def damage(block: int) -> dict[int, str]:
        variables: dict[int, str] = {}
        for variable in store.spec.output.variables:
            for slot, _ in store.layout.chunks_in(block):
                try:
                    store.payload(variable, block, slot)
                except DamagedStoreError:
                    variables[slot] = variable
        return variables

    blocks = _unblemished(store, found)
    pool = ThreadPoolExecutor(_READERS)
    try:
        for start in range(0, len(blocks), _BATCH_BLOCKS):
            batch = blocks[start : start + _BATCH_BLOCKS]
            for block, slots in zip(batch, pool.map(damage, batch), strict=True):
                if slots:
                    key = f"{next(iter(slots.values()))}/{store.layout.block_name(block)}"
                    found.add(block, f"{key} is not what was written", damaged=len(slots))
    finally:
        pool.shutdown(cancel_futures=True)
