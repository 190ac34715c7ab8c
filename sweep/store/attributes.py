"""The CF attributes and the provenance that a store shows."""

import json
from typing import Any

from sweep.core.spec import Spec
from sweep.models.propagation.domain import DOMAIN
from sweep.store.bookkeeping.record import FORMAT_VERSION, Record, settings

_LONGEST_LISTED_AXIS = 1000

# Part of the stored format: `sweep verify` holds older stores to these very words.
_DESCRIPTIONS = {
    "sigma": ("ground conductivity", "S m-1"),
    "epsilon": ("relative permittivity of the ground", "1"),
    "alpha": ("earth radius over effective earth radius", "1"),
    "height": ("ionosphere height", "m"),
    "frequency": ("frequency", "Hz"),
    "distance": ("distance along the ground", "m"),
    "case": ("row of the case list, from 0", "1"),
    "x": ("Fock distance x", "1"),
    "log_q": ("ln |q| of the ground impedance q", "1"),
    "arg_q": ("argument of the ground impedance q", "rad"),
    "amplitude": ("cut-back factor |F| of one terminal", "1"),
    "amplitude_db": ("20 log10 |F| of one terminal", "dB"),
    "phase": ("continuous phase of one terminal", "rad"),
    "path_amplitude": ("cut-back factor |Ft Fr| of both terminals", "1"),
    "path_amplitude_db": ("20 log10 |Ft Fr| of both terminals", "dB"),
    "path_phase": ("continuous phase of both terminals", "rad"),
}


def array_attributes(name: str) -> dict[str, str]:
    long_name, units = _DESCRIPTIONS[name]
    return {"long_name": long_name, "units": units}


def label_attributes(name: str) -> dict[str, str]:
    return {"long_name": name}


def group_attributes(record: Record) -> dict[str, Any]:
    """Text and numbers only, so that the dataset can be saved as netCDF."""
    attributes = {
        "Conventions": "CF-1.11",
        "title": record.spec.name or "Antenna cut-back factor",
        "source": f"cutback-sweep {record.package_version}",
        "references": "NBS Technical Note 330 (Hyovalti, 1965)",
        "format_version": FORMAT_VERSION,
        "package_version": record.package_version,
        "solver_version": record.solver_version,
        "library_versions": json.dumps(record.library_versions),
        "config": json.dumps(resolved_config(record.spec)),
        "created": record.created,
        "finished": record.finished,
        "table_check": record.table_check and json.dumps(record.table_check),
    }
    return {name: value for name, value in attributes.items() if value is not None}


def resolved_config(spec: Spec) -> dict[str, Any]:
    """The sweep as understood, in SI units. A long axis is left to its coordinate."""
    axes = {}
    for dimension in spec.dimensions:
        for name, values in dimension.coordinates.items():
            axis: dict[str, Any] = {"dimension": dimension.name}
            if name in DOMAIN and DOMAIN[name].unit:
                axis["unit"] = DOMAIN[name].unit
            if len(values) <= _LONGEST_LISTED_AXIS:
                axis["values"] = values.tolist()
            else:
                axis |= {"count": len(values), "min": values.min(), "max": values.max()}
            axes[name] = axis
    return {"axes": axes, **{key: value for key, value in settings(spec).items() if value}}
