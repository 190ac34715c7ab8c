"""What runs on a worker: compute a block, write it, and return only a receipt."""

import time
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, ExitStack
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from sweep.campaign.values import mesh_values
from sweep.core.spec import Spec
from sweep.errors import ClusterError, LockedError
from sweep.models.propagation.options import SOLVER_VERSION
from sweep.store.backends.backend import Write
from sweep.store.backends.location import open_backend
from sweep.store.bookkeeping.attempts import LEASE_SECONDS, latest_attempt
from sweep.store.bookkeeping.ledger import Receipt
from sweep.store.bookkeeping.record import FORMAT_VERSION, read_record
from sweep.store.codec import BlockEncoder
from sweep.store.layout import Layout


@dataclass(frozen=True)
class Assignment:
    """All that a task is told. The worker reads the rest from the store that it will write to."""

    location: str
    token: str
    solver_version: int
    format_version: int
    function: bytes = b""  # a user's function, pickled: it never comes from the store


def check_worker(assignment: Assignment) -> None:
    """Raise `ClusterError` unless this worker may compute for the assignment."""
    _workplace(assignment)


def compute_block(block: int, assignment: Assignment) -> tuple[Receipt, str]:
    """Returns the worker's address too, for the throughput of each."""
    from distributed import get_worker

    workplace = _workplace(assignment)
    workplace.check_driver()
    spec, layout = workplace.spec, workplace.layout
    name = layout.block_name(block)
    receipt = write_block(
        spec, layout, block, lambda variable: workplace.backend.writer(f"{variable}/{name}")
    )
    return receipt, get_worker().address


def write_block(
    spec: Spec, layout: Layout, block: int, writer: Callable[[str], AbstractContextManager[Write]]
) -> Receipt:
    underflows = 0
    with ExitStack() as files:
        encoders = {
            variable: BlockEncoder(files.enter_context(writer(variable)), spec.output, layout)
            for variable in spec.output.variables
        }
        for slot, chunk in layout.chunks_in(block):
            underflows += _write_chunk(spec, layout.chunk_region(chunk), slot, encoders)
        fingerprints = [encoder.finish() for encoder in encoders.values()]
    return Receipt(block, fingerprints, underflows)


def _write_chunk(
    spec: Spec, region: tuple[slice, ...], slot: int, encoders: Mapping[str, BlockEncoder]
) -> int:
    """Returns how many amplitudes are too small for the store's number type."""
    values = mesh_values(spec, spec.mesh(region))
    smallest = float(np.finfo(spec.output.dtype).tiny)
    underflows = 0
    for variable, encoder in encoders.items():
        if variable.endswith("amplitude"):
            underflows += int(np.count_nonzero(values[variable] < smallest))
        with np.errstate(under="ignore"):
            encoder.add(slot, values[variable])
    return underflows


class _Workplace:
    """A worker's view of the store during one attempt."""

    def __init__(self, assignment: Assignment) -> None:
        for what, mine, drivers in (
            ("solver", SOLVER_VERSION, assignment.solver_version),
            ("store format", FORMAT_VERSION, assignment.format_version),
        ):
            if mine != drivers:
                raise ClusterError(
                    f"It has {what} version {mine}, and the driver has {drivers}. "
                    "Install the same release of cutback-sweep on both."
                )
        self._token = assignment.token
        self.backend = open_backend(assignment.location).for_attempt(assignment.token)
        record = read_record(self.backend, labels=False) if self._driver_holds_store() else None
        if record is None:
            raise ClusterError(
                f"It does not see the driver's store at {assignment.location}. Put the store on a "
                "file system that all hosts mount at that path, or in object storage."
            )
        self.spec, self.layout = record.spec, record.layout
        self._checked = time.monotonic()

    def check_driver(self) -> None:
        if time.monotonic() - self._checked > LEASE_SECONDS / 2:
            if not self._driver_holds_store():
                raise LockedError("The driver of this task no longer holds the store.")
            self._checked = time.monotonic()

    def _driver_holds_store(self) -> bool:
        attempt = latest_attempt(self.backend)
        return attempt is not None and attempt.token == self._token and attempt.outcome is None


_workplace = lru_cache(maxsize=4)(_Workplace)
