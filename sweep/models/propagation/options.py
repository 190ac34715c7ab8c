"""The solver's options: the keys of `[solver]`."""

from dataclasses import dataclass
from typing import Literal

# Raise this when a change moves any value by more than the stated accuracy: a store refuses
# to mix chunks of two solver versions.
SOLVER_VERSION = 1

Method = Literal["auto", "contour", "residue", "flat", "uniform"]
Polarization = Literal["vertical", "horizontal"]
Geometry = Literal["effective", "actual"]


@dataclass(frozen=True)
class SolverOptions:
    method: Method = "auto"
    polarization: Polarization = "vertical"
    hop: int = 1
    geometry: Geometry = "effective"
    earth_radius: float = 6367e3
