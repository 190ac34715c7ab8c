"""`sweep init`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from sweep.cli.console import say

_DEFAULT = Path("sweep.toml")


def init(
    file: Annotated[
        Path, typer.Argument(metavar="[FILE]", help="The TOML or YAML file to create.")
    ] = _DEFAULT,
) -> None:
    """Write a commented config to start from."""
    from sweep.config.starter import write_starter

    path = file / _DEFAULT if file.is_dir() else file
    write_starter(path)
    say(f"Wrote {path}. Edit it, then see its cost with: sweep plan {shlex.quote(str(path))}")
