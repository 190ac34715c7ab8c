"""Where the `sweep` command begins: what must be settled before anything slow is imported."""

import atexit
import gc
import os
import sys
from contextlib import AbstractContextManager, nullcontext


def _workers_for(arguments: list[str]) -> AbstractContextManager[None]:
    """Local workers start before the arguments are parsed, which is slow. A wrong guess is safe."""
    flags = {argument.partition("=")[0] for argument in arguments}
    if arguments[:1] != ["run"] or flags & {"--cluster", "--scheduler", "--help", "-h"}:
        return nullcontext()
    from sweep.campaign.clusters.local import starting_ahead

    return starting_ahead()


def main() -> None:
    # Importing Dask makes many objects that live to the end; sifting them delays a run.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    # The kernel uses one thread, and OpenBLAS's others would spin while the workers start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    with _workers_for(sys.argv[1:]):
        from sweep.cli import app

        app.main()


if __name__ == "__main__":
    main()
