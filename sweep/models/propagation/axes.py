"""The axes that the radio models share, and the quantities that may stand in for them."""

from decimal import Decimal

import numpy as np

from sweep.core.quantities import Axis, Group
from sweep.core.solver import Alternative, Condition, Inputs
from sweep.models.propagation.grounds import GROUNDS

KILOMETRES = ("km", 1e3)

# Descriptions are part of the stored format: `sweep verify` holds older stores to these words.
SIGMA = Axis(
    "S/m",
    low=1e-6,
    high=1e8,
    logarithmic=True,
    aliases=("σ", "conductivity", "ground_conductivity"),
    typical=5e-3,
    description="ground conductivity",
    label="Conductivity σ",
)
EPSILON = Axis(
    low=1.0,
    high=1e4,
    aliases=(
        *("ε", "ε₂", "ε_r", "eps", "eps2", "eps_r", "epsilon2", "epsilon_r"),
        *("permittivity", "relative_permittivity", "dielectric_constant"),
    ),
    typical=15.0,
    lookalikes=("er", "dielectric"),
    description="relative permittivity of the ground",
    label="Permittivity ε₂",
)
ALPHA = Axis(
    low=0.1,
    high=2.0,
    aliases=("α",),
    typical=0.75,
    description="earth radius over effective earth radius",
    label="Earth radius ratio α",
)
HEIGHT = Axis(
    "m",
    low=1e3,
    high=1e6,
    needs_unit=True,
    shown_in=KILOMETRES,
    aliases=("h", "ionosphere_height", "reflection_height", "h'", "h′", "hprime"),
    typical=70e3,
    lookalikes=("hp", "hv", "ht", "ionht"),
    description="ionosphere height",
    label="Ionosphere height h",
)
FREQUENCY = Axis(
    "Hz",
    low=1e3,
    high=3e7,
    needs_unit=True,
    shown_in=("kHz", 1e3),
    logarithmic=True,
    aliases=("f", "freq"),
    typical=100e3,
    lookalikes=("fc", "qrg", "carrier"),
    description="frequency",
    label="Frequency f",
)
DISTANCE = Axis(
    "m",
    low=0.0,
    high=4e7,
    needs_unit=True,
    shown_in=KILOMETRES,
    aliases=("d", "dist"),
    typical=1500e3,
    description="distance along the ground",
    label="Distance d",
)
EARTH_RADIUS = Axis(
    "m",
    default=6367e3,
    low=1e6,
    high=1e8,
    needs_unit=True,
    shown_in=KILOMETRES,
    lookalikes=("a_e", "r_e", "r_earth"),
    description="actual earth radius",
    label="Earth radius",
)
GROUND = Group(
    {"sigma": "sigma", "epsilon": "epsilon"},
    {name: (ground.sigma, ground.epsilon) for name, ground in GROUNDS.items()},
    aliases=("grounds",),
    lookalikes=("soil", "terrain", "surface", "earth"),
    description="ground",
    redefinable=("p684-sea", "p684-land", "p684-dry"),
)

_LIKELY_K_FACTOR = 1.2


def _reciprocal(value: Decimal) -> Decimal:
    return 1 / value


def _alpha_of_refractivity(refractivity: Decimal) -> Decimal:
    return 1 - Decimal("0.04665") * (Decimal("0.005577") * refractivity).exp()


def _frequency_of_wavelength(wavelength: Decimal) -> Decimal:
    return 299_792_458 / wavelength


ALTERNATIVES = {
    "k_factor": Alternative(
        "alpha",
        Axis(
            low=0.5,
            high=10,
            aliases=("k", "k_e"),
            lookalikes=("kfac", "earth_factor"),
            description="effective earth radius factor",
        ),
        _reciprocal,
    ),
    "refractivity": Alternative(
        "alpha",
        Axis(
            low=0,
            high=530,
            aliases=("N_s", "surface_refractivity"),
            lookalikes=("N0", "delta_N"),
            description="surface refractivity, in N-units",
        ),
        _alpha_of_refractivity,
    ),
    "resistivity": Alternative(
        "sigma",
        Axis(
            "Ω·m",
            low=1e-8,
            high=1e6,
            aliases=("rho", "ρ", "ground_resistivity"),
            description="ground resistivity",
        ),
        _reciprocal,
    ),
    "wavelength": Alternative(
        "frequency",
        Axis(
            "m",
            low=9,
            high=3e5,
            needs_unit=True,
            aliases=("lambda", "λ"),
            lookalikes=("wl",),
            description="wavelength in vacuum",
        ),
        _frequency_of_wavelength,
    ),
}


def k_factor_condition(inputs: Inputs) -> Condition:
    return Condition(
        "unusual alpha",
        np.asarray(inputs["alpha"] - _LIKELY_K_FACTOR),
        warning=f"An alpha over {_LIKELY_K_FACTOR} may be a k-factor: alpha is 1/k, so the 4/3 "
        'earth is alpha = 0.75, or k_factor = "4/3".',
    )
