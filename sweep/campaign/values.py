"""TRANSITIONAL: use `Spec.evaluate` and `Spec.evaluate_points`."""

from collections.abc import Mapping

import numpy as np

from sweep.core.arrays import FloatArray
from sweep.core.spec import Spec

DECIBELS_PER_NEPER = 20 / np.log(10)


def mesh_values(spec: Spec, mesh: Mapping[str, FloatArray]) -> dict[str, FloatArray]:
    return spec.require_solver().evaluate(spec.inputs(mesh), spec.options, spec.output.variables)


def point_values(spec: Spec, points: Mapping[str, FloatArray]) -> dict[str, FloatArray]:
    return spec.evaluate_points(points)
