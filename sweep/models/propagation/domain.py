"""The six axes, with their units and valid ranges."""

from dataclasses import dataclass

from sweep.core.arrays import FloatArray

Logs = tuple[FloatArray, FloatArray]  # ln|F| and Δ


@dataclass(frozen=True)
class Quantity:
    """A physical input. `unit` is its SI unit as engineers write it; empty for a pure number."""

    long_name: str
    unit: str
    low: float
    high: float


DOMAIN = {
    "sigma": Quantity("ground conductivity", "S/m", 1e-6, 1e8),
    "epsilon": Quantity("relative permittivity of the ground", "", 1.0, 1e4),
    "alpha": Quantity("earth radius over effective earth radius", "", 0.1, 2.0),
    "height": Quantity("ionosphere height", "m", 1e3, 1e6),
    "frequency": Quantity("frequency", "Hz", 1e3, 3e7),
    "distance": Quantity("distance along the ground", "m", 0.0, 4e7),
}
AXES = tuple(DOMAIN)

EARTH_RADIUS = Quantity("earth radius", "m", 1e6, 1e8)
MAX_HOP = 20
