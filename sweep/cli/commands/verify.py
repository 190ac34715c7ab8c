"""`sweep verify`."""

import shlex
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from sweep.cli import options
from sweep.cli.console import say, show, show_json

if TYPE_CHECKING:
    from sweep.campaign.verify import Report


def verify(
    store: options.StoreArgument,
    repair: Annotated[
        bool, typer.Option("--repair", help="Recompute what is missing or damaged.")
    ] = False,
    model: options.ModelOption = None,
    allow_edited_source: options.AllowEditedOption = False,
    workers: options.WorkersOption = None,
    cluster: options.ClusterOption = None,
    scheduler: options.SchedulerOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Check every chunk and the coordinates, and recompute a sample of points."""
    from sweep.api.run import chosen_cluster
    from sweep.campaign.verify import repair_store, verify_store
    from sweep.cli.driving import driving, resume_command

    place = chosen_cluster(workers, cluster, scheduler)
    given = options.chosen_model(model)
    with driving() as observer:
        if repair:
            report = repair_store(
                store, place, observer, resume_command(), given, allow_edited_source
            )
        else:
            report = verify_store(store, observer, given, allow_edited_source)
    if as_json:
        show_json(asdict(report))
    else:
        show("\n".join([*report.problems, _verdict(report)]))
    if not report.ok:
        if not repair:
            named = f" --model {shlex.quote(model)}" if model else ""
            say(f"To repair it: sweep verify {shlex.quote(store)} --repair{named}")
        raise typer.Exit(1)


def _verdict(report: "Report") -> str:
    from sweep.core.formatting import counted

    chunks = counted(report.chunks_total, "chunk")
    if not report.problems:
        return (
            f"{report.store} is sound: {chunks} checked, "
            f"{counted(report.points_recomputed, 'point')} recomputed."
        )
    found = f"Of {chunks}: {report.missing:,} missing, {report.damaged:,} damaged"
    if report.ok:
        return f"{found}, {report.repaired:,} recomputed. {report.store} is now sound."
    return f"{found}. {report.store} is not sound."
