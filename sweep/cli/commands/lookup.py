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
    from sweep.lookup.accuracy import Accuracy
    from sweep.lookup.interpolator import Interpolator


class _Interpolation(StrEnum):
    LINEAR = "linear"
    CUBIC = "cubic"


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
    check: Annotated[
        bool, typer.Option("--check", help="Measure the interpolation error against the solver.")
    ] = False,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print the result of --check as one JSON object.")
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
    interpolator = Interpolator(
        open_finished(store), interpolation.value if interpolation else None
    )
    if points is not None:
        _look_up(interpolator, points, output)
    if check:
        accuracy = measure_accuracy(interpolator)
        if as_json:
            show_json(asdict(accuracy))
        else:
            (say if csv_is_printed else show)(_report(accuracy))


def _look_up(interpolator: "Interpolator", points: Path, output: Path | None) -> None:
    from sweep.lookup.points import csv_pieces, gap_message, look_up_file
    from sweep.views.output_file import refuse_same_file, whole_file

    if output:
        refuse_same_file(output, points)
    rows, values = look_up_file(interpolator, points)
    pieces = csv_pieces(rows, values)
    if output:
        with whole_file(output) as draft, draft.open("w", encoding="utf-8", newline="") as file:
            file.writelines(pieces)
    elif sys.stdout.isatty():
        sys.stdout.writelines(map(printable, pieces))
    else:
        sys.stdout.buffer.writelines(piece.encode() for piece in pieces)
    sys.stdout.flush()
    if message := gap_message(rows, values):
        say(f"warning: {message}")


def _report(accuracy: "Accuracy") -> str:
    from sweep.core.formatting import counted, span

    def line(name: str, decibels: float, radians: float, remark: str = "") -> str:
        errors = "".join(f"{'–' if math.isnan(e) else f'{e:.2g}':>10}" for e in (decibels, radians))
        return f"{name:<16}{errors}  {remark}".rstrip()

    heading = (
        f"{accuracy.interpolation.capitalize()} interpolation against the solver, at "
        f"{counted(accuracy.points_checked, 'point')}"
    )
    if accuracy.chunks_sampled < accuracy.chunks_total:
        heading += f" in {accuracy.chunks_sampled:,} of {accuracy.chunks_total:,} chunks"
    lines = [
        f"{heading}:",
        f"{'':<16}{'dB':>10}{'rad':>10}",
        line("worst", accuracy.max_error_db, accuracy.max_error_rad),
        line("rms", accuracy.rms_error_db, accuracy.rms_error_rad),
    ]
    for axis, error in accuracy.axes.items():
        remark = f"{error.nodes:,} nodes, worst from {span(axis, *error.worst_between)}"
        lines.append(line(f"{axis} alone", error.max_error_db, error.max_error_rad, remark))
    if accuracy.refine:
        lines.append(f"The axis that most needs refining is {accuracy.refine}.")
    else:
        lines.append("The store has no two neighbouring values to interpolate between.")
    return "\n".join(lines)
