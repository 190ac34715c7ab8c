"""Wait's exponential profile. Altitudes are in metres, and may be complex."""

from typing import Any

import numpy as np

COLLISION_DECAY = 0.15e-3  # per metre
HIGHEST_PHYSICAL = 110e3  # the profile describes the D region

_PLASMA_CONSTANT = 80.616386  # f_p²/N = e²/(4π²ε₀m_e), in Hz² m³


def plasma_ratio(height: Any, beta: Any, frequency: Any, altitude: Any) -> Any:
    """X, the square of the plasma frequency over that of the wave."""
    exponent = (beta - COLLISION_DECAY) * (altitude - height) - COLLISION_DECAY * height
    return _PLASMA_CONSTANT * 1.43e13 / frequency**2 * np.exp(exponent)


def collision_ratio(frequency: Any, altitude: Any) -> Any:
    """Z = ν/ω."""
    return 1.816e11 / (2 * np.pi * frequency) * np.exp(-COLLISION_DECAY * altitude)


def critical_altitude(height: Any, beta: Any, frequency: Any) -> Any:
    """Where the plasma frequency reaches the wave's."""
    return height - np.log(plasma_ratio(height, beta, frequency, height)) / (beta - COLLISION_DECAY)
