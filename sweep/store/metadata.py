"""The Zarr metadata and coordinates of a store, derived from its record.

They are spelled out by the Zarr v3 specification, so that they are the same under every release
of zarr-python and can be checked by comparison.
"""

import json
import struct
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sweep.core.spec import Spec
from sweep.store.additions import Document, parsed, users_nodes
from sweep.store.attributes import (
    case_attributes,
    extra_attributes,
    group_attributes,
    label_attributes,
    quantity_attributes,
)
from sweep.store.backends.backend import BOOKKEEPING, Backend
from sweep.store.bookkeeping.record import Record
from sweep.store.codec import CRC32C, PLAIN_CODECS, checked_payload, codec_metadata, with_checksum

ROOT = "zarr.json"

_GROUP: Document = {"zarr_format": 3, "node_type": "group"}
_TEXT_CODECS: list[dict[str, Any]] = [{"name": "vlen-utf8", "configuration": {}}, CRC32C]
_FILL_VALUES = {"float64": "NaN", "float32": "NaN", "int64": -1, "string": ""}


class Coordinate(NamedTuple):
    dimension: str
    values: NDArray[Any]
    attributes: dict[str, str]


def coordinates(spec: Spec) -> dict[str, Coordinate]:
    """Every coordinate array of the store, by name."""
    found = {}
    for dim in spec.dimensions:
        for name, values in dim.coordinates.items():
            found[name] = Coordinate(dim.name, values, quantity_attributes(spec.model.axes[name]))
        if dim.name == "case" and "case" not in dim.coordinates:
            rows = np.arange(len(dim), dtype=np.int64)
            found["case"] = Coordinate(dim.name, rows, case_attributes(spec))
        for name, extra in dim.extras.items():
            found[name] = Coordinate(dim.name, extra.values, extra_attributes(extra))
        for name, texts in dim.labels.items():
            found[name] = Coordinate(dim.name, np.array(texts, object), label_attributes(name))
    return found


def array_names(spec: Spec) -> set[str]:
    return {*coordinates(spec), *spec.output.variables}


def documents(record: Record) -> dict[str, Document]:
    """Each zarr.json as it is before a user adds to it, by key. The root comes last."""
    spec, layout = record.spec, record.layout
    arrays = {}
    for name, (dimension, values, attributes) in coordinates(spec).items():
        is_text = values.dtype == object
        dtype, codecs = ("string", _TEXT_CODECS) if is_text else (values.dtype.name, PLAIN_CODECS)
        arrays[name] = _array({dimension: len(values)}, values.shape, dtype, codecs, attributes)
    auxiliary = " ".join(name for name in arrays if name not in spec.sizes)
    for name in spec.output.variables:
        attributes = quantity_attributes(spec.model.outputs[name])
        attributes |= {"coordinates": auxiliary} if auxiliary else {}
        codecs = codec_metadata(spec.output, layout)
        arrays[name] = _array(spec.sizes, layout.block_shape, spec.output.dtype, codecs, attributes)
    root = {**_GROUP, "attributes": group_attributes(record)} | _consolidated(arrays)
    return {
        **{f"{name}/{ROOT}": document for name, document in arrays.items()},
        f"{BOOKKEEPING}/{ROOT}": _GROUP,  # Zarr warns about a folder that is no array or group
        ROOT: root,
    }


def write_metadata(
    backend: Backend, record: Record, kept: Mapping[str, Mapping[str, Any]] | None = None
) -> None:
    """Write whatever is missing or wrong, and keep what users have added or reworded.

    `kept` holds more attributes of theirs, by key. Until the root is there, Zarr sees no store.
    """
    for key, data, _ in _coordinate_chunks(record.spec):
        if backend.get(key) != data:
            backend.put(key, data)
    nodes: dict[str, Document] = {}
    for key, own in documents(record).items():
        stored = _stored(backend, key, own) or {}
        merged = dict(own)
        theirs = {**(kept or {}).get(key, {}), **stored.get("attributes", {})}
        if theirs:
            merged["attributes"] = own.get("attributes", {}) | theirs
        if key == ROOT:
            merged |= _consolidated(nodes | users_nodes(backend, array_names(record.spec)))
        elif own["node_type"] == "array":
            nodes[key.removesuffix(f"/{ROOT}")] = merged
        if json.dumps(merged, sort_keys=True) != json.dumps(stored, sort_keys=True):
            backend.put(key, _encoded(merged, own))


def drop_outdated_attributes(backend: Backend, previous: Record, record: Record) -> None:
    """Once `record` has replaced `previous`, they could not be told from a user's own words."""
    new = documents(record)
    for key, own in documents(previous).items():
        before, after = own.get("attributes", {}), new.get(key, own).get("attributes", {})
        outdated = {name for name in before if before[name] != after.get(name)}
        if outdated and (stored := _stored(backend, key, own)):
            rest = {k: v for k, v in stored.get("attributes", {}).items() if k not in outdated}
            backend.put(key, _encoded(stored | {"attributes": rest}, own))


def stored_attributes(backend: Backend, record: Record) -> dict[str, dict[str, Any]]:
    """The attributes that each zarr.json holds now, by key."""
    return {
        key: (_stored(backend, key, own) or {}).get("attributes", {})
        for key, own in documents(record).items()
    }


def lacks_attributes(backend: Backend, record: Record) -> bool:
    """xarray replaces all of a group's attributes when it adds a variable."""
    stored = stored_attributes(backend, record)
    return any(
        own.get("attributes", {}).keys() - stored[key].keys()
        for key, own in documents(record).items()
    )


def damaged_metadata(backend: Backend, record: Record) -> list[str]:
    """The files from which Zarr would read wrong values, or none. Attributes are users' to edit."""
    return [key for key, _ in _flaws(backend, record)]


def edited_metadata(backend: Backend, record: Record) -> list[str]:
    """Those of the damaged files that some program has written on purpose."""
    return [key for key, is_edit in _flaws(backend, record) if is_edit and key != ROOT]


def _flaws(backend: Backend, record: Record) -> Iterator[tuple[str, bool]]:
    for key, expected, is_blank in _coordinate_chunks(record.spec):
        data = backend.get(key)
        if data != expected and not (data is None and is_blank):
            yield key, checked_payload(data or b"") is not None
    for key, own in documents(record).items():
        stored = _stored(backend, key, own)
        expected_keys = dict(own)
        if stored and not stored.get("consolidated_metadata"):  # Zarr then lists the arrays
            expected_keys.pop("consolidated_metadata", None)
        if not _contains(stored, expected_keys):
            yield key, stored is not None


def _coordinate_chunks(spec: Spec) -> Iterator[tuple[str, bytes, bool]]:
    """Each key, its bytes, and whether Zarr would leave it out as holding only the fill value."""
    for name, (_, values, _) in coordinates(spec).items():
        is_text = values.dtype == object
        data = with_checksum(_text_bytes(values) if is_text else values.tobytes())
        is_blank = (
            np.isnan(values) if values.dtype.kind == "f" else values == ("" if is_text else -1)
        )
        yield f"{name}/c.0", data, bool(is_blank.all())


def _stored(backend: Backend, key: str, own: Document) -> Document | None:
    """None if it is absent or corrupt.

    JSON has no checksum. But Zarr's writers indent further, so in a file with our indentation and
    our length, a difference is no edit.
    """
    data = backend.get(key)
    stored = parsed(data)
    if data and stored != own and data.startswith(b'{\n "'):
        return None if len(data) == len(_encoded(own, own)) else stored
    return stored


def _encoded(document: Document, own: Document) -> bytes:
    return json.dumps(document, indent=1 if document == own else 2).encode()


def _consolidated(nodes: Mapping[str, Document]) -> Document:
    inline = {"kind": "inline", "must_understand": False, "metadata": nodes}
    return {"consolidated_metadata": inline}


def _array(
    sizes: Mapping[str, int],
    block_shape: Sequence[int],
    dtype: str,
    codecs: Sequence[Mapping[str, Any]],
    attributes: Mapping[str, str],
) -> dict[str, Any]:
    return {
        "zarr_format": 3,
        "node_type": "array",
        "shape": list(sizes.values()),
        "dimension_names": list(sizes),
        "data_type": dtype,
        "fill_value": _FILL_VALUES[dtype],
        "chunk_grid": {"name": "regular", "configuration": {"chunk_shape": list(block_shape)}},
        "chunk_key_encoding": {"name": "default", "configuration": {"separator": "."}},
        "codecs": codecs,
        "attributes": attributes,
    }


def _text_bytes(texts: NDArray[Any]) -> bytes:
    """The vlen-utf8 codec: a count, then each text behind its length."""
    encoded = (text.encode() for text in texts)
    return struct.pack("<I", len(texts)) + b"".join(struct.pack("<I", len(e)) + e for e in encoded)


def _contains(stored: Any, expected: Any) -> bool:
    if isinstance(expected, dict) and isinstance(stored, dict):
        is_node = "node_type" in expected and "zarr_format" in expected
        keys = expected.keys() - ({"attributes"} if is_node else set())
        return all(key in stored and _contains(stored[key], expected[key]) for key in keys)
    return bool(stored == expected)
