"""The words around a picture: what is held, and what is left out."""

from collections.abc import Sequence

from sweep.core.formatting import shown_value
from sweep.core.model import RUN_OPTIONS
from sweep.core.spec import Spec
from sweep.plots.series import Series
from sweep.views import labels
from sweep.views.conditions import boundary_distances
from sweep.views.outputs import source_of
from sweep.views.view import View


def settings(view: View) -> list[str]:
    """All that is the same throughout the picture, a phrase for each."""
    spec = view.spec
    phrases = [
        f"{dimension.name}: {name}"
        for dimension in spec.dimensions
        if dimension.name in view.held
        and (name := labels.own_name(spec, dimension, view.held[dimension.name]))
    ]
    constants = view.constants | spec.constants
    phrases += [labels.equation(spec, axis, value) for axis, value in constants.items()]
    for name, distance in boundary_distances(view).items():
        axis = spec.model.axes[spec.model.geodesic]
        phrases.append(f"{name} at {labels.value_name(axis, distance, 4)}")
    # The options of a table over other variables determine none of its values.
    return phrases if spec.table and not spec.model.geodesic else phrases + _options(spec)


def notes(view: View, rows: Sequence[Series]) -> list[str]:
    """What the picture leaves out."""
    found = [
        f"{len(track):,} of the {track.selected:,} values of {track.dimension.name} are shown, "
        "evenly spread."
        for track in view.tracks
        if len(track) < track.selected
    ]
    for series in (series for series in rows if series.floor is not None):
        level = f"{series.floor:g}".replace("-", "−")
        unit = series.model.outputs[series.variables[0]].unit
        found.append(f"Levels below {level} {unit} are cut off.")
    return found + list(dict.fromkeys(note for series in rows for note in series.notes))


def other_choices(view: View) -> str:
    """Where the dimensions that have other values too are held, as `--select` takes it."""
    phrases = []
    for dimension in view.spec.dimensions:
        name = dimension.name
        if name not in view.held or len(dimension) == 1:
            continue
        index = view.held[name]
        if name in dimension.coordinates:
            text = shown_value(view.spec.model.axes[name], dimension.coordinates[name][index], 10)
        else:
            text = dimension.labels[name][index] if name in view.spec.model.groups else str(index)
        phrases.append(f"{name}={text}")
    return ", ".join(phrases)


def other_variables(spec: Spec, drawn: Sequence[Sequence[str]]) -> list[str]:
    sources = {source_of(spec, name) for names in drawn for name in names}
    return [name for name in spec.output.variables if name not in sources]


def _options(spec: Spec) -> list[str]:
    """A default is left out, unless it has a unit or is a choice that could have been swept."""
    phrases = []
    for name, value in spec.options.items():
        option = spec.model.options[name]
        is_telling = option.unit or (option.choices and name in spec.model.axes)
        if value is None or name in RUN_OPTIONS or (value == option.default and not is_telling):
            continue
        words = [labels.symbol(spec, name), labels.value_name(option, value)]
        if option.type is str:
            words.reverse()
        phrases.append((" = " if option.type is float else " ").join(words))
    return phrases
