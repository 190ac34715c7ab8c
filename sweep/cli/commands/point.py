"""`sweep point`."""

import re
from collections.abc import Iterator
from inspect import Parameter, Signature
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand

from sweep.cli.console import say, show_fields, show_json
from sweep.cli.options import JsonOption, ModelOption, chosen_model

if TYPE_CHECKING:
    from sweep.core.model import Model
    from sweep.core.spec import Spec

# Keys of the context's `meta`.
_MODEL, _FLAGS, _TEXTS = "point.model", "point.flags", "point.texts"


class _PointCommand(TyperCommand):
    """The flags are those of the model that --model names, so that one is read first."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        from sweep.core.registry import DEFAULT_MODEL, named_model

        words = [word for arg in args for word in re.split(r"(?<=^--model)=", arg)]
        names = [words[i + 1] for i, word in enumerate(words[:-1]) if word == "--model"]
        model = chosen_model(names[-1] if names else None) or named_model(DEFAULT_MODEL)
        ctx.meta.update({_MODEL: model, _FLAGS: _flags(model)})
        return super().parse_args(ctx, args)

    def get_params(self, ctx: Any) -> list[Any]:
        return [*ctx.meta.get(_FLAGS, ()), *super().get_params(ctx)]

    def invoke(self, ctx: Any) -> Any:
        names = list(_spellings(ctx.meta[_MODEL]).values())
        flags = [key for key in ctx.params if key.startswith("flag_")]  # in the order typed
        texts = [(names[int(key.removeprefix("flag_"))], ctx.params.pop(key)) for key in flags]
        ctx.meta[_TEXTS] = {name: text for name, text in texts if text is not None}
        return super().invoke(ctx)


COMMAND = _PointCommand


def point(
    context: typer.Context,
    model: ModelOption = None,
    variables: Annotated[
        str | None, typer.Option(metavar="NAMES", help="The outputs, with commas between; or all.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Compute a model at one point. With --model, --help lists that model's flags."""
    from sweep.config.point import read_point
    from sweep.core.formatting import shown_value
    from sweep.core.solver import Limits

    spec = read_point(context.meta[_MODEL], context.meta[_TEXTS], variables)
    solver, inputs = spec.require_solver(), spec.inputs(spec.axes)
    try:
        result = solver.evaluate_within(inputs, spec.options, spec.output.variables, Limits())
    finally:
        solver.release()
    values = {name: float(result.values[name].item()) for name in spec.output.variables}
    details = {n: v for n, v in solver.details(inputs, spec.options).items() if n not in values}
    if as_json:
        show_json(values | {name: value for name, (_, value) in details.items()})
    else:
        texts = {n: f"{v:.10g} {spec.model.outputs[n].unit}".rstrip() for n, v in values.items()}
        texts |= {name: shown_value(axis, value, 10) for name, (axis, value) in details.items()}
        show_fields(texts.items())
    for remark in filter(None, [result.error, *_remarks(spec, values)]):
        say(remark)


def _remarks(spec: "Spec", values: dict[str, float]) -> Iterator[str]:
    for condition in spec.require_solver().conditions(spec.inputs(spec.axes), spec.options):
        if condition.warning and (condition.margin > 0).any():
            yield f"{'No value. ' if condition.is_nan else ''}{condition.warning}"
    for name, value in values.items():
        if value == 0 and (in_decibels := spec.model.in_decibels(name)):
            yield f"{name} is too small for a float and shows as 0; {in_decibels} is right."


def _spellings(model: "Model") -> dict[str, str]:
    """Each flag, and the name of the model that it spells."""
    from sweep.config.model_names import model_names
    from sweep.config.point import flag

    names = model_names(model)
    spellings = {flag(spelling): name for spelling, name in names.names.spellings.items()}
    for spelling, name in names.names.spellings.items():
        spellings.setdefault(flag(spelling.lower()), name)
        spellings.setdefault(flag(spelling).replace("-", "_").replace("__", "--", 1), name)
    spellings |= {flag(name): name for name in names.all}
    return {text: name for text, name in spellings.items() if re.fullmatch(r"--[\w-]+", text)}


def _flags(model: "Model") -> list[Any]:
    """A listed flag for each of the model's names, and a hidden one for each other spelling."""
    from sweep.config.model_names import model_names
    from sweep.config.point import describe_flag, flag

    names, parameters = model_names(model), []
    for index, (spelling, name) in enumerate(_spellings(model).items()):
        named = names.all[name]
        option = typer.Option(
            None,
            spelling,
            metavar="VALUE",
            help=re.sub(r"([\\*\[\]<])", r"\\\1", describe_flag(named)),  # it is Markdown
            hidden=spelling != flag(name),
            rich_help_panel="Solver" if names.is_option(named) else f"Axes of {model.name}",
        )
        key = f"flag_{index}"
        parameters.append(Parameter(key, Parameter.KEYWORD_ONLY, default=option, annotation=str))

    # A function's signature is the only public way to have Typer build options.
    def declaration() -> None: ...

    declaration.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    holder = typer.Typer(add_completion=False)
    holder.command()(declaration)
    return list(typer.main.get_command(holder).params)
