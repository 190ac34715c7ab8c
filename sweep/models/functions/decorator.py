"""`sweep.model`."""

import functools
import inspect
import keyword
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any, ParamSpec, TypeVar, get_args

from sweep.core.model import RUN_OPTIONS, Model
from sweep.core.quantities import Axis, Kind, Output
from sweep.errors import InputError

_Parameters = ParamSpec("_Parameters")
_Result = TypeVar("_Result")

_OPTIONS = {
    "on_error": Axis(
        default="fail",
        choices=("fail", "nan"),
        description="whether a call that fails leaves its chunk undone, or its point NaN",
    ),
    "timeout": Axis("s", low=1e-3, high=1e9, description="the longest time for one call"),
}
_RESERVED = ("case", *RUN_OPTIONS)


def model(
    *,
    axes: Mapping[str, str | type | Axis],
    outputs: Mapping[str, str | Output],
    vectorized: bool = False,
    version: int | str = 1,
) -> Callable[[Callable[_Parameters, _Result]], Callable[_Parameters, _Result]]:
    """Declare a function as a model, so that it can be swept. It can still be called as before.

    Args:
        axes: for each argument, its unit (`""` for none), `int`, `str`, or a `sweep.Axis`.
        outputs: for each result, its unit or a `sweep.Output`. The function returns a dict of
            them, or the bare value if there is one.
        vectorized: call it with arrays that broadcast, not once for each point with scalars.
        version: part of a store's identity. Raise it when results change for a reason that the
            source does not show, such as a new data file.

    Returns:
        The decorator.

    Raises:
        InputError: if a declaration is wrong, or does not fit the function's arguments.

    Example:
        >>> import math, sweep
        >>> @sweep.model(axes={"length": "m"}, outputs={"period": "s"})
        ... def pendulum(length):
        ...     return 2 * math.pi * math.sqrt(length / 9.81)
        >>> round(pendulum(1.0), 3)
        2.006
    """
    for what, declared in (("axes", axes), ("outputs", outputs)):
        if not isinstance(declared, Mapping) or not declared:
            raise InputError(
                f'{what} = {declared!r}: give a dict of names and units: {{"x": "m"}}.'
            )
    if type(version) not in (int, str):
        raise InputError(f"version = {version!r}: give a whole number or text.")
    _check_names(list(axes), list(outputs))
    checked_axes = {name: _axis(name, given) for name, given in axes.items()}
    checked_outputs = {name: _output(name, given) for name, given in outputs.items()}

    def decorate(function: Callable[_Parameters, _Result]) -> Callable[_Parameters, _Result]:
        _check_signature(function, list(axes))

        @functools.wraps(function)
        def decorated(*args: _Parameters.args, **kwargs: _Parameters.kwargs) -> _Result:
            return function(*args, **kwargs)

        vars(decorated)["sweep_model"] = _Declaration(
            function, checked_axes, checked_outputs, bool(vectorized), version
        )
        return decorated

    return decorate


@dataclass(frozen=True)
class _Declaration:
    function: Callable[..., Any]
    axes: Mapping[str, Axis]
    outputs: Mapping[str, Output]
    vectorized: bool
    version: int | str

    def __call__(self) -> Model:
        """Built when a sweep begins, since the function may use names defined below it."""
        from sweep.models.functions.bundle import bundle_function
        from sweep.models.functions.solver import FunctionSolver

        name = _name(self.function)
        bundle, digest = bundle_function(self.function, name)
        return Model(
            name=name,
            version=self.version,
            axes=self.axes,
            outputs=self.outputs,
            default_outputs=tuple(self.outputs),
            options=_OPTIONS,
            title=(getattr(self.function, "__name__", "") and _first_line(self.function)) or name,
            origin="function",
            source_digest=digest,
            solver=FunctionSolver(
                bundle=bundle,
                axes=self.axes,
                outputs=tuple(self.outputs),
                vectorized=self.vectorized,
            ),
        )


def _name(function: Callable[..., Any]) -> str:
    inner = function.func if isinstance(function, functools.partial) else function
    return str(getattr(inner, "__name__", type(inner).__name__))


def _first_line(function: Callable[..., Any]) -> str:
    return (inspect.getdoc(function) or "").partition("\n")[0].rstrip(".")


def _check_names(axes: list[str], outputs: list[str]) -> None:
    """Each becomes a folder of the store, and some file systems ignore letter case."""
    seen: dict[str, str] = {}
    for name in (*axes, *outputs):
        if not isinstance(name, str) or not re.fullmatch(r"[^\W\d_]\w{0,59}", name):
            raise InputError(
                f"{name!r} cannot name an axis or an output. Use up to 60 letters, digits and "
                "underscores, beginning with a letter."
            )
        if name.lower() in _RESERVED or (name in axes and keyword.iskeyword(name)):
            raise InputError(f"{name} is a reserved name. Call that axis or output something else.")
        if name.casefold() in seen:
            raise InputError(
                f"{seen[name.casefold()]} and {name} would be one folder in the store, at least on "
                "macOS and Windows. Rename one of them."
            )
        seen[name.casefold()] = name


def _axis(name: str, given: Any) -> Axis:
    axis = Axis(given) if isinstance(given, str) or given in (float, int, str) else given
    if not (isinstance(axis, Axis) and isinstance(axis.unit, str)):
        raise InputError(
            f'Axis {name} = {given!r}: give a unit ("" for none), int, str, or a sweep.Axis.'
        )
    if axis.type not in (float, int, str):
        raise InputError(f"Axis {name} has type = {axis.type!r}. Give float, int or str.")
    if not all(isinstance(text, str) for text in (*axis.choices, *axis.aliases)):
        raise InputError(f"Axis {name}: choices and aliases are texts. Put them in quotes.")
    limits: tuple[Any, Any] = axis.low, axis.high
    if not all(isinstance(limit, Real) for limit in limits) or not axis.low <= axis.high:
        raise InputError(f"Axis {name} has low, high = {limits}. Give two numbers, in order.")
    axis = replace(axis, low=float(axis.low), high=float(axis.high))
    return axis if axis.default is None else replace(axis, default=_default(name, axis))


def _default(name: str, axis: Axis) -> Any:
    value: Any = axis.default
    if axis.type is str:
        is_valid = isinstance(value, str) and (not axis.choices or value in axis.choices)
    else:
        is_number = isinstance(value, Integral if axis.type is int else Real)
        is_valid = is_number and math.isfinite(value) and axis.low <= value <= axis.high
    if not is_valid:
        raise InputError(
            f"Axis {name} has default = {value!r}, which it would not allow. Give a plain "
            f"{axis.type.__name__} within its range or choices, or set type=int or type=str."
        )
    return axis.type(value)


def _output(name: str, given: Any) -> Output:
    output = Output(given) if isinstance(given, str) else given
    if not (isinstance(output, Output) and isinstance(output.unit, str)):
        raise InputError(f'Output {name} = {given!r}: give a unit ("" for none) or a sweep.Output.')
    if output.kind not in get_args(Kind):
        kinds = ", ".join(get_args(Kind))
        raise InputError(f"Output {name} has kind = {output.kind!r}. Use one of {kinds}.")
    tolerance: Any = output.tolerance
    if tolerance is None:
        return output
    if not (isinstance(tolerance, int | float) and 0 <= tolerance < math.inf):
        raise InputError(f"Output {name} has tolerance = {tolerance!r}. Give 0 or more, or None.")
    return replace(output, tolerance=float(tolerance))


def _check_signature(function: Callable[..., Any], axes: list[str]) -> None:
    is_lazy = inspect.iscoroutinefunction(function) or inspect.isgeneratorfunction(function)
    if not callable(function) or is_lazy:
        raise InputError(
            f"{function!r} cannot be a model. Give a function that returns its result."
        )
    try:
        signature = inspect.signature(function)
    except ValueError:  # a compiled function may have none
        return
    try:
        signature.bind(**dict.fromkeys(axes))
    except TypeError as error:
        raise InputError(
            f"{_name(function)}{signature} cannot be called with the axes {', '.join(axes)}: "
            f"{error}. Declare an axis for each argument, under the same name."
        ) from None
