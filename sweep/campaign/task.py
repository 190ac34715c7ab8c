"""What runs on a worker: compute a block, write it, and return only a receipt."""

import pickle
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack
from dataclasses import dataclass, field, replace

import numpy as np

from sweep.campaign.chunk import ChunkMaker
from sweep.campaign.reuse import OlderStore
from sweep.core.arrays import FloatArray
from sweep.core.solver import Limits
from sweep.core.spec import Spec
from sweep.errors import ClusterError, LockedError, SweepError
from sweep.store.backends.backend import Write
from sweep.store.backends.location import open_backend
from sweep.store.bookkeeping.attempts import LEASE_SECONDS, latest_attempt
from sweep.store.bookkeeping.ledger import Receipt
from sweep.store.bookkeeping.record import FORMAT_VERSION, read_record
from sweep.store.codec import BlockEncoder
from sweep.store.layout import Layout
from sweep.store.reader import Store

_KEPT_ATTEMPTS = 4


@dataclass(frozen=True)
class Assignment:
    """All that a task is told. The worker reads the rest from the store that it will write to."""

    location: str
    token: str
    format_version: int = FORMAT_VERSION
    function: bytes = field(default=b"", repr=False)  # a user's: it never comes from the store
    older_stores: tuple[tuple[str, str], ...] = ()  # to reuse: the location and the id of each
    retried_blocks: frozenset[int] = frozenset()  # whose stored values stand, except for NaN


def check_worker(assignment: Assignment) -> None:
    """Raise `ClusterError` unless this worker may compute for the assignment."""
    context = _context(assignment)
    try:
        context.spec.require_solver().prepare(context.limits)
    except SweepError as error:
        raise ClusterError(str(error)) from None


def compute_block(block: int, assignment: Assignment) -> tuple[Receipt, str]:
    """Returns the worker's address too, for the throughput of each."""
    from distributed import get_worker

    worker, context = get_worker(), _context(assignment)
    context.check_driver()
    name = context.layout.block_name(block)
    maker = ChunkMaker(
        context.spec,
        context.limits._replace(memory_bytes=worker.memory_manager.memory_limit),
        context.older_stores,
        context.own_store if block in assignment.retried_blocks else None,
    )
    receipt = write_block(
        context.spec,
        context.layout,
        block,
        lambda variable: context.backend.writer(f"{variable}/{name}"),
        maker,
    )
    return receipt, worker.address


def write_block(
    spec: Spec,
    layout: Layout,
    block: int,
    writer: Callable[[str], AbstractContextManager[Write]],
    maker: ChunkMaker | None = None,
) -> Receipt:
    maker = maker or ChunkMaker(spec)
    underflows = 0
    with ExitStack() as files:
        encoders: dict[str, BlockEncoder] = {}
        for slot, chunk in layout.chunks_in(block):
            values = maker.values(layout, chunk)
            # Opened only now: an upload must not stand idle while a slow solver works.
            encoders = encoders or {
                variable: BlockEncoder(files.enter_context(writer(variable)), spec.output, layout)
                for variable in spec.output.variables
            }
            underflows += _count_underflows(spec, values)
            with np.errstate(under="ignore", over="ignore"):
                for variable, encoder in encoders.items():
                    encoder.add(slot, values[variable])
        fingerprints = [encoder.finish() for encoder in encoders.values()]
    return Receipt(
        block, fingerprints, underflows, maker.failed_points, maker.error, maker.points_reused
    )


def _count_underflows(spec: Spec, values: dict[str, FloatArray]) -> int:
    """Magnitudes too small for the store's number type, which the model could give in decibels."""
    smallest = float(np.finfo(spec.output.dtype).tiny)
    return sum(
        int(np.count_nonzero(array < smallest))
        for variable, array in values.items()
        if spec.model.in_decibels(variable) and not array.min() >= smallest
    )


class _WorkerContext:
    """A worker's view of the store during one attempt."""

    def __init__(self, assignment: Assignment) -> None:
        if assignment.format_version != FORMAT_VERSION:
            raise ClusterError(
                f"It has store format version {FORMAT_VERSION}, and the driver has "
                f"{assignment.format_version}. Install the same release of cutback-sweep on both."
            )
        self._token = assignment.token
        self.backend = open_backend(assignment.location).for_attempt(assignment.token)
        record = read_record(self.backend, labels=False) if self._driver_holds_store() else None
        if record is None:
            raise ClusterError(_unseen("the driver's store", assignment.location))
        spec, self.layout = record.spec, record.layout
        if assignment.function:
            spec = replace(
                spec, model=replace(spec.model, solver=pickle.loads(assignment.function))
            )
        elif spec.model.solver is None:
            raise ClusterError(
                f"It lacks solver version {spec.model.version} of the model {spec.model.name}, "
                "which the driver has. Install the same release of cutback-sweep on both."
            )
        self.spec = spec
        self.limits = Limits(interrupt=self.check_driver)
        self.older_stores = [_older_store(*each, spec) for each in assignment.older_stores]
        self.own_store = Store(self.backend, record) if assignment.retried_blocks else None
        self._checked = time.monotonic()

    def check_driver(self) -> None:
        if time.monotonic() - self._checked > LEASE_SECONDS / 2:
            self._checked = time.monotonic()
            try:
                is_held = self._driver_holds_store()
            except SweepError:  # an outage of the storage must not cost a long call
                return
            if not is_held:
                self._checked = -float("inf")
                raise LockedError("The driver of this task no longer holds the store.")

    def _driver_holds_store(self) -> bool:
        attempt = latest_attempt(self.backend)
        return attempt is not None and attempt.token == self._token and attempt.outcome is None


def _older_store(location: str, store_id: str, spec: Spec) -> OlderStore:
    try:
        store = Store.open(location)
    except SweepError:
        store = None
    if store is None or store.record.store_id != store_id:
        raise ClusterError(_unseen("the store to reuse", location))
    return OlderStore(store, spec)


def _unseen(what: str, location: str) -> str:
    return (
        f"It does not see {what} at {location}. Put the store on a file system that all hosts "
        "mount at that path, or in object storage."
    )


_lock = threading.Lock()
_contexts: dict[str, _WorkerContext] = {}


def _context(assignment: Assignment) -> _WorkerContext:
    """One for all the worker's threads, since it holds the axes."""
    if context := _contexts.get(assignment.token):
        return context
    with _lock:
        if assignment.token not in _contexts:
            _contexts[assignment.token] = _WorkerContext(assignment)
            if len(_contexts) > _KEPT_ATTEMPTS:
                del _contexts[next(iter(_contexts))]
        return _contexts[assignment.token]
