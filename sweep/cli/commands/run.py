"""`sweep run`."""

import gc
import shlex
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer
from typer.core import TyperCommand

from sweep.cli import options
from sweep.cli.console import say, show, show_json
from sweep.errors import InputError

if TYPE_CHECKING:
    from sweep.campaign.driver import Summary

_DURING = "During the run"


class _TakingMoreStores(TyperCommand):
    """So that `--reuse old/*.zarr` works: an option takes only one value."""

    allow_extra_args = True


COMMAND = _TakingMoreStores


def run(
    ctx: typer.Context,
    config: options.ConfigArgument,
    model: options.ModelOption = None,
    store: options.StoreOption = None,
    overrides: options.SetOption = None,
    overwrite: options.OverwriteOption = False,
    reuse: Annotated[
        list[str] | None,
        typer.Option(
            metavar="STORE...", help="Copy the points that older stores hold, and compute the rest."
        ),
    ] = None,
    allow_edited_source: options.AllowEditedOption = False,
    retry_failed: Annotated[
        bool,
        typer.Option(
            "--retry-failed", help='Compute again the points that on_error = "nan" left as NaN.'
        ),
    ] = False,
    workers: options.WorkersOption = None,
    cluster: options.ClusterOption = None,
    scheduler: options.SchedulerOption = None,
    dashboard: Annotated[
        bool, typer.Option(help="Serve the dashboard.", rich_help_panel=_DURING)
    ] = True,
    disk_check: Annotated[
        bool, typer.Option(help="Refuse if the disk is too small.", rich_help_panel=_DURING)
    ] = True,
    stall_timeout: Annotated[
        float,
        typer.Option(
            min=1,
            metavar="SECONDS",
            help="Give up after this long without progress.",
            rich_help_panel=_DURING,
        ),
    ] = 600,
    as_json: options.JsonOption = False,
) -> None:
    """Run a sweep, or resume it where it stopped."""
    gc.freeze()  # what is imported so far lives to the end
    from sweep.api.run import chosen_cluster, read_config, run_config
    from sweep.campaign.clusters.local import load_ahead
    from sweep.cli.driving import driving, resume_command

    if ctx.args and not reuse:
        raise InputError(f"{ctx.args[0]} is one argument too many. Name a store with --store.")
    loaded = read_config(config, overrides or (), model)
    if loaded.spec.model.origin == "built-in":
        load_ahead(loaded.spec.model.name, loaded.spec.points)
    place = chosen_cluster(workers, cluster, scheduler, stall_seconds=stall_timeout)
    with driving() as reporter:
        summary = run_config(
            loaded,
            store,
            place,
            reporter,
            dashboard=dashboard,
            command=resume_command(),
            overwrite=overwrite,
            check_space=disk_check,
            reuse=[*(reuse or ()), *ctx.args],
            allow_edited_source=allow_edited_source,
            retry_failed=retry_failed,
        )
    if summary.warning:
        say(f"warning: {summary.warning}")
    if as_json:
        show_json(asdict(summary))
    else:
        _show_summary(summary, store or loaded.store or summary.store)


def _show_summary(summary: "Summary", store: str) -> None:
    from sweep.core.formatting import byte_size, counted, duration

    work = f"Computed {counted(summary.chunks_computed, 'chunk')} in {duration(summary.seconds)}"
    if not summary.chunks_computed:
        work = "Nothing to compute"
    elif summary.chunks_skipped:
        work += f", after {summary.chunks_skipped:,} done before"
    if summary.points_reused:
        work += f", reusing {counted(summary.points_reused, 'point')}"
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
