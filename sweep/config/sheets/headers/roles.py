"""Decides what each column of a sheet gives, and refuses one that could be mistaken."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches

from sweep.config.model_names import Named
from sweep.config.names import either, fold
from sweep.config.problems import Problems, shown
from sweep.config.sheets.coordinates import read_coordinate_heading
from sweep.config.sheets.headers.headings import (
    RECEIVER,
    Heading,
    Headings,
    bare_unit,
    model_header,
    plain_header,
)
from sweep.config.sheets.headers.resemblance import Resemblance, looks_like_entry, reads
from sweep.config.sheets.sheet import Sheet
from sweep.config.values.numerals import starts_with_number
from sweep.config.values.presets import Presets
from sweep.config.values.quantity import Quantity
from sweep.core.quantities import Value
from sweep.core.registry import DEFAULT_MODEL, named_model
from sweep.errors import InputError

Fixed = Mapping[str, Value | None]  # what is set elsewhere; None where it has several values


def column_roles(
    sheet: Sheet, headings: Headings, fixed: Fixed, problems: Problems
) -> dict[int, Heading]:
    """By position. Of two columns that give one axis, that which is to stand comes first."""
    named = {
        index: heading
        for index, header in enumerate(sheet.header)
        if (heading := headings.read(header)) and not _is_label(sheet, index, heading, headings)
    }
    roles = dict(sorted(named.items(), key=lambda role: _is_alternative(role[1].named)))
    refused = set()
    # Of km and miles, those of the unit that the model shows are less likely to be converted.
    usual = {axis.shown_in[0].lower() for axis in headings.model.axes.values() if axis.shown_in}
    units = [bare_unit(header).lower() for header in sheet.header]
    for index in sorted(range(len(units)), key=lambda index: units[index] not in usual):
        if index not in roles:
            try:
                if heading := _by_unit(sheet, index, headings, roles, fixed):
                    roles[index] = heading
            except InputError as error:
                problems.add(sheet.place(index), str(error))
                refused.add(index)

    resemblance, in_file = Resemblance(headings), _given(roles)
    for index, header in enumerate(sheet.header):
        is_coordinate = headings.model.geodesic and read_coordinate_heading(header)
        if index in roles or index in refused or is_coordinate or headings.read(header):
            continue
        if found := resemblance.of_column(header, sheet.sample(index), in_file, fixed):
            advice = _advice(*found, headings)
            problems.add(
                sheet.place(index), f"{advice}; or, to keep it as a label, {sheet.as_label(index)}"
            )
        elif assumed := _assumed_otherwise(sheet, index, headings):
            problems.add(
                sheet.place(index),
                f"the model {headings.model.name} has {assumed.axis.default} {assumed.name} only."
                f" Remove the other rows; or, to keep it as a label, name it"
                f" {sheet.as_label(index)}",
            )
    return roles


def check_unit(quantity: Quantity, unit: str | None, cells: Sequence[str]) -> None:
    """A fault of the whole column is reported once, not for each row."""
    if unit:
        quantity.conversion(unit)
    elif quantity.axis.needs_unit and not any(cell.strip()[-1:].isalpha() for cell in cells):
        first = next((cell.strip() for cell in cells if cell.strip()), "")
        units = [unit for unit in quantity.usual_units[:3] if reads(quantity, first, unit)]
        usual = quantity.axis.shown_in[0] if quantity.axis.shown_in else ""
        if len(first.partition(".")[0]) < 5:  # a larger number is more likely in a smaller unit
            units.sort(key=lambda unit: unit != usual)
        headers = either(shown(model_header(quantity, unit)) for unit in units or [usual])
        raise InputError(
            f"{shown(first)} has no unit. Name the column {headers}, with the unit that it has"
        )


def _assumed_otherwise(sheet: Sheet, index: int, headings: Headings) -> Quantity | None:
    """A built-in model that lacks a choice of the default one, as polarization, has its default."""
    if headings.model.origin != "built-in" or headings.model.name == DEFAULT_MODEL:
        return None
    usual = Headings(named_model(DEFAULT_MODEL))
    named = heading.named if (heading := usual.read(sheet.header[index])) else None
    if not (isinstance(named, Quantity) and named.axis.choices and usual.names.can_vary(named)):
        return None
    cells = set(map(str.strip, sheet.columns[index])) - {""}
    agrees = all(reads(named, cell) and named.read(cell) == named.axis.default for cell in cells)
    return None if agrees else named


def _is_alternative(named: Named) -> bool:
    return isinstance(named, Quantity) and named.target is not None


def _given(roles: Mapping[int, Heading]) -> set[str]:
    return {axis for heading in roles.values() for axis in heading.named.gives}


def _is_label(sheet: Sheet, index: int, heading: Heading, headings: Headings) -> bool:
    """Whether the cells show that the header means something else, as `receiver` may a town."""
    named, cells = heading.named, sheet.sample(index)
    if not (headings.names.is_option(named) or _is_alternative(named)):
        return False
    if not cells:
        return True
    if isinstance(named, Presets):
        is_end = fold(plain_header(sheet.header[index])) in RECEIVER
        return (
            is_end
            and not any(looks_like_entry(named, cell) for cell in set(cells))
            and not any(map(named.find, set(sheet.columns[index])))
        )
    if _is_alternative(named):
        return not any(character.isdigit() for cell in cells for character in cell)
    if named.axis.choices and not headings.names.can_vary(named):
        choices = list(map(fold, named.axis.choices))
        return not any(
            starts_with_number(cell)
            or reads(named, cell)
            or any(choice in fold(cell) for choice in choices)
            or get_close_matches(fold(cell)[:100], choices, cutoff=0.7)
            for cell in cells
        ) and not set(choices).intersection(map(fold, set(sheet.columns[index])))
    return False


def _by_unit(
    sheet: Sheet, index: int, headings: Headings, roles: Mapping[int, Heading], fixed: Fixed
) -> Heading | None:
    """The axis of a column whose header is only a unit."""
    unit, cells = bare_unit(sheet.header[index]), sheet.sample(index)
    far, in_file = headings.far_end.values(), _given(roles)
    axes = [axis for axis in headings.having_unit(unit) if axis not in far]
    if not axes or not any(map(starts_with_number, cells)):
        return None
    fitting = [axis for axis in axes if all(reads(axis, cell, unit) for cell in cells)]
    free = [axis for axis in axes if axis.name not in in_file and axis.name not in fixed]
    if len(unit) == 1 or unit.lower() in ("ft", "feet"):  # as likely a symbol, or an elevation
        needed = [a for a in free if a in fitting and a.name in headings.model.required_axes]
        return Heading(needed[0], unit) if len(needed) == 1 else None
    repeated = [
        axis
        for position, (axis, own_unit) in roles.items()
        if isinstance(axis, Quantity) and axis in fitting
        if _is_near(axis, (sheet.columns[position][0], own_unit), (sheet.columns[index][0], unit))
    ]
    for choice in (repeated[:1], [axis for axis in free if axis in fitting], fitting, free, axes):
        if len(choice) == 1:
            return Heading(choice[0], unit)
        if choice:
            break
    headers = either(shown(model_header(axis, unit)) for axis in choice)
    raise InputError(
        f"it is only a unit, and fits more than one axis. Name it {headers}; or, to keep it as a"
        f" label, {sheet.as_label(index)}"
    )


def _is_near(axis: Quantity, *cells: tuple[str, str | None]) -> bool:
    try:
        first, second = (float(axis.exact(cell.strip(), unit, ".,")) for cell, unit in cells)
    except InputError:
        return False
    return abs(first - second) <= 0.05 * abs(first)


def _advice(named: Named, is_far: bool, headings: Headings) -> str:
    if is_far and named not in headings.far_end.values():
        return (
            f"it looks like the far end's {named.name}, but the model {headings.model.name} has"
            f" one {named.name} for the whole path. Remove it"
        )
    if isinstance(named, Presets):
        return (
            f"it looks like {named.name}, but is not. Name it {shown(named.name)}, and fill it with"
            f" names such as {either(list(named.group.presets)[:2] or ['your own'])}"
        )
    unit = ", with the unit that it has" if named.axis.unit else ""
    return f"it looks like {named.name}, but is not. Name it {shown(model_header(named))}{unit}"
