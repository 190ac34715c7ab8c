"""The config that `sweep init` writes."""

import re
import shlex
from importlib.resources import files
from pathlib import Path

from sweep.errors import InputError


def write_starter(path: Path) -> None:
    """Write a commented config, as YAML if the suffix asks for it. No file is ever replaced."""
    suffix = path.suffix.lower()
    if suffix == ".json":
        raise InputError(f"{path}: JSON cannot hold the starter's comments. Name a .toml file")
    text = files("sweep.config").joinpath("starter.toml").read_text(encoding="utf-8")
    if suffix in (".yaml", ".yml"):
        text = _as_yaml(text)
    stem = re.sub(r"[^\w.-]+", "-", path.stem)
    text = text.replace("STEM", stem).replace("CONFIG", shlex.quote(stem + path.suffix))
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError as error:
        raise InputError(
            f"{error.filename} already exists, and was left as it is. Name another file, as in"
            " `sweep init other.toml`"
        ) from None


def _as_yaml(toml: str) -> str:
    lines, indent = [], ""
    for line in toml.splitlines():
        if section := re.fullmatch(r"(# )?\[(\w+)\]", line):
            line, indent = f"{section[1] or ''}{section[2]}:", "  "
        elif line:
            line = ("" if line.startswith("#") and " = " not in line else indent) + line
            line = line.replace(" = ", ": ")
        lines.append(line)
    return "\n".join(lines) + "\n"
