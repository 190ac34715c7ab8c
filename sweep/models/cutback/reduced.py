"""The model behind a reduced lookup table: Fock's g over x, ln|q| and arg q."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sweep.core.arrays import FloatArray
from sweep.core.quantities import Axis
from sweep.core.solver import Condition, Inputs, Options, Solver
from sweep.models.cutback.model import MODEL as CUTBACK
from sweep.models.cutback.solver import factor_forms, solver_options
from sweep.models.propagation.variables import fock_variables


def reduced_points(points: Inputs, options: Options) -> dict[str, FloatArray]:
    """The axes of a reduced table, at points of `cutback`."""
    sigma, epsilon, alpha, height, frequency, distance = (points[a] for a in CUTBACK.required_axes)
    solver = solver_options(options)
    x, q = fock_variables(sigma, epsilon, alpha, height, frequency, distance, solver)
    return {"x": x, "log_q": np.log(np.abs(q)), "arg_q": np.angle(q)}


class ReducedSolver(Solver):
    # Lookups reach the physics through these two.
    physical_model = CUTBACK
    reduced_points = staticmethod(reduced_points)

    def evaluate(
        self, inputs: Inputs, options: Options, outputs: Sequence[str]
    ) -> dict[str, FloatArray]:
        from sweep.models.cutback.kernel.evaluate import log_fock

        q = np.exp(inputs["log_q"] + 1j * inputs["arg_q"])
        return factor_forms("", *log_fock(inputs["x"], q), outputs)

    def conditions(self, inputs: Inputs, options: Options) -> list[Condition]:
        return [Condition("beyond horizon", inputs["x"], boundary="horizon")]

    def seconds(self, inputs: Inputs, options: Options, outputs: Sequence[str]) -> float:
        return np.broadcast(*inputs.values()).size * 3e-7


# It keeps the options of `cutback`, which say how a physical point becomes x and q.
MODEL = replace(
    CUTBACK,
    name="cutback.reduced",
    axes={
        "x": Axis(description="Fock distance x", label="Fock distance x", typical=0.0),
        "log_q": Axis(
            description="ln |q| of the ground impedance q", label="Impedance ln |q|", typical=0.0
        ),
        "arg_q": Axis(
            "rad",
            description="argument of the ground impedance q",
            label="Impedance arg q",
            typical=-np.pi / 4,
        ),
    },
    groups={},
    geodesic="",
    solver=ReducedSolver(),
)
