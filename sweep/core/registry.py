"""Finds models by name. This is the engine's only way to a concrete model."""

import pkgutil
from dataclasses import replace
from importlib import import_module, metadata
from pathlib import Path

from sweep.core.model import Model
from sweep.errors import InputError

DEFAULT_MODEL = "cutback"
ENTRY_POINT_GROUP = "sweep.models"

_PACKAGE = "sweep.models"


def built_in(name: str) -> Model | None:
    """`antenna-factor` is `MODEL` in sweep.models.antenna_factor. No user's code is imported."""
    module = name.replace("-", "_")
    if not all(map(str.isidentifier, module.split("."))):
        return None
    try:
        found = getattr(import_module(f"{_PACKAGE}.{module}"), "MODEL", None)
    except ModuleNotFoundError as error:
        if not (error.name or "").startswith(_PACKAGE):
            raise
        return None
    return found if isinstance(found, Model) and found.name == name else None


def built_in_names() -> list[str]:
    folder = str(Path(__file__).parents[1] / "models")
    names = (module.name.replace("_", "-") for module in pkgutil.iter_modules([folder]))
    return sorted(filter(built_in, names), key=lambda name: name != DEFAULT_MODEL)


def installed_names() -> list[str]:
    """The models that other packages register."""
    return sorted(metadata.entry_points(group=ENTRY_POINT_GROUP).names)


def named_model(name: str) -> Model:
    """A built-in or an installed model: all that a config may name."""
    if "." not in name and (model := built_in(name)):
        return model
    if name in installed_names():
        entry = metadata.entry_points(group=ENTRY_POINT_GROUP)[name]
        try:
            loaded = entry.load()
        except Exception as error:
            raise InputError(
                f"The installed model {name} ({entry.value}) cannot be loaded: "
                f"{type(error).__name__}: {error}. Repair or reinstall its package."
            ) from None
        return replace(model_of(loaded, entry.value), name=name)
    raise InputError(
        f"{name!r} is not a known model. Use {', '.join([*built_in_names(), *installed_names()])}, "
        "or give your own function with --model FILE.py:NAME (in Python, model=function)."
    )


def model_of(function: object, name: str) -> Model:
    """The model of a function that `sweep.model` has decorated."""
    if (build := getattr(function, "sweep_model", None)) is None:
        raise InputError(
            f"{name} is not a model. Put @sweep.model(axes=…, outputs=…) above the function."
        )
    model: Model = build()
    return model


def with_solver(stored: Model) -> Model:
    """A store's model, with this release's solver if it is built in and of the same version."""
    live = built_in(stored.name) if stored.origin == "built-in" else None
    return (
        replace(stored, solver=live.solver) if live and live.version == stored.version else stored
    )
