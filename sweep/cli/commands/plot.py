"""`sweep plot`."""

from pathlib import Path
from typing import Annotated

import typer

from sweep.cli import options
from sweep.cli.console import say, show


def plot(
    store: options.StoreArgument,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="A .png, .svg or .pdf file.")
    ],
    x: Annotated[
        str | None, typer.Option("--x", metavar="AXIS", help="The horizontal axis.")
    ] = None,
    by: Annotated[
        str | None, typer.Option("--by", metavar="AXIS", help="Draw a curve for each value.")
    ] = None,
    y: Annotated[
        str | None,
        typer.Option("--y", metavar="AXIS", help="Draw a heat map with this vertical axis."),
    ] = None,
    select: Annotated[
        list[str] | None,
        typer.Option(
            metavar="AXIS=VALUE",
            help="Hold an axis, as in height=70km, or narrow one, as in distance=500..2000km.",
        ),
    ] = None,
    variables: Annotated[
        list[str] | None,
        typer.Option(
            "--variable",
            metavar="NAME",
            help="A panel to draw, such as amplitude_db. Repeat it for more.",
            show_default="amplitude and phase",
        ),
    ] = None,
) -> None:
    """Draw amplitude and phase as curves or as a heat map. What you leave unsaid is chosen."""
    from sweep.plots import picture
    from sweep.plots.choice import choose_view
    from sweep.plots.wording import other_choices
    from sweep.store.reader import Store

    picture.check_format(output)
    opened = Store.open(store)
    view = choose_view(opened.spec, x, y, by, select or ())
    picture.save(picture.plot(opened, view, variables or ()), output)
    if held := other_choices(view):
        say(f"Held at {held}. Choose other values with --select.")
    show(str(output))
