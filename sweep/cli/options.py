"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

_WHERE = "Where it runs"

ConfigArgument = Annotated[
    Path, typer.Argument(metavar="CONFIG", help="A TOML, YAML or JSON config.")
]
StoreArgument = Annotated[
    str,
    typer.Argument(metavar="STORE", help="A store's folder, or a URL such as s3://bucket/name."),
]
StoreOption = Annotated[
    str | None, typer.Option("--store", help="A folder or URL, in place of the config's store.")
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a key, as in axes.alpha=0.85."),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print the result as one JSON object.")]
OverwriteOption = Annotated[
    bool, typer.Option("--overwrite", help="Replace the sweep that the store holds.")
]
WorkersOption = Annotated[
    int | None,
    typer.Option(
        "--workers",
        min=1,
        help="Worker processes on this machine.",
        show_default="one per core",
        rich_help_panel=_WHERE,
    ),
]
ClusterOption = Annotated[
    Path | None,
    typer.Option(
        "--cluster",
        metavar="FILE",
        help="A cluster file, such as deploy/slurm.toml.",
        rich_help_panel=_WHERE,
    ),
]
SchedulerOption = Annotated[
    str | None,
    typer.Option(
        "--scheduler",
        metavar="ADDRESS",
        help="A running Dask scheduler: its address or its scheduler file.",
        rich_help_panel=_WHERE,
    ),
]
