"""How a run shows on the terminal: a progress bar, or plain lines for a log."""

import sys
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

from sweep.campaign.progress import Observer, Progress
from sweep.cli.console import printable, say
from sweep.core.formatting import counted, duration, rate

if TYPE_CHECKING:
    import rich.progress

_LONGEST_SILENCE_SECONDS = 60


class TerminalObserver(Observer):
    def __init__(self, on_start: Callable[[str], None] | None = None) -> None:
        self._on_start = on_start
        self._bar: rich.progress.Progress | None = None
        self._began = time.monotonic()
        self._next_line = 0.0

    def notice(self, message: str) -> None:
        if self._bar:
            self._bar.console.out(printable(message), highlight=False)
        else:
            say(message)

    def started(self, location: str) -> None:
        if self._on_start:
            self._on_start(location)

    def progress(self, progress: Progress) -> None:
        is_last = progress.chunks_done + progress.chunks_failed == progress.chunks_total
        if sys.stderr.isatty():
            self._draw(progress)
            if is_last:
                self.close()
        elif is_last or time.monotonic() >= self._next_line:
            elapsed = time.monotonic() - self._began
            self._next_line = time.monotonic() + min(2 + elapsed / 4, _LONGEST_SILENCE_SECONDS)
            say(_line(progress))

    def close(self) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None

    def _draw(self, progress: Progress) -> None:
        if self._bar is None:
            from rich import progress as bars
            from rich.console import Console
            from rich.table import Column

            self._bar = bars.Progress(
                bars.BarColumn(bar_width=None),
                bars.TextColumn("{task.description}", table_column=Column(no_wrap=True)),
                console=Console(stderr=True),
                auto_refresh=False,
                redirect_stdout=False,
            )
            self._bar.add_task("", total=progress.chunks_total)
            self._bar.start()
        self._bar.update(
            self._bar.task_ids[0],
            completed=progress.chunks_done,
            description=_line(progress),
            refresh=True,
        )


def _line(progress: Progress) -> str:
    done, total = progress.chunks_done, progress.chunks_total
    parts = [f"{100 * done // total:3d}%", f"{done:,}/{total:,} chunks"]
    if progress.chunks_failed:
        parts.append(f"{progress.chunks_failed:,} failed")
    if progress.points_per_second:
        parts.append(rate(progress.points_per_second))
    if progress.seconds_left:
        parts.append(f"{duration(progress.seconds_left)} left")
    parts.append(counted(progress.workers, "worker") if progress.workers else "waiting for workers")
    return "  ".join(parts)
