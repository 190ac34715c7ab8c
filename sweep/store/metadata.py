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
from sweep.store.attributes import (
    case_attributes,
    extra_attributes,
    group_attributes,
    label_attributes,
    quantity_attributes,
)
from sweep.store.backends.backend import BOOKKEEPING, Backend
from sweep.store.bookkeeping.record import Record
from sweep.store.codec import CRC32C, PLAIN_CODECS, codec_metadata, with_checksum

_GROUP = {"zarr_format": 3, "node_type": "group"}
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


def write_metadata(backend: Backend, record: Record) -> None:
    """Write whatever is missing or wrong."""
    for key, content in _files(record):
        if not _matches(backend.get(key), content):
            data = content if isinstance(content, bytes) else json.dumps(content, indent=1).encode()
            backend.put(key, data)


def damaged_metadata(backend: Backend, record: Record) -> list[str]:
    return [key for key, content in _files(record) if not _matches(backend.get(key), content)]


def _files(record: Record) -> Iterator[tuple[str, bytes | dict[str, Any]]]:
    """The root comes last: until it is there, Zarr sees no store."""
    spec, layout = record.spec, record.layout
    arrays = {}
    for name, (dimension, values, attributes) in coordinates(spec).items():
        is_text = values.dtype == object
        dtype, codecs = ("string", _TEXT_CODECS) if is_text else (values.dtype.name, PLAIN_CODECS)
        arrays[name] = _array({dimension: len(values)}, values.shape, dtype, codecs, attributes)
        yield f"{name}/c.0", with_checksum(_text_bytes(values) if is_text else values.tobytes())
    auxiliary = " ".join(name for name in arrays if name not in spec.sizes)
    for name in spec.output.variables:
        attributes = quantity_attributes(spec.model.outputs[name])
        attributes |= {"coordinates": auxiliary} if auxiliary else {}
        codecs = codec_metadata(spec.output, layout)
        arrays[name] = _array(spec.sizes, layout.block_shape, spec.output.dtype, codecs, attributes)
    for name, document in arrays.items():
        yield f"{name}/zarr.json", document
    # Zarr warns about a folder that is neither an array nor a group.
    yield f"{BOOKKEEPING}/zarr.json", _GROUP
    consolidated = {"kind": "inline", "must_understand": False, "metadata": arrays}
    root = {**_GROUP, "attributes": group_attributes(record), "consolidated_metadata": consolidated}
    yield "zarr.json", root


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


def _matches(stored: bytes | None, expected: bytes | dict[str, Any]) -> bool:
    if stored is None or isinstance(expected, bytes):
        return stored == expected
    try:
        return _contains(json.loads(stored), expected)
    except ValueError:
        return False


def _contains(stored: Any, expected: Any) -> bool:
    """Attributes that a user has added are no damage."""
    if isinstance(expected, dict) and isinstance(stored, dict):
        return all(key in stored and _contains(stored[key], expected[key]) for key in expected)
    return bool(stored == expected)
