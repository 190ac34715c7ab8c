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
            metavar="NAME[,NAME…]",
            help="A panel to draw. Repeat it for more, or overlay outputs of one unit, as in "
            "field_db,hop1_db.",
            show_default="the model's main outputs",
        ),
    ] = None,
) -> None:
    """Draw a finished store as curves or as a heat map. Only the file must be named."""
    from sweep.plots import captions, picture
    from sweep.plots.choice import choose_view
    from sweep.plots.series import choose_variables
    from sweep.store.reader import Store

    picture.check_format(output)
    opened = Store.open(store)
    view = choose_view(opened.spec, x, y, by, select or ())
    picture.save(picture.plot(opened, view, variables or ()), output)
    if held := captions.other_choices(view):
        say(f"Held at {held}. Choose other values with --select.")
    if not variables and (rest := captions.other_variables(view.spec, choose_variables(view, ()))):
        say(f"Also stored: {', '.join(rest)}. Choose outputs with --variable.")
    show(str(output))
