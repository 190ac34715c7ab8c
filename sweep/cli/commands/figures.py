"""`sweep figures`."""

from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from sweep.cli.console import say, show
from sweep.errors import InputError


def figures(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write them to.")
    ],
) -> None:
    """Compute and redraw figures 2 to 32 of NBS Technical Note 330."""
    from sweep.cli.driving import driving
    from sweep.figures.redraw import redraw

    folder = output.expanduser()
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{output} is a file. Name a folder for the figures.")
    folder.mkdir(parents=True, exist_ok=True)
    say("Computing the figures' sweeps.")
    with driving(), closing(redraw(folder)) as paths:
        for path in paths:
            show(str(path))
