"""What the model `cutback` declares."""

from dataclasses import replace
from typing import get_args

from sweep.core.arrays import DECIBELS_PER_NEPER
from sweep.core.model import Model
from sweep.core.quantities import Axis, Group, Output
from sweep.models.cutback.solver import CutbackSolver
from sweep.models.propagation import axes
from sweep.models.propagation.domain import MAX_HOP
from sweep.models.propagation.options import SOLVER_VERSION, Geometry, Method, Polarization

# Two ways of computing, and for a path two terminals, each good to 1e-9.
_TOLERANCE = 4e-9


def _factor(prefix: str, whose: str, symbol: str, level: str, phase: str) -> dict[str, Output]:
    """The descriptions are part of the stored format."""
    shared = Output(tolerance=_TOLERANCE, term=f"{prefix}factor")
    return {
        f"{prefix}amplitude": replace(
            shared,
            kind="magnitude",
            description=f"cut-back factor {symbol} of {whose}",
            label=level,
        ),
        f"{prefix}amplitude_db": replace(
            shared,
            unit="dB",
            kind="decibels",
            tolerance=_TOLERANCE * DECIBELS_PER_NEPER,
            description=f"20 log10 {symbol} of {whose}",
            label=level,
        ),
        f"{prefix}phase": replace(
            shared,
            unit="rad",
            kind="phase",
            description=f"continuous phase of {whose}",
            label=phase,
        ),
    }


_SWEEPABLE_OPTIONS = {
    "polarization": Axis(
        default="vertical",
        choices=get_args(Polarization),
        aliases=("polarisation", "pol"),
        description="polarization",
        label="Polarization",
    ),
    "hop": Axis(
        type=int,
        default=1,
        low=1,
        high=MAX_HOP,
        description="ionospheric reflections on the path",
        label="Hop",
    ),
    "receiver_sigma": replace(
        axes.SIGMA,
        aliases=("sigma_rx", "rx_sigma", "sigma_receiver", "receiver_conductivity"),
        description="ground conductivity at the receiver",
        label="Receiver's conductivity σ",
    ),
    "receiver_epsilon": replace(
        axes.EPSILON,
        aliases=(
            "epsilon_rx",
            "rx_epsilon",
            "eps_rx",
            "rx_eps",
            "epsilon_receiver",
            "receiver_permittivity",
        ),
        description="relative permittivity of the ground at the receiver",
        label="Receiver's permittivity ε₂",
    ),
}

MODEL = Model(
    name="cutback",
    version=SOLVER_VERSION,
    title="Antenna cut-back factor",
    references="NBS Technical Note 330 (Hyovalti, 1965)",
    axes={
        "sigma": axes.SIGMA,
        "epsilon": axes.EPSILON,
        **{
            name: _SWEEPABLE_OPTIONS[name]
            for name in ("receiver_sigma", "receiver_epsilon", "polarization", "hop")
        },
        "alpha": axes.ALPHA,
        "height": axes.HEIGHT,
        "frequency": axes.FREQUENCY,
        "distance": axes.DISTANCE,
    },
    options={
        "method": Axis(
            default="auto",
            choices=get_args(Method),
            description="how the integral is evaluated",
            label="Method",
        ),
        "polarization": _SWEEPABLE_OPTIONS["polarization"],
        "hop": _SWEEPABLE_OPTIONS["hop"],
        "geometry": Axis(
            default="effective",
            choices=get_args(Geometry),
            description="the earth radius on which the ray is drawn",
            label="Geometry",
        ),
        "earth_radius": axes.EARTH_RADIUS,
        **_SWEEPABLE_OPTIONS,
    },
    groups={
        "ground": axes.GROUND,
        "receiver": Group(
            {"sigma": "receiver_sigma", "epsilon": "receiver_epsilon"},
            axes.GROUND.presets,
            aliases=("receiver_ground", "ground_rx", "rx_ground"),
            description="ground at the receiver",
        ),
    },
    geodesic="distance",
    outputs={
        **_factor("", "one terminal", "|F|", "Amplitude |F|", "Phase Δ"),
        **_factor(
            "path_", "both terminals", "|Ft Fr|", "Path amplitude |Fᵗ Fʳ|", "Path phase Δᵗ + Δʳ"
        ),
    },
    default_outputs=("amplitude", "phase"),
    solver=CutbackSolver(axes.ALTERNATIVES),
)
