"""LF field strength, the cut-back factor and your own solvers, at a point or over a grid.

The names in `__all__` are the whole public interface; the subpackages are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from sweep._version import __version__
from sweep.errors import InputError, SweepError

if TYPE_CHECKING:
    from sweep.api.lazy import lazy
    from sweep.api.run import run
    from sweep.core.quantities import Axis, Output
    from sweep.lookup.api import Lookup
    from sweep.models.cutback.api import cutback, cutback_grid, fock
    from sweep.models.field.api import field
    from sweep.models.functions.decorator import model
    from sweep.store.dataset import open_store

__all__ = [
    "Axis",
    "InputError",
    "Lookup",
    "Output",
    "SweepError",
    "__version__",
    "cutback",
    "cutback_grid",
    "field",
    "fock",
    "lazy",
    "model",
    "open_store",
    "run",
]

# Imported on first use: the command line and the workers must start quickly.
_HOMES = {
    "Axis": "sweep.core.quantities",
    "Output": "sweep.core.quantities",
    "model": "sweep.models.functions.decorator",
    "Lookup": "sweep.lookup.api",
    "cutback": "sweep.models.cutback.api",
    "cutback_grid": "sweep.models.cutback.api",
    "field": "sweep.models.field.api",
    "lazy": "sweep.api.lazy",
    "fock": "sweep.models.cutback.api",
    "open_store": "sweep.store.dataset",
    "run": "sweep.api.run",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'sweep' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
