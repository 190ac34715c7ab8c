"""The flags of `sweep point`, read by the same rules as a config's keys."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep.config.keys import Keys
from sweep.config.model_names import Named, model_names
from sweep.config.problems import Problems
from sweep.config.sections.overrides import parse_value
from sweep.config.sections.settings import read_variables
from sweep.config.tree import normalise
from sweep.config.values.entries import read_entry
from sweep.config.values.presets import Presets
from sweep.core.model import Model
from sweep.core.quantities import Value
from sweep.core.spec import ARRAY_TYPES, Dimension, OutputSettings, Spec
from sweep.errors import InputError

_OWN_FLAGS = ("help", "json", "model", "variables")


def flag(name: str) -> str:
    """The flag of one of a model's names."""
    return f"--{'axis-' if name in _OWN_FLAGS else ''}{name.replace('_', '-')}"


def describe_flag(named: Named) -> str:
    if isinstance(named, Presets):
        members = ",".join(f"{key}={_example(m)}" for key, m in named.members.items())
        known = "".join(f"a name such as {name}, or " for name in list(named.group.presets)[:1])
        text = f"in place of {' and '.join(map(flag, named.gives))}: {known}{members}"
    elif named.axis.default is None:
        text = f"{named.summary}, as in {_example(named)}"
    else:
        text = f"{named.summary}. The default is {_example(named)}"
    return f"{text[:1].upper()}{text[1:]}."


def _example(named: Named) -> str:
    """A value for its flag."""
    if isinstance(named, Presets):
        members = ",".join(f"{key}={_example(m)}" for key, m in named.members.items())
        return next(iter(named.group.presets), members)
    return named.typed(named.example).strip('"').replace(" ", "", named.built_in)


def read_point(model: Model, texts: Mapping[str, str], variables: str | None = None) -> Spec:
    """A sweep of one point. `texts` is by the name of an axis, group, alternative or option."""
    names, problems = model_names(model), Problems()
    values: dict[str, Value] = {}
    flags: dict[str, str] = {}
    for name in (name for name in {**names.groups, **names.all} if name in texts):
        named = names.all[name]
        rival = next((axis for axis in named.gives if axis in flags), None)
        with problems.at(flag(name)):
            if rival:
                raise InputError(f"{flags[rival]} gives {rival} too. Keep one of the two")
            flags |= dict.fromkeys(named.gives, flag(name))
            values |= _read(model, named, texts[name], problems)
    for name in (name for name in model.required_axes if name not in flags):
        ways = [names.all[name], *(group for group in names.groups.values() if name in group.gives)]
        examples = ", or ".join(f"{flag(way.name)} {_example(way)}" for way in ways)
        problems.add(flag(name), f"it is missing. Give it as in {examples}")
    outputs = tuple(model.outputs) if variables == "all" else ()
    if variables is not None and not outputs:
        with problems.at("--variables"):
            outputs = read_variables(variables, list(model.outputs))
    problems.check()

    options = {name: values.get(name, value) for name, value in model.default_options.items()}
    axes: dict[str, NDArray[Any]] = {
        name: np.array([values.get(name, axis.default)], ARRAY_TYPES[axis.type])
        for name, axis in model.axes.items()
        if name not in options
    }
    output = OutputSettings(_checked_outputs(model, options, outputs))
    return Spec((Dimension("case", axes),), model, options, output)


def _read(model: Model, named: Named, text: str, problems: Problems) -> Mapping[str, Value]:
    if not isinstance(named, Presets):
        return {named.gives[0]: named.read(text)}
    if "=" not in text:
        return named.require(text).values
    table = parse_value("{" + text.strip().strip("{}") + "}")  # as in sigma=0.02, epsilon=20
    return read_entry(named, normalise(table, ("axes", named.name), Keys(model), problems)).values


def _checked_outputs(
    model: Model, options: Mapping[str, object], asked: tuple[str, ...]
) -> tuple[str, ...]:
    """Unless asked: every form of the default outputs, or all if an option concerns the others."""
    assert model.solver
    terms = {model.outputs[name].term for name in model.default_outputs} - {""}
    outputs = asked or tuple(
        name
        for name, output in model.outputs.items()
        if name in model.default_outputs or output.term in terms
    )
    try:
        model.solver.check(options, outputs, ())
    except InputError:
        if asked:
            raise
        outputs = tuple(model.outputs)
        model.solver.check(options, outputs, ())
    return outputs
