"""`sweep dashboard`."""

import signal
import time
from typing import Annotated

import typer

from sweep.cli.console import say, show
from sweep.dashboard.web.access import TOKEN_VARIABLE

_PROXY = "Behind a proxy"


def dashboard(
    stores: Annotated[
        list[str],
        typer.Argument(metavar="STORE...", help="Stores, or folders of stores: paths or URLs."),
    ],
    port: Annotated[
        int | None,
        typer.Option(
            min=0, max=65535, help="The port to listen on.", show_default="8790, or a free one"
        ),
    ] = None,
    host: Annotated[
        str, typer.Option(help="The address to listen on. Any but loopback needs a token.")
    ] = "127.0.0.1",
    token: Annotated[
        str | None,
        typer.Option(
            envvar=TOKEN_VARIABLE,
            help="What visitors must show.",
            show_default="none on loopback, else a random one",
        ),
    ] = None,
    prefix: Annotated[
        str,
        typer.Option(
            metavar="PATH", help="A path that the proxy passes on.", rich_help_panel=_PROXY
        ),
    ] = "",
    allow_host: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="The proxy's host name.", rich_help_panel=_PROXY),
    ] = None,
) -> None:
    """Serve a web page that shows how sweeps are doing, during a run or after it."""
    from sweep.core.formatting import counted
    from sweep.dashboard.server import serve
    from sweep.dashboard.stores.catalogue import Catalogue

    catalogue = Catalogue.of(stores)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with serve(
            catalogue,
            host=host,
            port=port,
            token=token,
            prefix=prefix,
            allowed_hosts=allow_host or (),
        ) as url:
            watches = catalogue.watches()
            for watch in watches:
                watch.looks.latest()  # a big store's audit is slow: begin before the first visit
            found = counted(len(watches), "store") if watches else "a folder with no store yet"
            say(f"Showing {found}. Ctrl-C stops the dashboard, and no sweep.")
            show(url)
            while True:
                time.sleep(3600)
    except KeyboardInterrupt:
        raise typer.Exit(130) from None
