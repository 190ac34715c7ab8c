"""`sweep models`."""

import math
from typing import TYPE_CHECKING, Annotated

import typer

from sweep.cli import options
from sweep.cli.console import say, show, show_fields, show_json
from sweep.errors import InputError

if TYPE_CHECKING:
    from sweep.core.model import Model
    from sweep.core.quantities import Axis


def models(
    model: Annotated[
        str | None,
        typer.Argument(metavar="[MODEL]", help="Show only this one: a name, or FILE.py:NAME."),
    ] = None,
    as_json: options.JsonOption = False,
) -> None:
    """List the models, with their axes, options and outputs."""
    from sweep.core.registry import built_in_names, installed_names
    from sweep.models.functions.loading import load_model

    found = []
    for name in [model] if model else dict.fromkeys([*built_in_names(), *installed_names()]):
        try:
            found.append(load_model(name))
        except InputError as error:
            if model:
                raise
            say(f"warning: {error}")
    if as_json:
        show_json({each.name: each.description() for each in found})
        return
    for each in found:
        show(f"{each.name}: {each.title}")
        for heading, rows in model_tables(each).items():
            show(f"  {heading}")
            show_fields((f"    {name}", text) for name, text in rows)
        show("")


def model_tables(model: "Model") -> dict[str, list[tuple[str, str]]]:
    """Each name of a model with its meaning, under three headings."""
    replaced = {name: " and ".join(group.members.values()) for name, group in model.groups.items()}
    for name, alternative in (model.solver.alternatives if model.solver else {}).items():
        replaced[name] = alternative.axis
    stored = dict.fromkeys(model.default_outputs, "stored by default")
    return {
        "axes": [
            *((name, _described(axis)) for name, axis in model.axes.items()),
            *((name, f"in place of {axes}") for name, axes in replaced.items()),
        ],
        "options": [
            (name, "as the axis" if name in model.axes else _described(option))
            for name, option in model.options.items()
        ],
        "outputs": [
            (name, "; ".join(filter(None, [output.description, output.unit, stored.get(name)])))
            for name, output in model.outputs.items()
        ],
    }


def _described(axis: "Axis") -> str:
    from sweep.core.formatting import shown_span, shown_value

    if axis.type is str:
        allowed = ", ".join(axis.choices) or "text"
    elif math.isfinite(axis.low) and math.isfinite(axis.high):
        allowed = shown_span(axis, axis.low, axis.high)
    elif math.isfinite(axis.low) or math.isfinite(axis.high):
        word, limit = ("from", axis.low) if math.isfinite(axis.low) else ("up to", axis.high)
        allowed = f"{word} {shown_value(axis, limit)}"
    else:
        allowed = axis.unit or ("a whole number" if axis.type is int else "a number")
    default = "" if axis.default is None else f"default {shown_value(axis, axis.default)}"
    return "; ".join(filter(None, [axis.description, allowed, default]))
