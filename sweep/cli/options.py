"""Arguments and options that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from sweep.core.model import Model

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
ModelOption = Annotated[
    str | None,
    typer.Option(
        "--model",
        metavar="MODEL",
        help="A name from `sweep models`, or your function: FILE.py:NAME or MODULE:NAME.",
    ),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print the result as one JSON object.")]
OverwriteOption = Annotated[
    bool, typer.Option("--overwrite", help="Replace the sweep that the store holds.")
]
AllowEditedOption = Annotated[
    bool,
    typer.Option(
        "--allow-edited-source", help="Go on although the function has been edited since."
    ),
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


def chosen_model(text: str | None) -> "Model | None":
    from sweep.models.functions.loading import load_model

    return None if text is None else load_model(text)
