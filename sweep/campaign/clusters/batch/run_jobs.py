"""The jobs that bear one run's name. No other job is ever cancelled."""

import shlex
import time
from collections.abc import Collection, Iterable
from contextlib import suppress

from sweep.campaign.clusters.batch.systems import BatchSystem, JobId, JobStatus, State, run_command
from sweep.core.formatting import counted
from sweep.errors import ClusterError

_PAUSES = (0.0, 0.3, 1.0, 3.0, 6.0)  # seconds before each round of listing and cancelling


class RunJobs:
    def __init__(self, system: BatchSystem, name: str) -> None:
        self.system = system
        self.name = name
        self.submitted: dict[JobId, JobId] = {}  # a listed id finds its whole form here

    def listing(self) -> dict[JobId, JobStatus]:
        found = {}
        for server in sorted({job.server for job in self.submitted} or {""}):
            for number, status in self.system.jobs(self.name, server):
                listed = JobId(number, server)
                found[self.submitted.get(listed, listed)] = status
        return found

    def cancel(self, listed: Collection[JobId]) -> None:
        """`listed` must come from `listing`. Tries every server before it raises."""
        failure = None
        for command in self._cancel_commands(listed):
            try:
                run_command(command)
            except ClusterError as error:
                failure = error
        if failure:
            raise failure

    def cancel_all(self) -> str:
        """Returns a warning if some may be left."""
        left: list[JobId] = []
        cause, empty_listings = "", 0
        for pause in _PAUSES:
            time.sleep(pause)
            try:
                left = live(self.listing())
                empty_listings = 0 if left else empty_listings + 1
                if empty_listings == 2:  # one may be a hiccup
                    return ""
                self.cancel(left)
            except ClusterError as error:
                cause, empty_listings = f" ({error})", 0
        with suppress(ClusterError):
            if not (left := live(self.listing())):
                return ""
        if not left:
            return f"The worker jobs could not be listed{cause}. Cancel those named {self.name}."
        commands = "; ".join(map(shlex.join, self._cancel_commands(left)))
        return (
            f"{counted(len(left), 'worker job')} named {self.name} could not be cancelled{cause}. "
            f"Try again with: {commands}"
        )

    def _cancel_commands(self, ids: Collection[JobId]) -> Iterable[list[str]]:
        for server in sorted({job.server for job in ids}):
            yield self.system.cancel_command(server, sorted(j for j in ids if j.server == server))


def live(listing: dict[JobId, JobStatus]) -> list[JobId]:
    return [job for job, status in listing.items() if status.state is not State.ENDED]
