"""The record: all that determines a store, from which its Zarr metadata can be written anew."""

import io
import json
import platform
import uuid
import zipfile
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from importlib import metadata
from typing import Any

import numpy as np

from sweep._version import __version__
from sweep.core.spec import Dimension, OutputSettings, Spec
from sweep.errors import DamagedStoreError, StoreError
from sweep.models.cutback import MODEL
from sweep.models.cutback.reduced import MODEL as REDUCED
from sweep.models.propagation.options import SOLVER_VERSION
from sweep.store.backends.backend import BOOKKEEPING, Backend
from sweep.store.codec import sealed, unsealed
from sweep.store.layout import Layout

FORMAT_VERSION = 1

# Without its record a store can be neither checked nor resumed, so there are two.
RECORD_KEYS = (f"{BOOKKEEPING}/record.zip", f"{BOOKKEEPING}/record-spare.zip")

_LIBRARIES = ("numpy", "scipy", "dask", "distributed", "zarr", "xarray", "numcodecs")


def timestamp() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def _library_versions() -> dict[str, str]:
    versions = {name: metadata.version(name) for name in _LIBRARIES}
    return {"python": platform.python_version(), **versions}


@dataclass(frozen=True, eq=False)
class Record:
    spec: Spec
    layout: Layout
    store_id: str = field(default_factory=lambda: uuid.uuid4().hex)
    solver_version: int = SOLVER_VERSION
    package_version: str = __version__
    library_versions: Mapping[str, str] = field(default_factory=_library_versions)
    created: str = field(default_factory=timestamp)
    finished: str | None = None
    table_check: Mapping[str, Any] | None = None  # what `sweep table` measured, as JSON values


def write_record(backend: Backend, record: Record) -> None:
    data = _encoded(record)
    for key in RECORD_KEYS:
        if backend.get(key) != data:
            backend.put(key, data)


def read_record(backend: Backend, *, labels: bool = True) -> Record | None:
    """None if the store has no record at all."""
    found = False
    for key in RECORD_KEYS:
        if (data := backend.get(key)) is not None:
            found = True
            if (payload := unsealed(data)) is not None:
                return _decoded(payload.tobytes(), backend.location, labels)
    if found:
        raise lost_record(backend)
    return None


def lost_record(backend: Backend) -> DamagedStoreError:
    return DamagedStoreError(
        f"Both copies of the record of {backend.location} are damaged or missing. Restore "
        f"{RECORD_KEYS[0]} from a backup, or start again with `sweep run CONFIG --overwrite`."
    )


def damaged_record_copies(backend: Backend) -> list[str]:
    return [key for key in RECORD_KEYS if unsealed(backend.get(key) or b"") is None]


def settings(spec: Spec) -> dict[str, Any]:
    """The spec without its axes, as JSON values."""
    return {
        "name": spec.name,
        "solver": asdict(spec.solver),
        "receiver": asdict(spec.receiver) if spec.receiver else None,
        "output": {k: v for k, v in asdict(spec.output).items() if k != "chunks"},
        "table": spec.table,
    }


def _encoded(record: Record) -> bytes:
    spec = record.spec
    document = {
        "format_version": FORMAT_VERSION,
        **{name: value for name, value in vars(record).items() if name not in ("spec", "layout")},
        **settings(spec),
        "dimensions": {dim.name: list(dim.coordinates) for dim in spec.dimensions},
        "chunk_shape": record.layout.chunk_shape,
        "chunks_per_block": record.layout.chunks_per_block,
    }
    members = {
        "record.json": json.dumps(document, indent=1).encode(),
        "labels.json": json.dumps({dim.name: dim.labels for dim in spec.dimensions}).encode(),
        **{f"{name}.f64": values.astype("<f8").tobytes() for name, values in spec.axes.items()},
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data)  # undated: equal records, equal bytes
    return sealed(buffer.getvalue())


def _decoded(data: bytes, location: str, with_labels: bool) -> Record:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        document = json.loads(archive.read("record.json"))
        if document["format_version"] > FORMAT_VERSION:
            raise StoreError(
                f"{location} has format version {document['format_version']}, and this release "
                f"reads up to {FORMAT_VERSION}. Upgrade cutback-sweep."
            )
        labels = json.loads(archive.read("labels.json")) if with_labels else {}
        dimensions = tuple(
            Dimension(
                name,
                {axis: np.frombuffer(archive.read(f"{axis}.f64"), "<f8") for axis in axes},
                {key: tuple(texts) for key, texts in labels.get(name, {}).items()},
            )
            for name, axes in document["dimensions"].items()
        )
    output = document["output"]
    spec = Spec(
        dimensions,
        REDUCED if "log_q" in document["dimensions"] else MODEL,
        MODEL.default_options
        | document["solver"]
        | {f"receiver_{k}": v for k, v in (document["receiver"] or {}).items()},
        OutputSettings(**{**output, "variables": tuple(output["variables"])}),
        document["name"],
        document["table"],
    )
    layout = Layout(spec.shape, tuple(document["chunk_shape"]), tuple(document["chunks_per_block"]))
    facts = {key: document[key] for key in Record.__dataclass_fields__ if key in document}
    return Record(spec, layout, **facts)
