"""What `sweep table` is asked for, and the spec of a table with given nodes."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from sweep.config.load import TableConfig
from sweep.core.arrays import FloatArray
from sweep.core.formatting import shown_value
from sweep.core.spec import Dimension, Spec
from sweep.errors import InputError
from sweep.models.cutback import MODEL
from sweep.models.cutback.reduced import MODEL as REDUCED

Ranges = Mapping[str, tuple[float, float]]

AXES = MODEL.required_axes
TABLE_VARIABLES = ("amplitude_db", "phase")


def point_text(point: Mapping[str, float]) -> str:
    return ", ".join(f"{a} = {shown_value(MODEL.axes[a], value)}" for a, value in point.items())


def as_json(config: TableConfig) -> dict[str, Any]:
    return {
        "layout": config.layout,
        "tolerance_db": config.tolerance_db,
        "tolerance_rad": config.tolerance_rad,
        **{axis: list(config.ranges[axis]) for axis in AXES},
    }


def tolerances(request: Mapping[str, Any]) -> FloatArray:
    """A column, in the order of `TABLE_VARIABLES`."""
    return np.array([[request["tolerance_db"]], [request["tolerance_rad"]]])


def table_spec(config: TableConfig, nodes: Mapping[str, FloatArray]) -> Spec:
    dimensions = tuple(Dimension(axis, {axis: values}) for axis, values in nodes.items())
    output = replace(config.output, variables=TABLE_VARIABLES)
    model = REDUCED if "log_q" in nodes else MODEL
    options = MODEL.default_options | dict(config.options)
    return Spec(dimensions, model, options, output, config.name, as_json(config))


def check_request(config: TableConfig) -> None:
    asked = config.output.variables
    if asked != MODEL.default_outputs and not set(asked) <= set(TABLE_VARIABLES):
        raise InputError(
            "output.variables: a table always stores amplitude_db and phase, and a lookup gives "
            "amplitude too. Remove the key."
        )
    if config.layout == "reduced" and config.options["method"] == "flat":
        raise InputError(
            'A reduced table holds the Fock function, which method = "flat" does not use. '
            'Set layout = "physical" in [table].'
        )
