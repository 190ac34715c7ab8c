"""`sweep point`."""

import math
from dataclasses import asdict
from typing import Annotated, Any

import typer

from sweep.cli.console import say, show_fields, show_json
from sweep.cli.options import JsonOption

_UNITS = {"amplitude_db": " dB", "phase": " rad", "path_amplitude_db": " dB", "path_phase": " rad"}
_RANGES = {
    "flat": "holds only before the horizon",
    "residue": "holds only beyond the horizon, in the shadow",
    "contour": "loses its accuracy deep in the shadow",
}


def _axis(description: str, *names: str) -> Any:
    return typer.Option(*names, metavar="VALUE", help=description)


def _solver(description: str, default: str, *names: str) -> Any:
    return typer.Option(*names, help=description, show_default=default, rich_help_panel="Solver")


def point(
    sigma: Annotated[str | None, _axis("Ground conductivity, as 0.005 (S/m) or 5mS/m.")] = None,
    epsilon: Annotated[str | None, _axis("The ground's relative permittivity.")] = None,
    ground: Annotated[
        str | None, _axis("A name from `sweep grounds`, in place of --sigma and --epsilon.")
    ] = None,
    alpha: Annotated[str | None, _axis("Earth radius over effective radius, as 0.75.")] = None,
    height: Annotated[str | None, _axis("The ionosphere's height, as 70km.")] = None,
    frequency: Annotated[str | None, _axis("The frequency, as 100kHz.")] = None,
    distance: Annotated[str | None, _axis("The distance along the ground, as 1500km.")] = None,
    receiver: Annotated[
        str | None,
        _axis("The far end's ground, for the path's product: a name, or sigma=0.02,epsilon=20."),
    ] = None,
    method: Annotated[
        str | None, _solver("auto, contour, residue, flat or uniform.", "auto")
    ] = None,
    polarization: Annotated[
        str | None,
        _solver("vertical or horizontal.", "vertical", "--polarization", "--polarisation"),
    ] = None,
    hop: Annotated[str | None, _solver("Ionospheric reflections on the path.", "1")] = None,
    geometry: Annotated[str | None, _solver("effective or actual.", "effective")] = None,
    earth_radius: Annotated[str | None, _solver("The actual radius.", "6367 km")] = None,
    as_json: JsonOption = False,
) -> None:
    """Compute the cut-back factor at one point."""
    options = {name: text for name, text in locals().items() if name != "as_json"}

    from sweep.config.point import read_point
    from sweep.models.cutback.api import cutback

    asked = read_point(options)
    arguments = asked.axes | asdict(asked.solver)
    near = cutback(**arguments)
    names = ("amplitude", "amplitude_db", "phase")
    result = {name: float(getattr(near, name)) for name in (*names, "x", "horizon_distance")}
    if far := asked.receiver:
        path = near * cutback(**arguments | {"sigma": far.sigma, "epsilon": far.epsilon})
        result |= {f"path_{name}": float(getattr(path, name)) for name in names}

    horizon = f"{result['horizon_distance'] / 1e3:.3f} km"
    if as_json:
        show_json(result)
    else:
        texts = {name: f"{value:.10g}{_UNITS.get(name, '')}" for name, value in result.items()}
        show_fields((texts | {"horizon_distance": horizon}).items())
    if any(map(math.isnan, result.values())):
        say(
            f"No value: method {asked.solver.method} {_RANGES[asked.solver.method]}. Here x ="
            f" {result['x']:.3g}, and the horizon is at {horizon}. --method auto holds everywhere."
        )
    elif 0 in (result["amplitude"], result.get("path_amplitude")):
        say("An amplitude is too small for a float and shows as 0; its value in dB is right.")
