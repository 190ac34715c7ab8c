"""What the page says of a store as a whole: its progress, its attempts and its origin."""

import shlex
import time
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep.core.formatting import shown_value
from sweep.dashboard.stores.watch import Contents, Snapshot, Watch
from sweep.store.attributes import resolved_config
from sweep.store.bookkeeping.attempts import Attempt
from sweep.views import labels

_RATE_SAMPLES = 120
_SMOOTHED_SAMPLES = 4  # chunks finish in bursts


def list_entry(watch: Watch, snapshot: Snapshot) -> dict[str, Any]:
    status = {**vars(snapshot.status), "failures": []}
    return {"key": watch.key, "state": snapshot.doubt or snapshot.status.state, "status": status}


def overview(watch: Watch, snapshot: Snapshot) -> dict[str, Any]:
    latest = snapshot.attempts[0] if snapshot.attempts else Attempt(0)
    is_running = snapshot.status.state == "running"
    link = latest.dask_dashboard if is_running else None
    return {
        **list_entry(watch, snapshot),
        "status": asdict(snapshot.status),
        "edition": snapshot.contents and _edition(snapshot.contents),
        "silence": max(time.time() - latest.heartbeat, 0) if is_running else 0,
        "command": latest.command,
        "viewCommand": shlex.join(["sweep", "dashboard", watch.location]),
        "dask": link if link and link.startswith(("http://", "https://")) else None,
        "rates": _rates(latest),
        "workers": [vars(worker) for worker in latest.workers],
        "attempts": [_attempt_row(a, is_running and a is latest) for a in snapshot.attempts],
    }


def description(contents: Contents, states: NDArray[np.uint8], query: Mapping[str, str]) -> Any:
    """All that stays the same while a sweep runs."""
    record, spec, layout = contents.store.record, contents.store.spec, contents.store.layout
    libraries = ", ".join(f"{name} {version}" for name, version in record.library_versions.items())
    chunks = " × ".join(map(str, layout.chunk_shape))
    return {
        "axes": [shown.description for shown in contents.dimensions.values()],
        "columns": [
            (name, labels.title(spec, name), shown.name)
            for shown in contents.dimensions.values()
            for name in shown.columns
        ],
        "settings": [
            (labels.title(spec, name), shown_value(spec.model.quantity(name), value))
            for name, value in {**spec.constants, **spec.options}.items()
            if value is not None
        ],
        "variables": spec.output.variables,
        "config": resolved_config(spec),
        "tableCheck": record.table_check,
        "provenance": {
            "Created": record.created,
            "Finished": record.finished or "not yet",
            "Made by": f"cutback-sweep {record.package_version}",
            "Model": f"{spec.model.name}, version {spec.model.version}",
            "Libraries": libraries,
            "Chunks": f"{chunks}, {layout.slots} to a file" if layout.is_sharded else chunks,
            "Store id": record.store_id,
        },
    }


def _edition(contents: Contents) -> str:
    """Changes when the description does."""
    record = contents.store.record
    return f"{record.store_id} {record.finished} {record.spec.name}"


def _rates(attempt: Attempt) -> list[tuple[float, float]]:
    """Seconds since the attempt began, and the points per second up to then."""
    history = attempt.history[:: -(len(attempt.history) // (_RATE_SAMPLES + 1) + 1)][::-1]
    rates = []
    for i, (now, points) in enumerate(history):
        then, before = history[max(i - _SMOOTHED_SAMPLES, 0)]
        if now > then:
            rates.append((round(now - attempt.started, 1), (points - before) / (now - then)))
    return rates


def _attempt_row(attempt: Attempt, is_running: bool) -> dict[str, Any]:
    unended = "running" if is_running else "killed" if attempt.token else "unreadable"
    return {
        "number": attempt.number,
        "outcome": attempt.outcome or unended,
        "started": attempt.started,
        "seconds": attempt.heartbeat - attempt.started,
        "driver": f"{attempt.user}@{attempt.host}" if attempt.token else "",
        "chunks": attempt.chunks_computed,
        "message": attempt.message.partition("\n")[0][:300],
    }
