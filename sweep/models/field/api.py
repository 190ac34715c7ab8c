"""`sweep.field`."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sweep.core.arguments import checked_arguments, checked_options
from sweep.core.labelled import Labeller
from sweep.core.solver import Inputs, Options
from sweep.errors import InputError
from sweep.models.field.evaluate import Terms
from sweep.models.field.geometry import check_distance
from sweep.models.field.model import MODEL
from sweep.models.field.terms import MAX_HOP, hops_needed

_HOPS_TOGETHER = range(1, 4), range(4, MAX_HOP + 1)  # whoever reads one hop will read the next


class Field:
    """Each output of the model `field` is an attribute, computed when it is first read."""

    def __init__(self, inputs: Inputs, options: Options, label: Labeller) -> None:
        self._terms, self._label = Terms(inputs, options), label

    def __getattr__(self, name: str) -> Any:
        if name not in MODEL.outputs:
            raise AttributeError(
                f"{name} is not an output of the field. They are field_db, field_phase, "
                "sky_wave_db, sky_wave_phase, and the _db, _phase and _delay of ground_wave and "
                f"of hop1 to hop{MAX_HOP}."
            )
        for hops in _HOPS_TOGETHER:
            if hops_needed([name]).intersection(hops):
                self._terms.compute(hops)
        values = self._label(np.require(self._terms.output(name), requirements="W")[()])
        setattr(self, name, values)
        return values

    def __dir__(self) -> list[str]:
        return list(MODEL.outputs)

    def __repr__(self) -> str:
        if self._terms.shape:
            return f"<Field of shape {self._terms.shape}>"
        return f"<Field field_db={self.field_db:.2f} field_phase={self.field_phase:.3f}>"


def field(
    sigma: ArrayLike,
    epsilon: ArrayLike,
    alpha: ArrayLike,
    height: ArrayLike,
    beta: ArrayLike,
    frequency: ArrayLike,
    distance: ArrayLike,
    magnetic_field: ArrayLike = 0.0,
    dip: ArrayLike = 60.0,
    azimuth: ArrayLike = 90.0,
    **solver: Any,
) -> Field:
    """The field of a short vertical monopole: the ground wave plus the sky waves.

    Arguments broadcast as in NumPy, and xarray's arrays by the names of their dimensions.

    Args:
        sigma: ground conductivity, 1e-6 to 1e8 S/m.
        epsilon: relative permittivity of the ground, 1 to 1e4.
        alpha: earth radius over effective earth radius, 0.5 to 1.25. LWPC uses 1.
        height: Wait's reference height h′, 55e3 to 95e3 m.
        beta: Wait's sharpness β, 0.25e-3 to 1e-3 per metre.
        frequency: 10e3 to 300e3 Hz.
        distance: along the ground, 1e3 to 1e7 m.
        magnetic_field: the earth's, 0 to 70e-6 T.
        dip: −90 to 90 degrees, positive where the field points down.
        azimuth: of the path, in degrees east of magnetic north.
        **solver: `method` (`"wave"` or `"ray"`), `hops` (how many `ray` adds up), `power`
            (radiated, in W; it may be an array) and `earth_radius` (m).

    Returns:
        An object whose attributes are computed when first read: `field_db` in dB(µV/m) and
        `field_phase` in radians; likewise `sky_wave_*`; and `_db`, `_phase` and `_delay` (s) of
        `ground_wave` and of `hop1` to `hop9`. A sky wave too weak to be resolved is NaN.

    Raises:
        InputError: naming the argument, its value and the allowed range.

    Example:
        >>> import sweep
        >>> night = sweep.field(5e-3, 15, 1, 85e3, 0.5e-3, 77.5e3, [500e3, 1500e3])
        >>> night.ground_wave_db.round(1)
        array([50.5, 25. ])
        >>> night.hop1_db.round(1)
        array([37.6, 39.4])
    """
    arguments: dict[str, object] = {
        "sigma": sigma,
        "epsilon": epsilon,
        "alpha": alpha,
        "height": height,
        "beta": beta,
        "frequency": frequency,
        "distance": distance,
        "magnetic_field": magnetic_field,
        "dip": dip,
        "azimuth": azimuth,
    }
    if "power" in solver:
        arguments["power"] = solver.pop("power")
    options = checked_options(solver, MODEL.options)
    try:
        inputs, label = checked_arguments(arguments, MODEL.axes)
    except InputError as error:
        raise InputError(f"{error}{_unit_hint(str(error), arguments)}") from None
    check_distance(inputs["distance"], options["earth_radius"])
    return Field(inputs, options, label)


def _unit_hint(refusal: str, arguments: dict[str, object]) -> str:
    """For an argument that would be right in the unit that engineers quote it in."""
    name = refusal.partition(" ")[0].partition("[")[0]
    axis = MODEL.axes.get(name)
    if not axis or not axis.shown_in or "outside the range" not in refusal:
        return ""
    unit, size = axis.shown_in
    given = np.asarray(arguments[name], float)
    if not ((given * size >= axis.low / 2) & (given * size <= axis.high * 2)).all():
        return ""
    typed = given.max()
    meant = unit.replace("/", "per ") if unit.startswith("/") else f"in {unit}"
    return f" Is it {meant}? Python takes SI units: for {typed:g} {unit}, give {typed * size:g}."
