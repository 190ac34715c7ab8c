"""The antenna factor of ITU-R P.684, |F|/2, against the ray's elevation ψ."""

from collections.abc import Sequence

import numpy as np

from sweep.core.arrays import DECIBELS_PER_NEPER, FloatArray
from sweep.core.model import Model
from sweep.core.quantities import Axis, Output
from sweep.core.solver import Condition, Inputs, Options, Solver
from sweep.models.propagation import axes
from sweep.models.propagation.options import SolverOptions
from sweep.models.propagation.variables import fock_log_q, fock_scale


class AntennaFactorSolver(Solver):
    def evaluate(
        self, inputs: Inputs, options: Options, outputs: Sequence[str]
    ) -> dict[str, FloatArray]:
        from sweep.models.cutback.kernel.evaluate import log_fock

        # The method `uniform`, with cos τ = sin ψ above the horizon and θ′ = −ψ below it.
        uniform = SolverOptions("uniform", earth_radius=options["earth_radius"])
        elevation, frequency = np.radians(inputs["elevation"]), inputs["frequency"]
        angle = -np.where(elevation > 0, np.sin(elevation), elevation)
        scale = fock_scale(inputs["alpha"], frequency, uniform)
        log_q = fock_log_q(inputs["sigma"], inputs["epsilon"], frequency, scale, angle, uniform)
        log_amplitude, phase = log_fock(scale * angle, np.exp(log_q))
        log_factor = log_amplitude - np.log(2)
        with np.errstate(under="ignore"):
            factor = np.exp(log_factor)
        values = {"factor": factor, "factor_db": log_factor * DECIBELS_PER_NEPER, "phase": phase}
        return {name: values[name] for name in outputs}

    def conditions(self, inputs: Inputs, options: Options) -> list[Condition]:
        below = Condition("beyond horizon", -inputs["elevation"], boundary="horizon")
        return [below, axes.k_factor_condition(inputs)]

    def seconds(self, inputs: Inputs, options: Options, outputs: Sequence[str]) -> float:
        return np.broadcast(*inputs.values()).size * 4e-7


MODEL = Model(
    name="antenna-factor",
    version=1,
    title="Antenna factor",
    references="ITU-R P.684; NBS Technical Note 330 (Hyovalti, 1965)",
    axes={
        "sigma": axes.SIGMA,
        "epsilon": axes.EPSILON,
        "alpha": axes.ALPHA,
        "frequency": axes.FREQUENCY,
        "elevation": Axis(
            "deg",
            low=-15,
            high=90,
            aliases=("ψ", "psi", "elevation_angle"),
            description="elevation of the ray, negative beyond the horizon",
            label="Elevation ψ",
        ),
    },
    options={"earth_radius": axes.EARTH_RADIUS},
    groups={"ground": axes.GROUND},
    outputs={
        "factor": Output(
            kind="magnitude",
            tolerance=4e-9,
            term="factor",
            description="antenna factor |F|/2",
            label="Antenna factor",
        ),
        "factor_db": Output(
            "dB",
            kind="decibels",
            tolerance=4e-8,
            term="factor",
            description="20 log10 |F|/2",
            label="Antenna factor",
        ),
        "phase": Output(
            "rad",
            kind="phase",
            tolerance=4e-9,
            term="factor",
            description="continuous phase",
            label="Phase Δ",
        ),
    },
    default_outputs=("factor", "factor_db", "phase"),
    solver=AntennaFactorSolver(axes.ALTERNATIVES),
)
