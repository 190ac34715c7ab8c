"""The words on a picture: axis labels, the names of curves, and what is held."""

from collections.abc import Sequence

import numpy as np

from sweep.core.formatting import display_unit, quantity
from sweep.core.spec import Dimension
from sweep.models.propagation.options import SolverOptions
from sweep.plots.horizon import constant_horizon
from sweep.plots.panels import Panel
from sweep.plots.view import Indices, Track, View

_AXES = {
    "sigma": ("Conductivity", "σ"),
    "epsilon": ("Relative permittivity", "ε₂"),
    "alpha": ("Lapse factor", "α"),
    "height": ("Ionosphere height", "h"),
    "frequency": ("Frequency", "f"),
    "distance": ("Distance", "d"),
    "x": ("Fock distance", "x"),
    "log_q": ("Impedance", "ln |q|"),
    "arg_q": ("Impedance", "arg q"),
}
_LONGEST_NAME = 40


def axis_label(track: Track, *, with_unit: bool = True) -> str:
    if track.axis is None:
        return track.dimension.name.capitalize()
    unit = "rad" if track.axis == "arg_q" else display_unit(track.axis)[0]
    return " ".join(_AXES[track.axis]) + (f" ({unit})" if unit and with_unit else "")


def point_names(track: Track) -> list[str]:
    """For a legend or for ticks. Numbers get the digits that tell them apart."""
    if track.axis is None:
        return _row_names(track.dimension, track.indices)
    for digits in range(4, 16):
        names = [_rounded(track.axis, value, digits) for value in track.values]
        if len(set(names)) == len(names):
            break
    return names


def settings(view: View, panels: Sequence[Panel]) -> list[str]:
    """All that is the same throughout the picture, a phrase for each."""
    spec = view.spec
    phrases = [
        f"{dimension.name}: {_row_names(dimension, np.array([view.held[dimension.name]]))[0]}"
        for dimension in spec.dimensions
        if dimension.name in view.held and _is_named(dimension, view.held[dimension.name])
    ]
    phrases += [_equation(axis, value) for axis, value in view.constants.items()]
    if (horizon := constant_horizon(view)) is not None:
        phrases.append(f"horizon at {horizon / 1e3:.0f} km")
    if spec.receiver and any(panel.variable.startswith("path_") for panel in panels):
        far = _equation("sigma", spec.receiver.sigma), _equation("epsilon", spec.receiver.epsilon)
        phrases.append(f"far end: {' and '.join(far)}")
    return phrases if spec.is_reduced else phrases + _solver_phrases(spec.solver)


def notes(view: View, panels: Sequence[Panel]) -> list[str]:
    """What the picture leaves out."""
    thinned = [
        f"{len(track):,} of the {track.selected:,} values of {track.dimension.name} are shown, "
        "evenly spread."
        for track in view.tracks
        if len(track) < track.selected
    ]
    return thinned + list(dict.fromkeys(note for panel in panels for note in panel.notes))


def other_choices(view: View) -> str:
    """Where the dimensions that have other values too are held, as `--select` takes it."""
    phrases = []
    for dimension in view.spec.dimensions:
        name = dimension.name
        if name not in view.held or len(dimension) == 1:
            continue
        index = view.held[name]
        if name in dimension.coordinates:
            phrases.append(f"{name}={quantity(name, dimension.coordinates[name][index], 10)}")
        else:
            phrases.append(f"{name}={dimension.labels[name][index] if name == 'ground' else index}")
    return ", ".join(phrases)


def _rounded(axis: str, value: float, digits: int) -> str:
    """30000 kHz, where a plain format of so few digits would give 3e+04 kHz."""
    return quantity(axis, float(f"{value:.{digits}g}"), 15)


def _equation(axis: str, value: float) -> str:
    return f"{_AXES[axis][1]} = {quantity(axis, value)}{' rad' if axis == 'arg_q' else ''}"


def _solver_phrases(solver: SolverOptions) -> list[str]:
    usual = SolverOptions()
    phrases = [f"{solver.polarization} polarization"]
    if solver.method != usual.method:
        phrases.append(f"{solver.method} method")
    if solver.hop != usual.hop:
        phrases.append(f"hop {solver.hop}")
    if solver.geometry != usual.geometry:
        phrases.append(f"{solver.geometry} geometry")
    if solver.earth_radius != usual.earth_radius:
        phrases.append(f"earth radius {quantity('distance', solver.earth_radius)}")
    return phrases


def _is_named(dimension: Dimension, index: int) -> bool:
    """A ground without a name is labelled by its constants, which need no saying twice."""
    if dimension.name == "ground":
        return not dimension.labels["ground"][index].startswith("sigma=")
    return dimension.name == "case"


def _row_names(dimension: Dimension, indices: Indices) -> list[str]:
    """The first label that tells these rows apart; or else their numbers and what differs."""
    if dimension.name == "ground":
        sigma, epsilon = dimension.coordinates["sigma"], dimension.coordinates["epsilon"]
        return [
            _shortened(dimension.labels["ground"][index])
            if _is_named(dimension, index)
            else f"{_equation('sigma', sigma[index])}, {_equation('epsilon', epsilon[index])}"
            for index in indices
        ]
    for key in sorted(dimension.labels, key=lambda key: key == "ground"):
        names = [_shortened(dimension.labels[key][index]) for index in indices]
        if all(names) and len(set(names)) == len(names):
            return names
    columns = [[labels[index] for index in indices] for labels in dimension.labels.values()]
    columns += [
        [_rounded(axis, value, 4) for value in values[indices]]
        for axis, values in dimension.coordinates.items()
        if not ("ground" in dimension.labels and axis in ("sigma", "epsilon"))
    ]
    differing = [column for column in columns if len(set(column)) > 1]
    return [
        _shortened(f"{index}: {', '.join(cells)}" if cells else str(index))
        for index, *cells in zip(indices, *differing, strict=True)
    ]


def _shortened(name: str) -> str:
    if len(name) <= _LONGEST_NAME:
        return name
    return f"{name[: _LONGEST_NAME - 11]}…{name[-10:]}"
