"""`--model`: a model's name, FILE.py:NAME or package.module:name."""

import importlib.util
import sys
import traceback
from contextlib import redirect_stdout
from importlib import import_module
from pathlib import Path
from types import ModuleType

from sweep.core.model import Model
from sweep.core.registry import model_of, named_model
from sweep.errors import InputError


def load_model(given: object) -> Model:
    """`given` is such a text, or a decorated function."""
    if isinstance(given, Model):
        return given
    if not isinstance(given, str):
        return model_of(given, getattr(given, "__name__", repr(given)))
    place, colon, name = (given, "", "") if given.endswith(".py") else given.rpartition(":")
    if not colon and not place:
        return named_model(given)
    module = _imported(place)
    models = [key for key, value in vars(module).items() if "sweep_model" in _attributes(value)]
    if not name and len(models) == 1:
        name = models[0]
    if not name or not hasattr(module, name):
        found = f"Its models are {', '.join(models)}" if models else "It has no @sweep.model"
        asked = f"{place} has no {name}" if name else f"Name the function, as {place}:NAME"
        raise InputError(f"{asked}. {found}.")
    return model_of(getattr(module, name), given)


def _attributes(value: object) -> dict[str, object]:
    return getattr(value, "__dict__", {}) if callable(value) else {}


def _imported(place: str) -> ModuleType:
    is_file = place.endswith(".py") or "/" in place or "\\" in place
    path = Path(place).expanduser().resolve()
    if is_file and not (path.is_file() and path.suffix == ".py"):
        raise InputError(f"There is no Python file {place}. Check the path in --model.")
    # A cached .pyc could hide an edit of the same size, made within the same second.
    was_set, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        with redirect_stdout(sys.stderr):  # standard output is for results
            if is_file:
                return _run_file(path)
            if str(Path.cwd()) not in sys.path:
                sys.path.append(str(Path.cwd()))
            return import_module(place)
    except (Exception, SystemExit) as error:
        raise InputError(f"{place} cannot be imported. {_cause(error)}") from None
    finally:
        sys.dont_write_bytecode = was_set


def _run_file(path: Path) -> ModuleType:
    """As `python FILE` would, but not as __main__, and never in place of another module."""
    name = path.stem if path.stem.isidentifier() else "model_file"
    while (known := sys.modules.get(name)) and getattr(known, "__file__", None) != str(path):
        name += "_"
    if str(path.parent) not in sys.path:
        sys.path.insert(0, str(path.parent))
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    exec(compile(path.read_bytes(), str(path), "exec", dont_inherit=True), vars(module))
    return module


def _cause(error: BaseException) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    ours = str(Path(__file__).parents[2])
    theirs = [
        f
        for f in frames
        if not f.filename.startswith((ours, "<")) and "importlib" not in f.filename
    ]
    where = f"At line {theirs[0].lineno} of {theirs[0].filename}: " if theirs else ""
    remedy = " Install it, or correct the import." if isinstance(error, ImportError) else ""
    return f"{where}{type(error).__name__}: {str(error).rstrip('.')}.{remedy}"
