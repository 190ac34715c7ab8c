"""`sweep export`."""

from pathlib import Path
from typing import Annotated

import typer

from sweep.cli import options
from sweep.cli.console import say, show


def export(
    store: options.StoreArgument,
    output: Annotated[
        Path, typer.Argument(metavar="OUT", help="The file to write: NAME.nc or NAME.csv.")
    ],
    select: Annotated[
        list[str] | None,
        typer.Option(
            "--select",
            metavar="AXIS=VALUE",
            help="Keep a value, a range or a list: f=100kHz, d=500..2000km, ground=land,sea.",
        ),
    ] = None,
) -> None:
    """Write a store, or a part of it, as netCDF or CSV."""
    from sweep.core.formatting import counted
    from sweep.export.api import export_store
    from sweep.lookup.interpolator import open_finished
    from sweep.store.additions import users_nodes
    from sweep.store.metadata import array_names
    from sweep.store.status import underflow_message

    opened = open_finished(store)
    points = export_store(opened, output, select or ())
    if message := underflow_message(opened):
        say(f"warning: {message}")
    added = users_nodes(opened.backend, array_names(opened.spec))
    if names := [path for path in added if "/" not in path]:
        say(f"note: what you added to the store is not exported: {', '.join(names)}.")
    show(f"Wrote {counted(points, 'point')} to {output}.")
