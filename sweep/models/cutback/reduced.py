"""The model behind a reduced lookup table: Fock's g over x, ln|q| and arg q."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sweep.core.arrays import FloatArray
from sweep.core.quantities import Axis
from sweep.core.solver import Condition, Inputs, Options, Solver
from sweep.models.cutback.model import MODEL as CUTBACK
from sweep.models.cutback.solver import factor_forms


class ReducedSolver(Solver):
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
        "x": Axis(description="Fock distance x", label="Fock distance x"),
        "log_q": Axis(description="ln |q| of the ground impedance q", label="Impedance ln |q|"),
        "arg_q": Axis(
            "rad", description="argument of the ground impedance q", label="Impedance arg q"
        ),
    },
    groups={},
    geodesic="",
    solver=ReducedSolver(),
)
