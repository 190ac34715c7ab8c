"""Creating, emptying and finishing a store. Each step can be cut off and simply done again."""

import shlex
from dataclasses import replace

from sweep.core.model import RUN_OPTIONS
from sweep.core.spec import Spec
from sweep.errors import DamagedStoreError, InputError
from sweep.store.backends.backend import Backend
from sweep.store.bookkeeping.attempts import attempt_key, attempt_numbers
from sweep.store.bookkeeping.identity import differences
from sweep.store.bookkeeping.lease import Lease
from sweep.store.bookkeeping.ledger import LEDGER_FOLDER
from sweep.store.bookkeeping.record import RECORD_KEYS, Record, read_record, timestamp, write_record
from sweep.store.metadata import array_names, write_metadata
from sweep.store.reader import find_record, is_sweep_store

# What a file system or a file manager leaves in a folder that its owner takes for empty.
_LITTER = {"lost+found", ".DS_Store", "Thumbs.db", "desktop.ini"}


def refuse_foreign(backend: Backend) -> None:
    other = next((name for name in backend.top_level() if name not in _LITTER), None)
    if other is not None and not is_sweep_store(backend):
        raise InputError(
            f"{backend.location} is not a sweep store, and is not an empty folder (there is "
            f"{other!r}). It is left alone, even with --overwrite: choose another store."
        )


def matching_record(backend: Backend, spec: Spec) -> Record | None:
    """The store's record, with all of `spec` that determines no value; None if there is none yet.

    That includes the live solver. The source digest stays the stored one.
    """
    record = find_record(backend)
    if record is None:
        return None
    if found := differences(record, spec):
        raise InputError(
            f"{backend.location} holds a different sweep:\n"
            + "".join(f"  {difference}\n" for difference in found)
            + "The store is untouched. To keep the points that both sweeps share, use "
            f"--store NEW --reuse {shlex.quote(backend.location)}. Or choose another with --store, "
            "or replace it with --overwrite."
        )
    stored = record.spec
    run_options = {name: spec.options[name] for name in RUN_OPTIONS if name in spec.options}
    current = replace(
        stored,
        name=spec.name,
        dimensions=spec.dimensions,
        model=replace(spec.model, source_digest=stored.model.source_digest),
        options={**stored.options, **run_options},
        sample=spec.sample,
    )
    return replace(record, spec=current)


def save(lease: Lease, record: Record) -> None:
    """Make the record, the Zarr metadata and the coordinates agree with `record`."""
    lease.check()
    for name in _stored_arrays(lease.backend) - array_names(record.spec):
        lease.backend.delete(name)  # a label that the case list no longer has
    write_record(lease.backend, record)
    write_metadata(lease.backend, record)


def finish(lease: Lease, record: Record) -> None:
    save(lease, replace(record, finished=record.finished or timestamp()))


def empty(lease: Lease) -> None:
    """Delete the sweep, and nothing that a user has put beside it.

    The ledger goes first, so that no deleted chunk counts as done, and the record last, so that
    no chunk is left without it.
    """
    backend = lease.backend
    arrays = _stored_arrays(backend) & set(backend.top_level())
    earlier = [attempt_key(n) for n in attempt_numbers(backend) if n < lease.attempt.number]
    for prefix in (LEDGER_FOLDER, "zarr.json", *arrays, *reversed(RECORD_KEYS), *earlier):
        lease.check()
        backend.delete(prefix)


def _stored_arrays(backend: Backend) -> set[str]:
    try:
        record = read_record(backend)
    except DamagedStoreError:
        return set()
    return array_names(record.spec) if record else set()
