"""`sweep lookup`."""

import math
import sys
from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sweep.cli import options
from sweep.cli.console import printable, say, show, show_json
from sweep.errors import InputError

if TYPE_CHECKING:
    from sweep.core.model import Model
    from sweep.core.spec import Spec
    from sweep.lookup.accuracy import Accuracy
    from sweep.lookup.interpolator import Interpolator
    from sweep.store.reader import Store


class _Interpolation(StrEnum):
    LINEAR = "linear"
    CUBIC = "cubic"


class _Outside(StrEnum):
    ERROR = "error"
    NAN = "nan"


_READING, _CHECKING = "Reading the points", "Measuring the error"
_REPORT_COLUMNS = 4


def lookup(
    store: options.StoreArgument,
    points: Annotated[
        Path | None,
        typer.Argument(metavar="POINTS.csv", help="A row for each point, a column for each axis."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write the CSV here, not to stdout."),
    ] = None,
    interpolation: Annotated[
        _Interpolation | None,
        typer.Option(help="Between grid points.", show_default="linear; a table's own"),
    ] = None,
    outside: Annotated[
        _Outside, typer.Option(help="What a point that the store does not hold gives.")
    ] = _Outside.ERROR,
    transmitter: Annotated[
        tuple[str, str] | None,
        typer.Option(
            metavar="LAT LON",
            help="One end of every path, where the rows give the other's coordinates.",
            rich_help_panel=_READING,
        ),
    ] = None,
    encoding: Annotated[
        str | None,
        typer.Option(
            help="Of the file, such as cp1252.", show_default="detected", rich_help_panel=_READING
        ),
    ] = None,
    check: Annotated[
        bool,
        typer.Option(
            "--check", help="Compare interpolation with the solver.", rich_help_panel=_CHECKING
        ),
    ] = False,
    check_points: Annotated[
        int | None,
        typer.Option(
            min=1,
            max=1_000_000,
            help="Random points to check, and as many again for each axis.",
            show_default="20,000, or what the solver does in 20 s",
            rich_help_panel=_CHECKING,
        ),
    ] = None,
    model: options.ModelOption = None,
    as_json: Annotated[
        bool,
        typer.Option(
            "--json", help="Print the check as one JSON object.", rich_help_panel=_CHECKING
        ),
    ] = False,
) -> None:
    """Look up points in a finished store, or measure how well it interpolates."""
    from sweep.lookup.accuracy import measure_accuracy
    from sweep.lookup.interpolator import Interpolator, open_finished

    csv_is_printed = points is not None and output is None
    if points is None and (output or not check):
        raise InputError("Name a CSV file of points after the store, or give just --check.")
    if as_json and (csv_is_printed or not check):
        raise InputError("--json prints the result of --check. Give that, and -o for any points.")
    if check_points and not check:
        raise InputError("--check-points sets the size of --check. Give that too.")
    opened = open_finished(store)
    interpolator = Interpolator(
        opened, interpolation.value if interpolation else None, outside.value
    )
    spec = _spec_with_solver(opened, model) if check else None
    if points is not None:
        _look_up(interpolator, points, output, transmitter, encoding)
    if spec:
        accuracy = measure_accuracy(interpolator, spec, check_points)
        if as_json:
            show_json(asdict(accuracy))
        else:
            report = _report(accuracy, spec.model, is_timed=check_points is None)
            (say if csv_is_printed else show)(report)


def _spec_with_solver(store: "Store", function: str | None) -> "Spec":
    if (model := options.chosen_model(function)) is None:
        store.spec.require_solver()
        return store.spec
    from sweep.campaign.edits import is_edited, spec_with_model

    spec = spec_with_model(store, model, allow_edited_source=True)
    if is_edited(store.spec.model, model):
        raise InputError(
            f"{model.name} has been edited since {store.location} was computed, so the check would "
            "measure the edit too. Give the source that computed it, or compute the store anew."
        )
    return spec


def _look_up(
    interpolator: "Interpolator",
    points: Path,
    output: Path | None,
    transmitter: tuple[str, str] | None,
    encoding: str | None,
) -> None:
    from sweep.config.sheets.coordinates import read_position
    from sweep.lookup.points_file import csv_pieces, look_up_file
    from sweep.views.output_file import refuse_same_file, whole_file

    if output:
        refuse_same_file(output, points)
    position = None
    if transmitter:
        try:
            position = read_position({"latitude": transmitter[0], "longitude": transmitter[1]})
        except InputError as error:
            raise InputError(f"--transmitter: {error}") from None
    rows, values, remarks = look_up_file(interpolator, points, position, encoding)
    pieces = csv_pieces(rows, values)
    if output:
        with whole_file(output) as draft, draft.open("w", encoding="utf-8", newline="") as file:
            file.writelines(pieces)
    elif sys.stdout.isatty():
        sys.stdout.writelines(map(printable, pieces))
    else:
        sys.stdout.buffer.writelines(piece.encode() for piece in pieces)
    sys.stdout.flush()
    for remark in remarks:
        say(remark)


def _report(accuracy: "Accuracy", model: "Model", is_timed: bool) -> str:
    from sweep.core.formatting import counted
    from sweep.lookup.accuracy import POINTS

    heading = (
        f"{accuracy.interpolation.capitalize()} interpolation against the solver, at "
        f"{counted(accuracy.points_checked, 'point')}"
    )
    if accuracy.chunks_sampled < accuracy.chunks_total:
        heading += f" in {accuracy.chunks_sampled:,} of {accuracy.chunks_total:,} chunks"
    lines, names = [f"{heading}:"], list(accuracy.outputs)
    for start in range(0, len(names), _REPORT_COLUMNS):
        lines += [*_error_table(accuracy, names[start : start + _REPORT_COLUMNS]), ""]
    lines += _axis_lines(accuracy, model)
    if is_timed and accuracy.random_points < POINTS:
        sample = counted(accuracy.random_points, "random point")
        lines.append(
            f"The solver is slow, so this rests on {sample}, and as many for each axis. "
            "--check-points asks for more."
        )
    return "\n".join(lines)


def _error_table(accuracy: "Accuracy", names: list[str]) -> list[str]:
    outputs = [accuracy.outputs[name] for name in names]
    errors = {
        "worst": [output.max_error for output in outputs],
        "rms": [output.rms_error for output in outputs],
        "median": [output.median_error for output in outputs],
        **{f"{a} alone": [e.max_errors[name] for name in names] for a, e in accuracy.axes.items()},
    }
    rows = [("", names), ("", [output.unit for output in outputs])]
    rows += [(k, ["–" if math.isnan(e) else f"{e:.2g}" for e in row]) for k, row in errors.items()]
    first = max(map(len, errors))
    widths = [2 + max(len(cells[i]) for _, cells in rows) for i in range(len(names))]
    return [
        title.ljust(first) + "".join(map(str.rjust, cells, widths))
        for title, cells in rows
        if any(cells)
    ]


def _axis_lines(accuracy: "Accuracy", model: "Model") -> list[str]:
    from sweep.core.formatting import shown_span

    lines = [
        f"{axis}: {error.nodes:,} nodes, worst from "
        + shown_span(model.axes[axis], *error.worst_between)
        for axis, error in accuracy.axes.items()
    ]
    if accuracy.refine:
        return [*lines, f"The axis that most needs refining is {accuracy.refine}."]
    if any(error.max_error == 0 for error in accuracy.outputs.values()) and lines:
        return [*lines, "No axis needs refining."]
    return [*lines, "The store has no two neighbouring values to interpolate between."]
