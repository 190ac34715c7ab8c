"""`sweep run`."""

import shlex
from contextlib import ExitStack
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from sweep.cli import options
from sweep.cli.console import say, show, show_json

if TYPE_CHECKING:
    from sweep.campaign.driver import Summary


def run(
    config: options.ConfigArgument,
    store: options.StoreOption = None,
    overrides: options.SetOption = None,
    overwrite: options.OverwriteOption = False,
    workers: options.WorkersOption = None,
    cluster: options.ClusterOption = None,
    scheduler: options.SchedulerOption = None,
    dashboard: Annotated[bool, typer.Option(help="Serve the dashboard during the run.")] = True,
    disk_check: Annotated[bool, typer.Option(help="Refuse if the disk is too small.")] = True,
    stall_timeout: Annotated[
        float,
        typer.Option(min=1, metavar="SECONDS", help="Give up after this long without progress."),
    ] = 600,
    as_json: options.JsonOption = False,
) -> None:
    """Run a sweep, or resume it where it stopped."""
    from sweep.campaign.api import chosen_store
    from sweep.campaign.driver import run_sweep
    from sweep.cli.driving import chosen_cluster, driving, resume_command
    from sweep.config.load import load_config

    loaded = load_config(config, overrides or ())
    location = chosen_store(store, loaded.store)
    place = chosen_cluster(workers, cluster, scheduler, stall_seconds=stall_timeout)
    with ExitStack() as stack:

        def serve_dashboard(location: str) -> None:
            from sweep.dashboard.server import serving

            say(f"Dashboard: {stack.enter_context(serving([location]))}")

        summary = run_sweep(
            loaded.spec,
            location,
            place,
            stack.enter_context(driving(serve_dashboard if dashboard else None)),
            command=resume_command(),
            overwrite=overwrite,
            check_space=disk_check,
        )
    if summary.warning:
        say(f"warning: {summary.warning}")
    if as_json:
        show_json(asdict(summary))
    else:
        _show_summary(summary, str(location))


def _show_summary(summary: "Summary", store: str) -> None:
    from sweep.core.formatting import byte_size, counted, duration

    work = f"Computed {counted(summary.chunks_computed, 'chunk')} in {duration(summary.seconds)}"
    if not summary.chunks_computed:
        work = "Nothing to compute"
    elif summary.chunks_skipped:
        work += f", after {summary.chunks_skipped:,} done before"
    show(
        f"{work}. {store} is complete: {counted(summary.points, 'point')}, "
        f"{byte_size(summary.bytes)}."
    )
    quoted = shlex.quote(store)
    say(
        "Next:\n"
        f"  sweep plot {quoted} -o plot.png\n"
        f"  sweep dashboard {quoted}\n"
        f"  sweep export {quoted} results.nc\n"
        f"  in Python: sweep.open_store({store!r})"
    )
