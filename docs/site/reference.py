"""Writes the reference pages from the code: the Python interface, the commands and the models."""

import inspect

from typer.main import get_command

import sweep
from sweep.cli.app import app
from sweep.cli.commands.models import model_tables
from sweep.core.registry import built_in, built_in_names


def write_reference(folder):
    folder.mkdir(exist_ok=True)
    (folder / "python.rst").write_text("\n".join(python_page()), encoding="utf-8")
    (folder / "commands.md").write_text("\n".join(commands_page()), encoding="utf-8")
    (folder / "models.md").write_text("\n".join(models_page()), encoding="utf-8")


def python_page():
    yield "Python\n======\n\nThese names are the whole public interface.\n"
    for name in sorted(set(sweep.__all__) - {"__version__"}, key=lambda n: (n[0].isupper(), n)):
        if not inspect.isclass(found := getattr(sweep, name)):
            yield f".. autofunction:: sweep.{name}\n"
        elif "__call__" in vars(found):
            yield f".. autoclass:: sweep.{name}\n   :special-members: __call__\n"
        else:
            yield f".. autoclass:: sweep.{name}\n"


def commands_page():
    yield "# Commands\n\n`sweep COMMAND --help` shows the same in a terminal.\n"
    for name, command in get_command(app).commands.items():
        shown = [each for each in command.params if not each.hidden]
        arguments = [usage(each) for each in shown if each.param_type_name == "argument"]
        yield f"## sweep {name}\n\n{command.help}\n"
        yield f"```text\n{' '.join(['sweep', name, *arguments])} [OPTIONS]\n```\n"
        yield from table("argument or option", ((usage(each), meaning(each)) for each in shown))


def usage(parameter):
    value = parameter.metavar or parameter.name.upper()
    if parameter.param_type_name == "argument":
        return value
    names = ", ".join([*parameter.opts, *parameter.secondary_opts])
    return names if parameter.is_flag else f"{names} {value}"


def meaning(parameter):
    default = (
        parameter.show_default if isinstance(parameter.show_default, str) else parameter.default
    )
    is_told = default not in (None, False, "") and not callable(default)
    return f"{parameter.help or ''} {f'Default: {default}.' if is_told else ''}"


def models_page():
    yield "# Models\n\n`sweep models` shows the same in a terminal.\n"
    for model in map(built_in, built_in_names()):
        yield f"## {model.name}\n\n{model.title}. Sources: {model.references}.\n"
        for heading, rows in model_tables(model).items():
            yield from table(heading, rows)


def table(heading, rows):
    yield f"| {heading} | meaning |\n|---|---|"
    for name, text in rows:
        yield "| " + " | ".join(cell.replace("|", "\\|") for cell in (f"`{name}`", text)) + " |"
    yield ""
