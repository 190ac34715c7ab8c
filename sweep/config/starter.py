"""The config that `sweep init` writes."""

import math
import re
import shlex
import textwrap
from collections.abc import Iterator, Sequence
from importlib.resources import files
from pathlib import Path

from sweep.config.model_names import model_names
from sweep.config.values.quantity import Quantity
from sweep.core.model import Model
from sweep.core.registry import DEFAULT_MODEL
from sweep.errors import InputError


def write_starter(path: Path, model: Model | None = None, flags: Sequence[str] = ()) -> None:
    """Write a commented config, as YAML if the suffix asks for it. No file is ever replaced.

    `flags` are what the commands need to find a model that a config cannot name.
    """
    suffix = path.suffix.lower()
    if suffix == ".json":
        raise InputError(f"{path}: JSON cannot hold the starter's comments. Name a .toml file")
    stem = re.sub(r"[^\w.-]+", "-", path.stem)
    arguments = _one_line(shlex.join([path.name, *flags]))
    if model is None or (model.name == DEFAULT_MODEL and not flags):
        text = files("sweep.config").joinpath("starter.toml").read_text(encoding="utf-8")
        text = text.replace("STEM", stem).replace("CONFIG", arguments)
    else:
        text = "\n".join(_lines(model, stem, arguments, is_named=not flags)) + "\n"
    if suffix in (".yaml", ".yml"):
        text = _as_yaml(text)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError as error:
        raise InputError(
            f"{error.filename} already exists, and was left as it is. Name another file, as in"
            " `sweep init other.toml`"
        ) from None


def _lines(model: Model, stem: str, arguments: str, is_named: bool) -> Iterator[str]:
    yield f"# A sweep of the model {model.name}. Edit it, then:\n#"
    yield f"#   sweep plan {arguments}    shows the axes as understood, the size and the time"
    yield f"#   sweep run {arguments}     computes it, or resumes it\n"
    if is_named:
        yield f'model = "{model.name}"'
    yield 'name = "My sweep"'
    yield "# A folder, from the working directory, or a URL such as s3://bucket/name.zarr."
    yield f'store = "out/{stem}.zarr"\n'
    yield "# Each axis is a value, a range, or a list of both. A range includes its stop.\n[axes]"
    yield from _axes(model)
    yield "\n# The rest is optional, and these are the defaults.\n[solver]"
    for name in model.options:
        if name not in model.axes:
            yield from _setting(model_names(model).quantities[name], is_optional=True)
    yield "\n[output]"
    if others := [name for name in model.outputs if name not in model.default_outputs]:
        yield _comment(f"Also {', '.join(others)}.")
    yield "variables = [" + ", ".join(f'"{name}"' for name in model.default_outputs) + "]"


def _axes(model: Model) -> Iterator[str]:
    """Named entries where the model has them, and a range of its last number."""
    names, left = model_names(model), dict(model.axes)
    for name, group in names.groups.items():
        if (known := list(group.group.presets)) and set(group.gives) <= set(model.required_axes):
            yield _comment(f"In place of {' and '.join(group.gives)}.")
            yield f"{name} = [" + ", ".join(f'"{entry}"' for entry in known[:2]) + "]"
            left = {key: axis for key, axis in left.items() if key not in group.gives}
    needed = [name for name in left if name in model.required_axes] or list(model.axes)[:1]
    ranged = [name for name in needed if model.axes[name].type is float][-1:]
    for name in left:
        quantity = names.quantities[name]
        value = _range(quantity) if name in ranged else ""
        yield from _setting(quantity, name not in needed, value)


def _setting(quantity: Quantity, is_optional: bool, value: str = "") -> Iterator[str]:
    yield _comment(f"{quantity.summary[:1].upper()}{quantity.summary[1:]}.")
    key = quantity.name if quantity.name.isascii() else f'"{quantity.name}"'
    yield f"{'# ' * is_optional}{key} = {value or quantity.typed(quantity.example)}"


def _range(quantity: Quantity) -> str:
    axis, value = quantity.axis, float(quantity.example)
    low, high = axis.low, axis.high
    if axis.typical or math.isinf(high - low):
        ends = sorted((value / 10, value * 2)) if value else (-1.0, 1.0)
        low, high = max(low, ends[0]), min(high, ends[1])
    if low == high:
        return ""
    count = 96 if quantity.built_in else 11  # a user's function may be slow
    return f"{{ start = {quantity.typed(low)}, stop = {quantity.typed(high)}, num = {count} }}"


def _comment(text: str) -> str:
    return textwrap.fill(_one_line(text), 98, initial_indent="# ", subsequent_indent="# ")


def _one_line(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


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
