"""Which outputs the curves show, and the other choices that the page offers."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sweep.core.quantities import Kind
from sweep.core.spec import Spec
from sweep.views import defaults, labels

Panels = list[tuple[str, ...]]

_MOST_OVERLAID = 8  # as many as colours can tell apart
_SCALES: dict[Kind, str] = {"magnitude": "linear", "decibels": "db"}
# No output can have these names.
_ALL_LEVELS, _MAIN = "/levels", "/main"


@dataclass(frozen=True)
class ChosenOutputs:
    panels: Panels
    choices: dict[str, Any]  # the state of the page's menus

    @property
    def is_overlaid(self) -> bool:
        return len(self.panels[0]) > 1


def chosen_outputs(spec: Spec, curves: int, query: Mapping[str, str]) -> ChosenOutputs:
    """`of` names an entry of the menu, or begins its name; `scale` is `linear` or `db`."""
    model, usual = spec.model, defaults.default_outputs(spec, curves)
    menu = _menu(spec)
    default = next((key for key, (_, panels) in menu.items() if panels == usual), _MAIN)
    if default == _MAIN:
        menu = {_MAIN: ("Main outputs", usual), **menu}
    asked = query.get("of") or default
    key = asked if asked in menu else next((key for key in menu if key.startswith(asked)), default)

    panels, scale = [], None
    for names in menu[key][1]:
        if other := defaults.counterpart(model, names[0]):
            forms = {_SCALES[model.outputs[name].kind]: name for name in (names[0], other)}
            scale = query["scale"] if query.get("scale") in forms else scale or next(iter(forms))
            names = (forms[scale],)
        panels.append(names[:_MOST_OVERLAID])
    subjects = [(name, title) for name, (title, _) in menu.items()]
    return ChosenOutputs(panels, {"of": key, "subjects": subjects, "scale": scale})


def _menu(spec: Spec) -> dict[str, tuple[str, Panels]]:
    """A title and the panels: of all levels together, and of each term or other output."""
    menu = (
        {_ALL_LEVELS: ("All levels", [levels])} if (levels := defaults.stored_levels(spec)) else {}
    )
    for name in spec.output.variables:
        parts = defaults.term_outputs(spec, name)
        menu[parts[0]] = labels.output_title(spec.model, parts[0]), [(part,) for part in parts]
    return menu
