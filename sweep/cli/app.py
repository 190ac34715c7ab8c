"""The `sweep` command: its subcommands, and errors as messages and exit codes."""

import io
import sys
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from sweep._version import __version__
from sweep.cli.console import say, show
from sweep.errors import SweepError

# Each is a module of this package, holding a function of the same name.
_COMMANDS = {
    "Describe a sweep": ("init", "plan", "point", "models", "grounds", "schema"),
    "Run it": ("run", "status", "dashboard", "verify"),
    "Use the results": ("plot", "export", "lookup", "table", "figures"),
}


class _ReportingGroup(TyperGroup):
    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise  # as in `sweep … | head`; Typer ends quietly
        except SweepError as error:
            say(f"error: {error}")
            raise typer.Exit(error.exit_code) from None
        except OSError as error:
            say(f"error: {error}")
            raise typer.Exit(1) from None


app = typer.Typer(
    cls=_ReportingGroup,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode="markdown",
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(asked: bool) -> None:
    if asked:
        show(f"cutback-sweep {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Sweep LF field strength, the antenna cut-back factor or your own solver over large grids."""


for _panel, _names in _COMMANDS.items():
    for _name in _names:
        _module = import_module(f"sweep.cli.commands.{_name}")
        _class = getattr(_module, "COMMAND", None)  # for a command that parses its own way
        app.command(rich_help_panel=_panel, cls=_class)(getattr(_module, _name))


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # σ on a terminal that lacks it
    app(prog_name="sweep")
