"""Grounds that have a name, and where their constants come from."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Ground:
    sigma: float  # S/m
    epsilon: float
    source: str


_NOTE = "NBS Technical Note 330"
_ITU = "ITU-R P.368, as listed by pycraf"
_LWPC = "LWPC 2.1"
_P684 = "ITU-R P.684"

GROUNDS = {
    "land": Ground(5e-3, 15.0, _NOTE),
    "sea": Ground(5.0, 80.0, _NOTE),
    "itu-sea-low-salinity": Ground(1.0, 80.0, _ITU),
    "itu-sea": Ground(5.0, 70.0, _ITU),
    "itu-fresh-water": Ground(3e-3, 80.0, _ITU),
    "itu-very-wet": Ground(3e-2, 40.0, _ITU),
    "itu-wet": Ground(1e-2, 30.0, _ITU),
    "itu-land": Ground(3e-3, 22.0, _ITU),
    "itu-medium-dry": Ground(1e-3, 15.0, _ITU),
    "itu-dry": Ground(3e-4, 7.0, _ITU),
    "itu-very-dry": Ground(1e-4, 3.0, _ITU),
    "itu-ice-warm": Ground(3e-5, 3.0, f"{_ITU} (ice at −1 °C)"),
    "itu-ice-cold": Ground(1e-5, 3.0, f"{_ITU} (ice at −10 °C)"),
    "lwpc-1": Ground(1e-5, 5.0, _LWPC),
    "lwpc-2": Ground(3e-5, 5.0, _LWPC),
    "lwpc-3": Ground(1e-4, 10.0, _LWPC),
    "lwpc-4": Ground(3e-4, 10.0, _LWPC),
    "lwpc-5": Ground(1e-3, 15.0, _LWPC),
    "lwpc-6": Ground(3e-3, 15.0, _LWPC),
    "lwpc-7": Ground(1e-2, 15.0, _LWPC),
    "lwpc-8": Ground(3e-2, 15.0, _LWPC),
    "lwpc-9": Ground(0.1, 15.0, _LWPC),
    "lwpc-10": Ground(4.0, 81.0, _LWPC),
    "p684-sea": Ground(5.0, 80.0, _P684),
    "p684-land": Ground(2e-3, 15.0, _P684),
    "p684-dry": Ground(5e-4, 15.0, _P684),
}
