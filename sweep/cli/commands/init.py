"""`sweep init`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from sweep.cli.console import say
from sweep.cli.options import ModelOption, chosen_model

_DEFAULT = Path("sweep.toml")


def init(
    file: Annotated[
        Path, typer.Argument(metavar="[FILE]", help="The TOML or YAML file to create.")
    ] = _DEFAULT,
    model: ModelOption = None,
) -> None:
    """Write a commented config to start from."""
    from sweep.config.starter import write_starter

    path = file / _DEFAULT if file.is_dir() else file
    chosen = chosen_model(model)
    # A config can name a model that is installed, but never code to import.
    flags = ["--model", model] if model and (":" in model or model.endswith(".py")) else []
    write_starter(path, chosen, flags)
    command = shlex.join(["sweep", "plan", str(path), *flags])
    say(f"Wrote {path}. Edit it, then see its cost with: {command}")
