"""One of two processes that only write a sweep's two arrays: by zarr-python, or by plain `write`.

python -m benchmarks.support.bare_writer zarr|plain STORE FIRST_CHUNK
"""

import json
import random
import sys
from pathlib import Path

NAMES = "amplitude", "phase"


def with_zarr(store: Path, first: int) -> None:
    import numpy as np
    import zarr

    group = zarr.open_group(store, mode="r+")
    arrays = [group[name] for name in NAMES]
    values = np.random.default_rng(0).random(arrays[0].chunks)
    for chunk in range(first, arrays[0].nchunks, 2):
        for array in arrays:
            array.blocks[chunk] = values


def with_write(store: Path, first: int) -> None:
    """The same bytes in as many files, without a checksum."""
    metadata = json.loads((store / NAMES[0] / "zarr.json").read_text())
    (points,) = metadata["chunk_grid"]["configuration"]["chunk_shape"]
    data = random.randbytes(8 * points)
    for chunk in range(first, metadata["shape"][0] // points, 2):
        for name in NAMES:
            (store / name / str(chunk)).write_bytes(data)


if __name__ == "__main__":
    {"zarr": with_zarr, "plain": with_write}[sys.argv[1]](Path(sys.argv[2]), int(sys.argv[3]))
