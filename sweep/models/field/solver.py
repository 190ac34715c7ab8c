"""The field as the engine calls it."""

from collections.abc import Mapping, Sequence
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep.core.arrays import FloatArray
from sweep.core.solver import ChunkStage, Condition, Inputs, Options, Solver
from sweep.models.field import cost
from sweep.models.field.geometry import check_distance, horizon
from sweep.models.field.ionosphere.profile import HIGHEST_PHYSICAL, critical_altitude
from sweep.models.field.terms import SUMMED_HOPS
from sweep.models.propagation.axes import k_factor_condition


class FieldSolver(Solver):
    def evaluate(
        self, inputs: Inputs, options: Options, outputs: Sequence[str]
    ) -> dict[str, FloatArray]:
        from sweep.models.field.evaluate import evaluate

        check_distance(inputs["distance"], options["earth_radius"])
        return evaluate(inputs, options, outputs)

    def agreement(
        self, inputs: Inputs, options: Options, stored: Mapping[str, FloatArray]
    ) -> dict[str, NDArray[Any]]:
        from sweep.models.field.agreement import agreement

        return agreement(inputs, options, stored)

    def load(self, points: int) -> None:
        import_module("sweep.models.field.evaluate")
        import_module("sweep.models.field.wave.integral")

    def check_values(self, axes: Inputs, options: Options) -> None:
        check_distance(axes["distance"], options["earth_radius"])

    def conditions(self, inputs: Inputs, options: Options) -> list[Condition]:
        check_distance(inputs["distance"], options["earth_radius"])
        height = inputs["height"]
        critical = critical_altitude(height, inputs["beta"], inputs["frequency"])
        found = [
            Condition(
                "unphysical profile",
                critical - HIGHEST_PHYSICAL,
                warning="There the plasma frequency reaches the wave's only above 110 km, where "
                "Wait's profile no longer describes the ionosphere, and no accuracy is claimed. "
                "A lower height or frequency, or a larger beta, avoids it.",
            ),
            k_factor_condition(inputs),
        ]
        if options["method"] == "ray":
            radius = options["earth_radius"] / inputs["alpha"]
            found.append(
                Condition(
                    "beyond horizon",
                    inputs["distance"] - 2 * radius * horizon(radius, height),
                    boundary="horizon",
                    warning="Beyond its horizon the method ray understates the first hop, by 5 to "
                    "10 dB at 3000 km. The method wave holds there.",
                )
            )
        elif options["hops"] != SUMMED_HOPS:
            found.append(
                Condition(
                    "hops unused",
                    np.ones((1,) * height.ndim),
                    warning="Only the method ray takes hops. The method wave adds up every hop.",
                )
            )
        return found

    def chunk_stages(
        self, dimensions: Sequence[Inputs], options: Options, outputs: Sequence[str], points: int
    ) -> list[ChunkStage]:
        return cost.chunk_stages(dimensions, options, outputs, points)

    def seconds(self, inputs: Inputs, options: Options, outputs: Sequence[str]) -> float:
        return cost.seconds(inputs, options, outputs)
