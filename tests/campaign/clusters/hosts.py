"""Real processes on made-up hosts, each a set of Linux namespaces."""

import itertools
import os
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil

from sweep.store.backends.location import open_backend
from sweep.store.bookkeeping.attempts import latest_attempt
from tests.support import require, wait_until

# While the brake's file exists, workers take a moment over each block. So a run lasts for just as
# long as a test needs, on a fast machine too.
_BRAKE = """
import os, time
from sweep.campaign import task

def braked(block, assignment, compute=task.compute_block):
    if block >= {first_block} and os.path.exists({file!r}):
        time.sleep(0.4)
    return compute(block, assignment)

task.compute_block = braked
"""


class Brake:
    def __init__(self, folder, first_block=0):
        self._file, module = folder / "brake", folder / "apply_brake.py"
        module.write_text(_BRAKE.format(file=str(self._file), first_block=first_block))
        self.environment = {"DASK_DISTRIBUTED__WORKER__PRELOAD": repr([str(module)])}
        self._file.touch()

    def release(self):
        self._file.unlink(missing_ok=True)


class Process(subprocess.Popen):
    """In a process group of its own, with its output in a file."""

    def __init__(self, command, log, **options):
        self.log = log
        with log.open("w") as file:
            super().__init__(command, stdout=file, stderr=file, start_new_session=True, **options)

    @property
    def output(self):
        return self.log.read_text()

    def await_output(self, text):
        def has_said():
            is_running = self.poll() is None
            assert is_running or text in self.output, self.output
            return text in self.output

        wait_until(has_said, f"{self.log} says {text!r}")

    def finish(self, expect=0):
        assert self.wait(120) == expect, self.output
        assert "Traceback" not in self.output, self.output
        return self.output

    def kill_group(self):
        if self.poll() is None:
            os.killpg(self.pid, signal.SIGKILL)
        self.wait()


class Machine:
    """Starts processes, and ends them on closing."""

    def __init__(self, folder):
        folder.mkdir(exist_ok=True)
        self.folder = folder
        self.environment = {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}:/usr/sbin"}
        self._processes = []
        self._numbers = itertools.count()

    def start(self, *command, env=None, cwd=None):
        process = Process(
            self._wrapped(command, cwd or self.folder),
            self.folder / f"{Path(command[0]).name}-{next(self._numbers)}.log",
            env=os.environ
            | {"DASK_TEMPORARY_DIRECTORY": str(self.folder)}
            | self.environment
            | (env or {}),
            cwd=self.folder,
        )
        self._processes.append(process)
        return process

    def run(self, *command, expect=0, **options):
        return self.start(*command, **options).finish(expect)

    def close(self):
        for process in self._processes:
            process.kill_group()

    def _wrapped(self, command, cwd):
        return ["env", f"--chdir={cwd}", *map(str, command)]


class Host(Machine):
    """A machine with its own network, mounts and name. Nothing leads from it to the outside."""

    def __init__(self, folder):
        unshare = ["unshare", "--net", "--mount", "--uts"]
        require(
            shutil.which("unshare")
            and shutil.which("ip", path=f"{os.environ['PATH']}:/usr/sbin")
            and subprocess.run([*unshare, "true"], capture_output=True).returncode == 0,
            "making network namespaces needs Linux, root and iproute2",
        )
        super().__init__(folder)
        self._anchor = subprocess.Popen(
            [*unshare, "sh", "-c", "echo; cat"], stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        self._anchor.stdout.readline()
        self.pid = self._anchor.pid
        self._network = _network_of(self.pid)
        assert self._network != _network_of(os.getpid())
        self.run("sh", "-c", "ip link set lo up && hostname localhost")

    def link(self, other, address, other_address):
        """A cable to `other`; both ends are called eth0."""
        self.run("ip", "link", "add", "eth0", "type", "veth", "peer", "eth0", "netns", other.pid)
        for host, own in ((self, address), (other, other_address)):
            host.run("ip", "address", "add", f"{own}/24", "dev", "eth0")
            host.run("ip", "link", "set", "eth0", "up")

    def add_network(self, address):
        """An address and a default route, on a cable that leads nowhere."""
        self.run("ip", "link", "add", "eth0", "type", "veth", "peer", "eth1")
        self.run("ip", "address", "add", f"{address}/24", "dev", "eth0")
        self.run("sh", "-c", "ip link set eth1 up && ip link set eth0 up")
        self.run("ip", "route", "add", "default", "dev", "eth0")

    def processes(self):
        """All that were started on this host, daemons' children too."""
        return [pid for pid in psutil.pids() if _network_of(pid) == self._network]

    def close(self):
        super().close()
        for pid in self.processes():
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        self._anchor.communicate()

    def _wrapped(self, command, cwd):
        enter = ["nsenter", f"--target={self.pid}", "--net", "--mount", "--uts"]
        return [*enter, *super()._wrapped(command, cwd)]


def workers_at(store):
    """The names of those that are connected and have computed something."""
    attempt = latest_attempt(open_backend(store))
    return {worker.name for worker in attempt.workers if worker.chunks} if attempt else set()


def _network_of(pid):
    with suppress(OSError):
        return Path(f"/proc/{pid}/ns/net").stat().st_ino
