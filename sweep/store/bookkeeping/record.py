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
from numpy.typing import NDArray

from sweep._version import __version__
from sweep.core.model import Model
from sweep.core.registry import with_solver
from sweep.core.spec import Dimension, Extra, OutputSettings, Spec
from sweep.errors import DamagedStoreError, StoreError
from sweep.store.backends.backend import BOOKKEEPING, Backend
from sweep.store.bookkeeping import format_1
from sweep.store.codec import checked_payload, with_checksum
from sweep.store.layout import Layout

FORMAT_VERSION = 2  # the newest that this release reads; each record has its own

# Without its record a store can be neither checked nor resumed, so there are two.
RECORD_KEYS = (f"{BOOKKEEPING}/record.zip", f"{BOOKKEEPING}/record-spare.zip")

_LIBRARIES = ("numpy", "scipy", "dask", "distributed", "zarr", "xarray", "numcodecs")
_FACTS = ("store_id", "package_version", "library_versions", "created", "finished", "table_check")
_SUFFIXES = {float: "f64", int: "i64", str: "json"}
_NUMBER_TYPES = {float: "<f8", int: "<i8"}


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
    package_version: str = __version__
    library_versions: Mapping[str, str] = field(default_factory=_library_versions)
    created: str = field(default_factory=timestamp)
    finished: str | None = None
    table_check: Mapping[str, Any] | None = None  # what `sweep table` measured, as JSON values
    history: tuple[Mapping[str, Any], ...] = ()  # events since its creation, likewise

    @property
    def format_version(self) -> int:
        """The oldest format that can hold it."""
        return 1 if format_1.fits(self.spec) else 2


def write_record(backend: Backend, record: Record) -> None:
    data = _encoded(record)
    for key in RECORD_KEYS:
        if backend.get(key) != data:
            backend.put(key, data)


def is_same_record(first: Record, second: Record) -> bool:
    return _encoded(first) == _encoded(second)


def read_record(backend: Backend, *, labels: bool = True) -> Record | None:
    """None if the store has no record at all."""
    found = False
    for key in RECORD_KEYS:
        if (data := backend.get(key)) is not None:
            found = True
            if (payload := checked_payload(data)) is not None:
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
    return [key for key in RECORD_KEYS if checked_payload(backend.get(key) or b"") is None]


def settings(spec: Spec) -> dict[str, Any]:
    """The spec without its axes and its model, as JSON values."""
    if format_1.fits(spec):
        return format_1.settings(spec)
    return {
        "name": spec.name,
        "solver": dict(spec.options),
        "output": asdict(spec.output),
        "table": spec.table,
        "sample": spec.sample,
    }


def _encoded(record: Record) -> bytes:
    spec, version = record.spec, record.format_version
    document = {
        "format_version": version,
        "solver_version": spec.model.version,
        **{name: getattr(record, name) for name in _FACTS},
        **settings(spec),
        "dimensions": {dim.name: list(dim.coordinates) for dim in spec.dimensions},
        "chunk_shape": record.layout.chunk_shape,
        "chunks_per_block": record.layout.chunks_per_block,
        # The first release ignores keys that it does not know, but only at this level.
        "chunk_lengths": dict(spec.output.chunks),
        "history": record.history,
    }
    members = {"labels.json": _json({dim.name: dim.labels for dim in spec.dimensions})}
    for name, values in spec.axes.items():
        kind = spec.model.axes[name].type
        members[_axis_member(name, kind, version)] = _column_bytes(values, kind)
    if version > 1:
        document["model"] = spec.model.description()
        document["extras"] = {
            dim.name: {name: [extra.unit, extra.description] for name, extra in dim.extras.items()}
            for dim in spec.dimensions
        }
        for dim in spec.dimensions:
            for name, extra in dim.extras.items():
                members[f"extras/{name}.f64"] = _column_bytes(extra.values, float)
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in {"record.json": _json(document, indent=1), **members}.items():
            archive.writestr(zipfile.ZipInfo(name), data)  # undated: equal records, equal bytes
    return with_checksum(buffer.getvalue())


def _decoded(data: bytes, location: str, with_labels: bool) -> Record:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        document = json.loads(archive.read("record.json"))
        version = document["format_version"]
        if version > FORMAT_VERSION:
            raise StoreError(
                f"{location} has format version {version}, and this release reads up to "
                f"{FORMAT_VERSION}. Upgrade cutback-sweep."
            )
        if version == 1:
            model, options = format_1.model_and_options(document)
        else:
            model = with_solver(Model.from_description(document["model"]))
            options = document["solver"]
        dimensions = _dimensions(archive, document, model, with_labels)
    output = document["output"] | {
        "variables": tuple(document["output"]["variables"]),
        "chunks": document.get("chunk_lengths", {}),
    }
    spec = Spec(
        dimensions,
        model,
        options,
        OutputSettings(**output),
        document["name"],
        document["table"],
        document.get("sample"),
    )
    layout = Layout(spec.shape, tuple(document["chunk_shape"]), tuple(document["chunks_per_block"]))
    facts = {name: document[name] for name in _FACTS}
    return Record(spec, layout, **facts, history=tuple(document.get("history", ())))


def _dimensions(
    archive: zipfile.ZipFile, document: Mapping[str, Any], model: Model, with_labels: bool
) -> tuple[Dimension, ...]:
    def axis(name: str) -> NDArray[Any]:
        kind = model.axes[name].type
        return _column(archive.read(_axis_member(name, kind, document["format_version"])), kind)

    labels = json.loads(archive.read("labels.json")) if with_labels else {}
    return tuple(
        Dimension(
            dimension,
            {name: axis(name) for name in axes},
            {name: tuple(texts) for name, texts in labels.get(dimension, {}).items()},
            {
                name: Extra(_column(archive.read(f"extras/{name}.f64"), float), *described)
                for name, described in document.get("extras", {}).get(dimension, {}).items()
            },
        )
        for dimension, axes in document["dimensions"].items()
    )


def _axis_member(name: str, kind: type, version: int) -> str:
    return f"{'' if version == 1 else 'axes/'}{name}.{_SUFFIXES[kind]}"


def _column_bytes(values: NDArray[Any], kind: type) -> bytes:
    return _json(values.tolist()) if kind is str else values.astype(_NUMBER_TYPES[kind]).tobytes()


def _column(data: bytes, kind: type) -> NDArray[Any]:
    if kind is str:
        return np.array(json.loads(data), object)
    return np.frombuffer(data, _NUMBER_TYPES[kind])


def _json(value: Any, indent: int | None = None) -> bytes:
    return json.dumps(value, indent=indent).encode()
