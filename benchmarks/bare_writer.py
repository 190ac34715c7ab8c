"""One of two processes that only write a sweep's two arrays with zarr-python.

python -m benchmarks.bare_writer STORE FIRST_CHUNK
"""

import sys

import numpy as np
import zarr


def main() -> None:
    group = zarr.open_group(sys.argv[1], mode="r+")
    arrays = [group["amplitude"], group["phase"]]
    values = np.random.default_rng(0).random(arrays[0].chunks)
    for chunk in list(np.ndindex(arrays[0].cdata_shape))[int(sys.argv[2]) :: 2]:
        for array in arrays:
            array.blocks[chunk] = values


if __name__ == "__main__":
    main()
