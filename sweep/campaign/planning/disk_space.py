"""Refuse at the start a sweep for which the disk is clearly too small."""

from sweep.core.formatting import byte_size
from sweep.core.spec import Spec
from sweep.errors import InputError
from sweep.store.backends.backend import Backend
from sweep.store.layout import Layout
from sweep.store.status import raw_bytes

_BEST_COMPRESSION = 0.3


def require_space(backend: Backend, spec: Spec, layout: Layout) -> None:
    free = backend.free_bytes()
    needed = raw_bytes(spec, layout) * (
        1 if spec.output.compression == "none" else _BEST_COMPRESSION
    )
    if free is None or needed <= free:
        return
    # What the store holds already is either kept or overwritten.
    needed -= sum(entry.size for name in spec.output.variables for entry in backend.entries(name))
    if needed > free:
        raise InputError(
            f"The sweep needs {byte_size(needed)} more disk space at {backend.location}, and "
            f"{byte_size(free)} is free. Free some space, choose another --store, or make the "
            'sweep smaller (dtype = "float32" halves it). --no-disk-check starts it all the same.'
        )
