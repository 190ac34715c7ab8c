"""A worker process of a local cluster. It lives only as long as its standard input stays open."""

import asyncio
import gc
import os
import signal
import sys
import threading
from contextlib import suppress

from sweep.campaign.clusters.dask_import import import_dask


def _exit_with_driver() -> None:
    with suppress(OSError):  # a socket is reset if the driver left a reply unread
        os.read(sys.stdin.fileno(), 1)
    os._exit(0)


async def _serve(scheduler: str, name: str) -> None:
    from distributed import Worker

    async with Worker(
        scheduler,
        name=name,
        nthreads=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        memory_limit=0,
    ) as worker:
        await worker.finished()


def _look_up_versions() -> None:
    """Dask asks as a worker joins, and keeps the answer. The function is not public."""
    with suppress(Exception):
        from distributed.versions import get_versions

        get_versions()


def _load(name: str, points: int) -> None:
    from sweep.core.registry import built_in

    with suppress(Exception):  # it will come again in a task, and be reported from there
        if (model := built_in(name)) and model.solver:
            model.solver.load(points)


def _fork(count: int) -> bool:
    """Reply with the copies' process ids, and return whether this process is one of them.

    A process in between forks them and ends, so that the driver adopts them as its own children.
    """
    import psutil

    pids = b""
    with suppress(OSError, psutil.Error):
        if psutil.Process().num_threads() == 1:  # another thread might hold a lock
            reading, writing = os.pipe()
            if not (between := os.fork()):
                with suppress(OSError):
                    for _ in range(count):
                        if not (pid := os.fork()):
                            os.close(reading)
                            os.close(writing)
                            return True
                        os.write(writing, b" %d" % pid)
                os._exit(0)
            os.close(writing)
            with os.fdopen(reading, "rb") as pipe:
                pids = pipe.read()
            with suppress(ChildProcessError):
                os.waitpid(between, 0)
    os.write(sys.stdin.fileno(), pids + b"\n")
    return False


def main() -> None:
    """The driver's requests are lines: perhaps `load MODEL POINTS`, then `join …`."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the driver decides
    gc.disable()
    # These take most of a second, which passes while the driver plans and starts its scheduler.
    import_dask()
    import sweep.campaign.dispatch.on_worker  # noqa: F401

    _look_up_versions()
    while (request := sys.stdin.readline().split())[:1] == ["load"]:
        _load(request[1], int(request[2]))
    gc.freeze()
    gc.enable()
    if request:
        _, scheduler, name, copies = request
        if int(copies) and _fork(int(copies)):
            name = str(os.getpid())
        threading.Thread(target=_exit_with_driver, daemon=True).start()
        asyncio.run(_serve(scheduler, name))
    os._exit(0)


if __name__ == "__main__":
    main()
