"""The least that `benchmarks.peers`' job can cost on a Dask cluster: python -m … FOLDER

Dask is imported and the kernel loaded once, two workers are forked, and each gets one task that
writes raw files. There is no command line, config, checksum, fsync or orderly shutdown.
"""

import asyncio
import gc
import os
import signal
import sys
from pathlib import Path

from benchmarks.peers import AXES, POINTS, at_frequency

WORKERS = 2
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": None}


def write_share(first: int, folder: Path) -> None:
    for index in range(first, len(AXES["frequency"]), WORKERS):
        amplitude, phase = at_frequency(AXES["frequency"][index])
        (folder / f"amplitude-{index}").write_bytes(amplitude.data)
        (folder / f"phase-{index}").write_bytes(phase.data)


async def work(scheduler: str) -> None:
    from distributed import Worker

    async with Worker(scheduler, nthreads=1, memory_limit=0, **LOOPBACK) as worker:
        await worker.finished()


def fork_worker() -> tuple[int, int]:
    """Its process id, and the pipe on which it waits for the scheduler's address."""
    reading, writing = os.pipe()
    if not (pid := os.fork()):
        os.close(writing)
        asyncio.run(work(os.read(reading, 100).decode()))
        os._exit(0)
    return pid, writing


async def drive(workers: dict[int, int], folder: Path) -> None:
    from distributed import Client, Scheduler

    scheduler = await Scheduler(port=0, **LOOPBACK)
    for pipe in workers.values():
        os.write(pipe, scheduler.address.encode())
    client = await Client(scheduler.address, asynchronous=True)
    while len(scheduler.running) < WORKERS:  # `wait_for_workers` polls too slowly
        await asyncio.sleep(0.002)
    tasks = [
        client.submit(write_share, first, folder, workers=[address])
        for first, address in enumerate(scheduler.workers)
    ]
    await client.gather(tasks)


def main() -> None:
    gc.disable()
    from sweep.campaign.clusters.dask_import import import_dask
    from sweep.models.cutback.kernel.evaluate import load

    import_dask()
    load(POINTS)
    folder = Path(sys.argv[1])
    folder.mkdir()
    workers = dict(fork_worker() for _ in range(WORKERS))
    try:
        asyncio.new_event_loop().run_until_complete(drive(workers, folder))
    finally:
        for pid in workers:
            os.kill(pid, signal.SIGKILL)
            os.waitpid(pid, 0)
    os._exit(0)


if __name__ == "__main__":
    main()
