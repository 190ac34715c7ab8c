"""Creating, emptying and finishing a store. Each step can be cut off and simply done again."""

import json
import shlex
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from sweep.core.model import RUN_OPTIONS
from sweep.core.spec import Spec
from sweep.errors import DamagedStoreError, InputError
from sweep.store import metadata
from sweep.store.additions import move_aside_others, parsed, set_aside, users_nodes
from sweep.store.attributes import OWN_ATTRIBUTES
from sweep.store.backends.backend import BOOKKEEPING, Backend
from sweep.store.bookkeeping.attempts import attempt_key, attempt_numbers
from sweep.store.bookkeeping.identity import differences, with_stored_labels
from sweep.store.bookkeeping.lease import Lease
from sweep.store.bookkeeping.ledger import LEDGER_FOLDER
from sweep.store.bookkeeping.record import (
    RECORD_KEYS,
    Record,
    is_same_record,
    read_record,
    timestamp,
    write_record,
)
from sweep.store.metadata import ROOT, array_names
from sweep.store.reader import find_record, is_sweep_store

# What a file system or a file manager leaves in a folder that its owner takes for empty.
_LITTER = {"lost+found", ".DS_Store", "Thumbs.db", "desktop.ini"}
# Holds users' attributes from the deletion of one sweep until the next is laid out.
_KEPT_ATTRIBUTES = f"{BOOKKEEPING}/kept-attributes.json"


def refuse_foreign(backend: Backend, spec: Spec | None = None) -> None:
    """Raise if the place is someone else's, or if `spec` needs a name that a user has taken."""
    present = set(backend.top_level()) - _LITTER
    if present and not is_sweep_store(backend):
        raise InputError(
            f"{backend.location} is not a sweep store, and is not an empty folder (there is "
            f"{min(present)!r}). It is left alone, even with --overwrite: choose another store."
        )
    if spec and (wanted := present & array_names(spec)):
        _refuse_taken(backend, wanted - _own_arrays(backend, _readable_record(backend)))


def matching_record(backend: Backend, spec: Spec) -> Record | None:
    """The store's record, with all of `spec` that determines no value; None if there is none yet.

    That includes the live solver. The source digest stays the stored one.
    """
    record = find_record(backend)
    if record is None:
        return None
    stored = record.spec
    spec = with_stored_labels(record, spec)
    if found := differences(record, spec):
        raise InputError(
            f"{backend.location} holds a different sweep:\n"
            + "".join(f"  {difference}\n" for difference in found)
            + "The store is untouched. To keep the points that both sweeps share, use "
            f"--store NEW --reuse {shlex.quote(backend.location)}. Or choose another with --store, "
            "or replace it with --overwrite."
        )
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


def is_saved(backend: Backend, record: Record) -> bool:
    """Whether the store shows `record` in full: its name, its labels and all its attributes."""
    stored = _readable_record(backend)
    return (
        stored is not None
        and is_same_record(stored, record)
        and not metadata.damaged_metadata(backend, record)
        and not metadata.lacks_attributes(backend, record)
    )


def save(lease: Lease, record: Record) -> None:
    """Make the record, the Zarr metadata and the coordinates agree with `record`.

    An array is listed in the record before it is made, and until it is gone. So whatever the record
    does not list is a user's.
    """
    lease.check()
    backend = lease.backend
    previous = _readable_record(backend)
    if previous is None:
        _delete_arrays(lease, None)  # of a sweep that has lost its record
    ours, wanted = _own_arrays(backend, previous), array_names(record.spec)
    _refuse_taken(backend, (wanted - ours) & set(backend.top_level()))
    if previous:
        _set_aside_edits(lease, previous)
        metadata.drop_outdated_attributes(backend, previous, record)
    for name in ours - wanted:
        backend.delete(name)  # a label that the case list no longer has
    write_record(backend, record)
    _rename_clashing_dimensions(lease, record.spec)
    kept = parsed(backend.get(_KEPT_ATTRIBUTES))
    metadata.write_metadata(backend, record, kept or {})
    if kept is not None:
        backend.delete(_KEPT_ATTRIBUTES)


def finish(lease: Lease, record: Record) -> None:
    save(lease, replace(record, finished=record.finished or timestamp()))


def empty(lease: Lease) -> None:
    """Delete the sweep, and nothing that a user has added.

    The ledger goes first, so that no deleted chunk counts as done, and the record last, so that
    no chunk is left without it.
    """
    backend = lease.backend
    record = _readable_record(backend)
    lease.check()
    backend.delete(LEDGER_FOLDER)
    _delete_arrays(lease, record)
    earlier = [attempt_key(n) for n in attempt_numbers(backend) if n < lease.attempt.number]
    for key in (*reversed(RECORD_KEYS), *earlier):
        lease.check()
        backend.delete(key)
    if others := [path for path in users_nodes(backend, ()) if "/" not in path]:
        lease.notify(
            f"What you added to the earlier sweep is kept, and not recomputed: {', '.join(others)}."
        )


def _set_aside_edits(lease: Lease, record: Record) -> None:
    """An array that was appended to, or replaced, may have files that are none of our chunks."""

    def is_block(name: str) -> bool:
        return record.layout.block_named(name) is not None

    for key in metadata.edited_metadata(lease.backend, record):
        set_aside(lease, key)
        array = key.partition("/")[0]
        if key == f"{array}/{ROOT}" and array != BOOKKEEPING:
            is_variable = array in record.spec.output.variables
            move_aside_others(lease, array, is_block if is_variable else "c.0".__eq__)


def _delete_arrays(lease: Lease, record: Record | None) -> None:
    backend = lease.backend
    arrays = sorted(_own_arrays(backend, record))
    own = metadata.documents(record) if record else {}
    kept = parsed(backend.get(_KEPT_ATTRIBUTES)) or {}
    for key in (ROOT, *(f"{name}/{ROOT}" for name in arrays)):
        for name, value in (parsed(backend.get(key)) or {}).get("attributes", {}).items():
            is_ours = own[key]["attributes"].get(name) == value if own else name in OWN_ATTRIBUTES
            if not is_ours:
                kept.setdefault(key, {})[name] = value
    if kept:
        backend.put(_KEPT_ATTRIBUTES, json.dumps(kept).encode())
    # Zarr should see no half-deleted store. But without a record, only the root lists the arrays.
    for prefix in (ROOT, *arrays) if record else (*arrays, ROOT):
        lease.check()
        backend.delete(prefix)


def _readable_record(backend: Backend) -> Record | None:
    with suppress(DamagedStoreError):
        return read_record(backend)
    return None


def _own_arrays(backend: Backend, record: Record | None) -> set[str]:
    """Those that the record lists. If it is lost, those that the root's attribute `config` does."""
    if record:
        return array_names(record.spec)
    root = parsed(backend.get(ROOT)) or {}
    with suppress(KeyError, IndexError, TypeError, ValueError):
        variables = json.loads(root["attributes"]["config"])["output"]["variables"]
        first = root["consolidated_metadata"]["metadata"][variables[0]]
        auxiliary = first["attributes"].get("coordinates", "").split()
        return {*variables, *first["dimension_names"], *auxiliary} & set(backend.top_level())
    return set()


def _refuse_taken(backend: Backend, names: set[str]) -> None:
    if names:
        raise InputError(
            f"{backend.location} holds {', '.join(sorted(names))}, which its record does not list, "
            "and this sweep needs the name. It is left alone, even with --overwrite: rename or "
            "delete it, or choose another store."
        )


def _rename_clashing_dimensions(lease: Lease, spec: Spec) -> None:
    """xarray opens no store in which a dimension has two lengths, as it may after --overwrite."""
    sizes: Mapping[str, int] = spec.sizes
    for path, array in users_nodes(lease.backend, array_names(spec)).items():
        old = array.get("dimension_names") or []
        new = [
            name if sizes.get(name, length) == length else f"{name}_{length}"
            for name, length in zip(old, array.get("shape", []), strict=False)
        ]
        if "/" not in path and new != old:
            renamed = json.dumps(array | {"dimension_names": new}, indent=2)
            lease.backend.put(f"{path}/{ROOT}", renamed.encode())
            lease.notify(f"{path} no longer fits the axes, so its dimensions are now {new}.")
