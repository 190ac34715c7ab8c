"""Whether stored values are right, by the accuracy that the model states."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from sweep.core.arrays import DECIBELS_PER_NEPER, FloatArray
from sweep.core.solver import Inputs, Options
from sweep.models.field.evaluate import Terms
from sweep.models.field.terms import (
    ALL_HOPS,
    GROUND_WAVE_ERROR,
    OWN_ERROR,
    STRONGEST_ERROR,
    WEAKEST_DB,
    hops_needed,
    term_of,
)

_SIDES = 2  # the stored value and the fresh one may each be in error
_ROUNDING = float(np.finfo(np.float32).eps)


def agreement(
    inputs: Inputs, options: Options, stored: Mapping[str, FloatArray]
) -> dict[str, NDArray[np.bool_]]:
    terms = Terms(inputs, options)
    skyward = [name for name in stored if hops_needed([name])]
    agrees = {
        name: _same(name, values, terms.output(name))
        for name, values in stored.items()
        if name not in skyward
    }
    if not skyward:
        return agrees
    terms.compute({ALL_HOPS, *hops_needed(skyward)})
    names = {"ground_wave", "sky_wave", *(term_of(name)[0] for name in skyward)}
    fresh = {name: np.nan_to_num(terms.ratio(name)) for name in names}
    power = inputs["power"] if "power" in inputs else options["power"]
    strongest = 10 ** ((WEAKEST_DB - terms.reference_db) / 20) * np.sqrt(np.divide(power, 1e3))
    for ratio in fresh.values():
        strongest = np.maximum(strongest, np.abs(ratio))

    for name in skyward:
        (term, form), values = term_of(name), stored[name].astype(float)
        size = np.abs(fresh[term])
        with np.errstate(over="ignore", invalid="ignore"):
            if form == "db":
                error = np.abs(10 ** ((values - terms.reference_db) / 20) - size)
            else:
                error = np.abs(size * np.exp(1j * values) - fresh[term])
        error = np.where(np.isnan(values), np.inf if term == "field" else size, error)
        impossible = np.isinf(values) | ((form == "phase") & (np.abs(values) > np.pi + 1e-6))
        allowed = _SIDES * (OWN_ERROR * size + STRONGEST_ERROR * strongest)
        agrees[name] = (error <= allowed) & ~impossible
    return agrees


def _same(name: str, stored: FloatArray, fresh: FloatArray) -> NDArray[np.bool_]:
    """The ground wave and the delays hold to many digits, at any depth."""
    scale = {"db": DECIBELS_PER_NEPER, "phase": 1, "delay": 1e-4}[term_of(name)[1]]
    single = np.array_equal(stored, stored.astype(np.float32), equal_nan=True)
    relative = _ROUNDING if single else 1e-11
    return np.isclose(stored, fresh, relative, _SIDES * GROUND_WAVE_ERROR * scale)
