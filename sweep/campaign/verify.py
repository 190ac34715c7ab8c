"""The full check of a store, and its repair from the store's own record."""

from dataclasses import dataclass, field, replace

import numpy as np

from sweep.campaign.clusters.connection import Cluster
from sweep.campaign.driver import complete
from sweep.campaign.edits import EDITED_SOURCE, is_edited, record_with_edits, spec_with_model
from sweep.campaign.progress import Observer
from sweep.campaign.spot_check import spot_check
from sweep.core.model import Model
from sweep.core.spec import Spec
from sweep.errors import LockedError
from sweep.store.audit import audit, damaged_contents
from sweep.store.backends.location import Location
from sweep.store.bookkeeping.lease import hold
from sweep.store.bookkeeping.ledger import DONE
from sweep.store.bookkeeping.record import damaged_record_copies
from sweep.store.metadata import damaged_metadata
from sweep.store.reader import Store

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


def verify_store(
    location: Location,
    observer: Observer,
    model: Model | None = None,
    allow_edited_source: bool = False,
) -> Report:
    store = Store.open(location)
    return _examine(store, model, allow_edited_source, observer)[0]


def repair_store(
    location: Location,
    cluster: Cluster,
    observer: Observer,
    command: str,
    model: Model | None = None,
    allow_edited_source: bool = False,
) -> Report:
    examined = Store.open(location)
    report, blocks = _examine(examined, model, allow_edited_source, observer)
    if report.ok:
        return report
    spec = spec_with_model(examined, model, allow_edited_source) if model else examined.spec
    if not examined.ledger.is_complete:
        spec.require_solver()
    with hold(examined.backend, command, observer.notice) as lease:
        record = Store.open(location).record
        if record.store_id != examined.record.store_id:
            raise LockedError(f"{examined.location} was replaced meanwhile. Verify it again.")
        record = replace(record, spec=spec)
        if model and (report.missing or report.damaged):
            record = record_with_edits(Store(lease.backend, record), model, allow_edited_source)
        repaired = complete(Store(lease.backend, record), lease, blocks, cluster, observer)
    after = verify_store(location, observer, model, allow_edited_source)
    problems = report.problems if after.ok else after.problems
    return replace(report, ok=after.ok, repaired=repaired, problems=problems)


def _examine(
    store: Store, model: Model | None, allow_edited_source: bool, observer: Observer
) -> tuple[Report, set[int]]:
    spec = spec_with_model(store, model, allow_edited_source) if model else store.spec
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
    for damage in damaged_contents(store, _intact_blocks(store, found)):
        found.add(damage.block, damage.problem, damaged=damage.chunks)

    has_edits = (model is not None and is_edited(spec.model, model)) or any(
        event["event"] == EDITED_SOURCE or event.get("edited_source")
        for event in store.record.history
    )
    points = 0 if metadata else _check_sample(store, spec, found, has_edits, observer)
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


def _check_sample(
    store: Store, spec: Spec, found: _Findings, has_edits: bool, observer: Observer
) -> int:
    """Returns the number of points recomputed."""
    if spec.model.solver is None:
        observer.notice(
            f"No point is recomputed, since a store holds no code: "
            f"--model FILE.py:{spec.model.name} adds that check. All else is checked."
            if spec.model.origin == "function"
            else "The store is from another solver version, so no point is recomputed."
        )
        return 0
    checked = spot_check(store, spec, _intact_blocks(store, found))
    if checked.remark:
        observer.notice(checked.remark)
    if has_edits and checked.mismatches:  # its user chose to keep them, so they are no damage
        observer.notice(
            f"Values from before the function was edited differ in {len(checked.mismatches)} of "
            f"the sampled chunks. {checked.mismatches[0][1]}"
        )
    else:
        for block, problem in checked.mismatches:
            found.add(block, problem, damaged=1)
    return checked.points


def _intact_blocks(store: Store, found: _Findings) -> list[int]:
    done = np.flatnonzero(store.ledger.states == DONE).tolist()
    return [block for block in done if block not in found.blocks]
