"""A worker process of a local cluster. It lives only as long as its standard input stays open."""

import asyncio
import gc
import os
import signal
import sys
import threading


def _exit_with_driver() -> None:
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


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the driver decides
    gc.disable()
    # These take a second, which passes while the driver starts its scheduler.
    import distributed  # noqa: F401

    import sweep.campaign.dispatch.on_worker  # noqa: F401

    gc.freeze()
    gc.enable()
    if scheduler_and_name := sys.stdin.readline().split():
        threading.Thread(target=_exit_with_driver, daemon=True).start()
        asyncio.run(_serve(*scheduler_and_name))
    os._exit(0)


if __name__ == "__main__":
    main()
