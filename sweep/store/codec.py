"""Chunks and shards as bytes, by the Zarr v3 specification.

They are encoded here, not by zarr-python, because a shard must stream to disk within a worker's
memory, and the ledger needs each object's checksum.
"""

import struct
from collections.abc import Sequence
from typing import Any, NamedTuple

import google_crc32c
import numpy as np
from numpy.typing import NDArray

from sweep.core.spec import OutputSettings
from sweep.store.backends.backend import Bytes, Write
from sweep.store.layout import Layout

CHECKSUM_BYTES = 4
_RESIDUE = 0x48674BC7  # the CRC-32C of any bytes followed by their own
_EMPTY_SLOT = 2**64 - 1
_BLOSC_LEVEL = 1
_RAW: dict[str, Any] = {"name": "bytes", "configuration": {"endian": "little"}}
CRC32C: dict[str, Any] = {"name": "crc32c"}
PLAIN_CODECS = [_RAW, CRC32C]


class Fingerprint(NamedTuple):
    """What the ledger remembers of one stored object."""

    size: int
    digest: int


class Slot(NamedTuple):
    span: tuple[int, int]
    checksum: int


def checksum(data: Bytes) -> int:
    return int(google_crc32c.value(data))


def with_checksum(data: bytes) -> bytes:
    return data + struct.pack("<I", checksum(data))


def checked_payload(data: bytes, expected: int | None = None) -> NDArray[np.uint8] | None:
    """The bytes before the checksum, not copied; None if it is wrong or not the expected one."""
    if len(data) < CHECKSUM_BYTES:
        return None
    (stored,) = struct.unpack("<I", data[-CHECKSUM_BYTES:])
    # Summed whole, since the library lets other threads run only while it sums a `bytes`.
    is_right = expected in (None, stored) and checksum(data) == _RESIDUE
    return np.frombuffer(data, np.uint8)[:-CHECKSUM_BYTES] if is_right else None


def codec_metadata(output: OutputSettings, layout: Layout) -> list[dict[str, Any]]:
    """The `codecs` of a variable's zarr.json."""
    codecs: list[dict[str, Any]] = list(PLAIN_CODECS)
    if output.compression != "none":
        blosc = {
            "cname": output.compression,
            "clevel": _BLOSC_LEVEL,
            "shuffle": "shuffle",
            "typesize": _dtype(output).itemsize,
            "blocksize": 0,
        }
        codecs.insert(1, {"name": "blosc", "configuration": blosc})
    if not layout.is_sharded:
        return codecs
    sharding = {
        "chunk_shape": list(layout.chunk_shape),
        "codecs": codecs,
        "index_codecs": PLAIN_CODECS,
        "index_location": "end",
    }
    return [{"name": "sharding_indexed", "configuration": sharding}]


class BlockEncoder:
    """Writes one variable's chunks of a block as they are computed."""

    def __init__(self, write: Write, output: OutputSettings, layout: Layout) -> None:
        self._write = write
        self._output = output
        self._layout = layout
        self._size = 0
        self._slots: list[Slot | None] = [None] * layout.slots

    def add(self, slot: int, values: NDArray[Any]) -> None:
        """Slots come in rising order."""
        payload = self._payload(values)
        digest = checksum(payload)
        self._write(payload)
        self._write(struct.pack("<I", digest))
        start, self._size = self._size, self._size + len(payload) + CHECKSUM_BYTES
        self._slots[slot] = Slot((start, self._size), digest)

    def finish(self) -> Fingerprint:
        if not self._layout.is_sharded:
            assert self._slots[0]
            return Fingerprint(self._size, self._slots[0].checksum)
        tail = shard_tail(self._slots)
        self._write(tail)
        return Fingerprint(self._size + len(tail), checksum(tail))

    def _payload(self, values: NDArray[Any]) -> Bytes:
        dtype = _dtype(self._output)
        if values.shape == self._layout.chunk_shape:
            whole = np.ascontiguousarray(values, dtype)
        else:  # Zarr stores an edge chunk at full size
            whole = np.full(self._layout.chunk_shape, np.nan, dtype)
            whole[tuple(map(slice, values.shape))] = values
        if self._output.compression == "none":
            return whole.reshape(-1).view(np.uint8)
        from numcodecs import Blosc

        return bytes(Blosc(self._output.compression, _BLOSC_LEVEL, Blosc.SHUFFLE).encode(whole))


def bytes_beyond_zarr(layout: Layout) -> int:
    """How much shorter a file is once another Zarr writer has written the same chunks into it."""
    return layout.slots * CHECKSUM_BYTES if layout.is_sharded else 0


def shard_tail_bytes(layout: Layout) -> int:
    return bytes_beyond_zarr(layout) + shard_index_bytes(layout) if layout.is_sharded else 0


def shard_tail(slots: Sequence[Slot | None]) -> bytes:
    """How a shard ends that holds these chunks one after the other, wherever they lie now.

    Two shards can have the same index. The chunks' checksums before it, in bytes that Zarr ignores,
    tie each chunk to the ledger without reading the whole shard.
    """
    index = np.full((len(slots), 2), _EMPTY_SLOT, "<u8")
    checksums = np.zeros(len(slots), "<u4")
    offset = 0
    for number, slot in enumerate(slots):
        if slot:
            size = slot.span[1] - slot.span[0]
            index[number], checksums[number] = (offset, size), slot.checksum
            offset += size
    return checksums.tobytes() + with_checksum(index.tobytes())


def shard_slots(tail: bytes, layout: Layout) -> list[Slot | None]:
    """The inverse of `shard_tail`."""
    checksums = np.frombuffer(tail, "<u4", layout.slots).tolist()
    spans = shard_spans(tail[bytes_beyond_zarr(layout) :], layout) or []
    return [span and Slot(span, value) for span, value in zip(spans, checksums, strict=False)]


def shard_index_bytes(layout: Layout) -> int:
    return layout.slots * 16 + CHECKSUM_BYTES


def shard_spans(index: bytes, layout: Layout) -> list[tuple[int, int] | None] | None:
    """Each slot's bytes by Zarr's index alone, None for an empty slot; None if it is damaged."""
    payload = checked_payload(index) if len(index) == shard_index_bytes(layout) else None
    if payload is None:
        return None
    pairs = payload.view("<u8").reshape(-1, 2).tolist()
    return [None if start == _EMPTY_SLOT else (start, start + size) for start, size in pairs]


def decode_chunk(
    payload: NDArray[np.uint8], output: OutputSettings, layout: Layout
) -> NDArray[Any]:
    if output.compression != "none":
        from numcodecs import Blosc

        payload = np.frombuffer(Blosc().decode(payload), np.uint8)
    return payload.view(_dtype(output)).reshape(layout.chunk_shape)


def _dtype(output: OutputSettings) -> np.dtype[Any]:
    return np.dtype(output.dtype).newbyteorder("<")
