"""The CF attributes and the provenance that a store shows."""

import json
import re
from typing import Any

from sweep.core.quantities import Axis, Output
from sweep.core.spec import Extra, Spec
from sweep.store.bookkeeping import format_1
from sweep.store.bookkeeping.record import Record, settings

# The names of all that this module can give a group or an array.
OWN_ATTRIBUTES = {
    *("Conventions", "title", "source", "references", "format_version", "package_version", "model"),
    *("solver_version", "source_digest", "library_versions", "config", "created", "finished"),
    *("table_check", "run_history", "long_name", "units", "coordinates"),
}

_LONGEST_LISTED_AXIS = 1000

_FACTOR = re.compile(r"([^\W\d]+|°[CF]?)(?:\^?(-?\d+))?")
_SUPERSCRIPTS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_SIGNS = str.maketrans({"µ": "u", "μ": "u", "Ω": "ohm", "\N{OHM SIGN}": "ohm"})
_SYMBOLS = {
    "°": "degree",
    "deg": "degree",
    "°C": "degC",
    "°F": "degF",
    # xarray would turn numbers in these units into time spans.
    "days": "day",
    "hours": "h",
    "minutes": "min",
    "seconds": "s",
    "milliseconds": "ms",
    "microseconds": "us",
    "nanoseconds": "ns",
}


def cf_unit(unit: str) -> str:
    """A declared unit as CF spells it. All but a product of powers stays as it was declared.

    >>> [cf_unit(unit) for unit in ("", "S/m", "kg·m²/s^2", "1/µs", "dB(µV/m)")]
    ['1', 'S m-1', 'kg m2 s-2', 'us-1', 'dB(µV/m)']
    """
    factors = []
    plain = unit.replace("**", "^").translate(_SUPERSCRIPTS)
    for operator, text in re.findall(r"(/?)\s*([^\s/*·]+)", plain):
        if text == "1":
            continue
        if not (found := _FACTOR.fullmatch(text)):
            return unit
        power = int(found[2] or 1) * (-1 if operator else 1)
        symbol = _SYMBOLS.get(found[1], found[1].translate(_SIGNS))
        factors.append(symbol if power == 1 else f"{symbol}{power}")
    return " ".join(factors) or "1"


def quantity_attributes(quantity: Axis | Output) -> dict[str, str]:
    is_text = isinstance(quantity, Axis) and quantity.type is str
    return _described(
        quantity.description or quantity.label, "" if is_text else quantity.unit or "1"
    )


def extra_attributes(extra: Extra) -> dict[str, str]:
    return _described(extra.description, extra.unit or "1")


def case_attributes(spec: Spec) -> dict[str, str]:
    return _described(f"row of the {'sample' if spec.sample else 'case list'}, from 0", "1")


def label_attributes(name: str) -> dict[str, str]:
    return {"long_name": name}


def group_attributes(record: Record) -> dict[str, Any]:
    """Text and numbers only, so that the dataset can be saved as netCDF."""
    model = record.spec.model
    attributes = {
        "Conventions": "CF-1.11",
        "title": record.spec.name or model.title or model.name,
        "source": f"cutback-sweep {record.package_version}",
        "references": model.references or None,
        "format_version": record.format_version,
        "package_version": record.package_version,
        "model": model.name if record.format_version > 1 else None,
        "solver_version": model.version,
        "source_digest": model.source_digest or None,
        "library_versions": json.dumps(record.library_versions),
        "config": json.dumps(resolved_config(record.spec)),
        "created": record.created,
        "finished": record.finished,
        "table_check": record.table_check and json.dumps(record.table_check),
        # Not `history`, in which CF tools and users keep lines of their own.
        "run_history": json.dumps(record.history) if record.history else None,
    }
    return {name: value for name, value in attributes.items() if value is not None}


def resolved_config(spec: Spec) -> dict[str, Any]:
    """The sweep as understood, in its model's units. A long axis is left to its coordinate."""
    is_format_1 = format_1.fits(spec)
    declared = {name: axis.unit for name, axis in spec.model.axes.items()}
    units = format_1.units(spec) if is_format_1 else declared
    axes = {}
    for dimension in spec.dimensions:
        for name, values in dimension.coordinates.items():
            axis: dict[str, Any] = {"dimension": dimension.name}
            if units[name]:
                axis["unit"] = units[name]
            if len(values) <= _LONGEST_LISTED_AXIS:
                axis["values"] = values.tolist()
            else:
                axis["count"] = len(values)
                if values.dtype != object:
                    axis |= {"min": values.min().item(), "max": values.max().item()}
            axes[name] = axis
    config = {
        "model": None if is_format_1 else spec.model.name,
        "axes": axes,
        "constants": spec.constants,
        **settings(spec),
    }
    return {key: value for key, value in config.items() if value}


def _described(description: str, unit: str) -> dict[str, str]:
    attributes = {"long_name": description, "units": unit and cf_unit(unit)}
    return {name: text for name, text in attributes.items() if text}
