"""How a run shows: a bar in a terminal or a notebook, or plain lines for a log."""

import html
import logging
import sys
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from sweep.campaign.progress import Observer, Progress
from sweep.core.formatting import counted, duration, rate
from sweep.core.terminal import printable

if TYPE_CHECKING:
    import rich.progress

_LONGEST_SILENCE_SECONDS = 60


class Reporter(Observer):
    """Passes notices on, and shows no progress."""

    def __init__(self, notify: Callable[[str], None]) -> None:
        self.on_start: Callable[[str], None] | None = None
        self._notify = notify

    def notice(self, message: str) -> None:
        self._notify(message)

    def started(self, location: str) -> None:
        if self.on_start:
            self.on_start(location)

    def close(self) -> None: ...


class LogReporter(Reporter):
    """Lines that come less and less often."""

    def __init__(self, notify: Callable[[str], None]) -> None:
        super().__init__(notify)
        self._began = time.monotonic()
        self._next_line = 0.0

    def progress(self, progress: Progress) -> None:
        if _is_last(progress) or time.monotonic() >= self._next_line:
            elapsed = time.monotonic() - self._began
            self._next_line = time.monotonic() + min(2 + elapsed / 4, _LONGEST_SILENCE_SECONDS)
            self.notice(_line(progress))


class TerminalReporter(Reporter):
    _bar: "rich.progress.Progress | None" = None

    def notice(self, message: str) -> None:
        if self._bar:
            self._bar.console.out(printable(message), highlight=False)
        else:
            super().notice(message)

    def progress(self, progress: Progress) -> None:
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
        if _is_last(progress):
            self.close()

    def close(self) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None


class NotebookReporter(Reporter):
    """One output that is rewritten in place. It needs no widget extension."""

    _output: Any = None

    def progress(self, progress: Progress) -> None:
        line = _line(progress)
        bar = f'<progress value="{progress.chunks_done}" max="{progress.chunks_total}"></progress>'
        shown = {"text/plain": line, "text/html": f"{bar} {html.escape(line)}"}
        if self._output is None:
            self._output = sys.modules["IPython"].display.display(shown, raw=True, display_id=True)
        else:
            self._output.update(shown, raw=True)


def python_reporter(shows_progress: bool) -> Reporter:
    def notify(message: str) -> None:
        logging.getLogger("sweep").warning("%s", message)

    ipython = sys.modules.get("IPython")
    if shows_progress and ipython and hasattr(ipython.get_ipython(), "kernel"):
        return NotebookReporter(notify)
    has_terminal = sys.stderr is not None and sys.stderr.isatty()
    return TerminalReporter(notify) if shows_progress and has_terminal else Reporter(notify)


def _is_last(progress: Progress) -> bool:
    return progress.chunks_done + progress.chunks_failed == progress.chunks_total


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
