"""What a model's solver says of a view: where a boundary such as the horizon lies, and why NaN."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep.core.arrays import FloatArray
from sweep.core.formatting import counted
from sweep.core.solver import Condition
from sweep.core.spec import Spec
from sweep.errors import InputError
from sweep.views.labels import output_title
from sweep.views.view import View

Mesh = Mapping[str, NDArray[Any]]

# Each round narrows a root's bracket 32 times, to 3e-14 of the axis in all.
_FRACTIONS = np.linspace(0, 1, 33)
_ROUNDS = 9
_NEAR = 1e-9


@dataclass(frozen=True, eq=False)
class Boundary:
    name: str
    is_beyond: NDArray[np.bool_]  # in the view's shape
    crossings: FloatArray  # for each row, its position along the view; NaN if it does not cross


def conditions(spec: Spec, mesh: Mesh) -> list[Condition]:
    solver = spec.model.solver
    return solver.conditions(spec.inputs(mesh), spec.options) if solver else []


def boundaries(view: View) -> list[Boundary]:
    along, mesh, found = view.along, view.mesh, []
    for condition in conditions(view.spec, mesh):
        if not (name := condition.boundary):
            continue
        crossings = np.full(view.shape[0], np.nan)
        if along.name in mesh and along.declaration.type is float:
            crossings[:] = _roots(view.spec, name, mesh, along.name, *along.values[[0, -1]])
        is_beyond = np.broadcast_to(condition.margin > 0, view.shape)
        found.append(Boundary(name, is_beyond, along.in_shown_unit(crossings)))
    return found


def boundary_distances(view: View) -> dict[str, float]:
    """The boundaries that lie at one distance all over the picture, whether inside it or not."""
    spec, mesh, axis = view.spec, view.mesh, view.spec.model.geodesic
    if axis not in mesh:
        return {}
    low, high = spec.model.axes[axis].low, spec.model.axes[axis].high
    if not math.isfinite(high - low):
        return {}
    names = [condition.boundary for condition in conditions(spec, mesh) if condition.boundary]
    try:
        roots = {name: _roots(spec, name, mesh, axis, low, high) for name in names}
    except InputError:  # the options allow only a part of the axis's range
        return {}
    return {name: float(found[0]) for name, found in roots.items() if (found == found[0]).all()}


def nan_reasons(view: View, variable: str, is_nan: NDArray[np.bool_]) -> list[str]:
    """Sentences on the computed points of a view at which an output has no value."""
    unexplained, reasons = is_nan, []
    for condition in conditions(view.spec, view.mesh) if is_nan.any() else ():
        if condition.is_nan and (is_nan & (holds := condition.margin > 0)).any():
            reasons.append(condition.warning or f"There are no values {condition.name}.")
            unexplained = unexplained & ~holds
    if count := int(unexplained.sum()):
        title = output_title(view.spec.model, variable)
        reasons.append(f"{title} has no value at {counted(count, 'point')}.")
    return reasons


def _roots(spec: Spec, name: str, mesh: Mesh, axis: str, low: float, high: float) -> FloatArray:
    """For each row, the value of `axis` at the boundary, if all its columns have the same."""
    rows = max(len(values) for values in mesh.values())

    def margins(others: Mesh, places: FloatArray) -> FloatArray:
        found = conditions(spec, {**others, axis: places})
        margin = next(condition.margin for condition in found if condition.boundary == name)
        return margin + np.zeros(places.shape)

    firsts = {key: values[:, :1] for key, values in mesh.items()}
    below, above, each = np.full((rows, 1), low), np.full((rows, 1), high), np.arange(rows)
    for _ in range(_ROUNDS):
        places = below * (1 - _FRACTIONS) + above * _FRACTIONS
        signs = np.sign(margins(firsts, places))
        step = (signs[:, 1:] != signs[:, :-1]).argmax(axis=1)
        below, above = places[each, step, None], places[each, step + 1, None]
    slack = _NEAR * (high - low)
    before, after = (margins(mesh, np.clip(at, low, high)) for at in (below - slack, above + slack))
    crosses = ((before * after <= 0) & (before != after)).all(axis=1)
    return np.where(crosses, (below + above)[:, 0] / 2, np.nan)
