"""Whether a user's function is still the one that began a store."""

from dataclasses import replace

from sweep.core.model import Model
from sweep.core.spec import Spec
from sweep.errors import InputError
from sweep.store.bookkeeping.identity import differences
from sweep.store.bookkeeping.ledger import DONE
from sweep.store.bookkeeping.record import Record, timestamp
from sweep.store.reader import Store

EDITED_SOURCE = "edited source"


def is_edited(stored: Model, live: Model) -> bool:
    return stored.source_digest != live.source_digest


def spec_with_model(store: Store, model: Model, allow_edited_source: bool = False) -> Spec:
    """The store's spec with the solver of `model`, which must be the model that it holds."""
    stored = store.spec
    if not set(stored.output.variables) <= set(model.outputs) or set(stored.model.axes) != set(
        model.axes
    ):
        found = [f"model: the store has {stored.model.name}, with other axes or outputs"]
    else:
        found = differences(store.record, replace(stored, model=model))
    if found:
        raise InputError(
            f"{store.location} was not computed by {model.name} as it is now:\n"
            + "".join(f"  {difference}\n" for difference in found)
            + "Give the model that computed it."
        )
    if is_edited(stored.model, model) and not allow_edited_source:
        raise _refusal(store)
    return replace(stored, model=replace(stored.model, solver=model.solver))


def record_with_edits(store: Store, model: Model, allow_edited_source: bool) -> Record:
    """The record to go on with. A store that holds no result yet has nothing to mix."""
    record, ledger = store.record, store.ledger
    if not is_edited(record.spec.model, model):
        return record
    begun = (ledger.states == DONE) | (ledger.failed_points > 0)
    kept = int(store.layout.block_points[begun].sum()) - int(ledger.failed_points.sum())
    history = record.history
    if kept and not allow_edited_source:
        raise _refusal(store)
    if kept:
        event = {
            "event": EDITED_SOURCE,
            "time": timestamp(),
            "from": record.spec.model.source_digest,
            "to": model.source_digest,
            "points_before": kept,
        }
        history = (*history, event)
    edited = replace(record.spec.model, source_digest=model.source_digest)
    return replace(record, spec=replace(record.spec, model=edited), history=history)


def _refusal(store: Store) -> InputError:
    return InputError(
        f"{store.spec.model.name}, or a function or value that it uses, has been edited since "
        f"{store.location} was computed. Going on would mix two functions' results, so the store "
        "is untouched. If the results so far still stand, add --allow-edited-source (in Python, "
        "allow_edited_source=True). Otherwise choose another store, or use --overwrite."
    )
