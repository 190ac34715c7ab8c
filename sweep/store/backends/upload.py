"""An object written to a bucket in pieces, and aborted if it is not finished.

obstore's own writer cannot abort, so the parts of a failed upload would stay, hidden and billed.
Its `put` does abort when the iterator that feeds it raises, so here that runs in a thread.
"""

import threading
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import suppress
from queue import Full, Queue

from obstore.store import ObjectStore

from sweep.store.backends.backend import Bytes

PART_BYTES = 10 * 2**20  # a default chunk fits, and takes one request
_POLL_SECONDS = 0.1


class _AbortedError(Exception):
    pass


class Upload:
    def __init__(self, objects: ObjectStore, key: str) -> None:
        self._objects, self._key = objects, key
        self._buffer = bytearray()
        self._parts: Queue[bytes | Exception | None] = Queue(1)
        self._sent: Future[object] | None = None

    def write(self, data: Bytes) -> None:
        rest = memoryview(data if isinstance(data, bytes) else data.data)
        while len(rest) > (room := PART_BYTES - len(self._buffer)):
            self._buffer += rest[:room]
            rest = rest[room:]
            self._send(self._take())
        self._buffer += rest

    def finish(self) -> None:
        """Publish the object."""
        if self._sent is None:
            self._objects.put(self._key, self._take(), use_multipart=False)
            return
        # `put` does not abort for a part that fails after the iterator's end. It waits for the
        # part under way before it takes a piece, so an empty one brings such a failure forward.
        for piece in (self._take(), b"", None):
            self._send(piece)
        self._sent.result()

    def abort(self) -> None:
        if self._sent:
            with suppress(Exception):  # the error that led here is the one to report
                self._send(_AbortedError())
                self._sent.result()

    def _take(self) -> bytes:
        part, self._buffer = bytes(self._buffer), bytearray()
        return part

    def _send(self, piece: bytes | Exception | None) -> None:
        if self._sent is None:
            self._sent = Future()
            threading.Thread(target=self._put, args=[self._sent], daemon=True).start()
        while not self._sent.done():
            with suppress(Full):
                return self._parts.put(piece, timeout=_POLL_SECONDS)
        self._sent.result()
        return None

    def _put(self, sent: Future[object]) -> None:
        try:
            pieces = self._pieces()
            sent.set_result(
                self._objects.put(self._key, pieces, chunk_size=PART_BYTES, max_concurrency=1)
            )
        except BaseException as error:
            sent.set_exception(error)

    def _pieces(self) -> Iterator[bytes]:
        while (piece := self._parts.get()) is not None:
            if isinstance(piece, Exception):
                raise piece
            yield piece
