"""A spec's variables at given axis values."""

from collections.abc import Callable, Mapping

import numpy as np

from sweep.config.spec import Spec
from sweep.physics.domain import AXES, FloatArray
from sweep.physics.kernel import evaluate_mesh, evaluate_points, log_fock

DECIBELS_PER_NEPER = 20 / np.log(10)

_Kernel = Callable[..., tuple[FloatArray, FloatArray]]


def mesh_values(spec: Spec, mesh: Mapping[str, FloatArray]) -> dict[str, FloatArray]:
    """On the grid path, for a mesh from `Spec.mesh`."""
    return _values(spec, mesh, evaluate_mesh)


def point_values(spec: Spec, points: Mapping[str, FloatArray]) -> dict[str, FloatArray]:
    """On the scattered path."""
    return _values(spec, points, evaluate_points)


def _values(spec: Spec, axes: Mapping[str, FloatArray], kernel: _Kernel) -> dict[str, FloatArray]:
    wanted = spec.output.variables
    if spec.is_reduced:
        log_amplitude, phase = log_fock(axes["x"], np.exp(axes["log_q"] + 1j * axes["arg_q"]))
    else:
        log_amplitude, phase = kernel(*(axes[name] for name in AXES), spec.solver)
    values = {}
    if any(name.startswith("path_") for name in wanted):
        far_log_amplitude, far_phase = log_amplitude, phase
        if spec.receiver:
            ones = np.ones((1,) * axes["sigma"].ndim)
            far = {**axes, "sigma": spec.receiver.sigma * ones}
            far["epsilon"] = spec.receiver.epsilon * ones
            far_log_amplitude, far_phase = kernel(*(far[name] for name in AXES), spec.solver)
        values = _forms("path_", log_amplitude + far_log_amplitude, phase + far_phase, wanted)
    values |= _forms("", log_amplitude, phase, wanted)
    return {name: values[name] for name in wanted}


def _forms(
    prefix: str, log_amplitude: FloatArray, phase: FloatArray, wanted: tuple[str, ...]
) -> dict[str, FloatArray]:
    """Uses up `log_amplitude`: a fresh array of a chunk's size costs as much as the exponential."""
    forms = {f"{prefix}phase": phase}
    if f"{prefix}amplitude_db" in wanted:
        forms[f"{prefix}amplitude_db"] = log_amplitude * DECIBELS_PER_NEPER
    if f"{prefix}amplitude" in wanted:
        with np.errstate(under="ignore"):
            forms[f"{prefix}amplitude"] = np.exp(log_amplitude, out=log_amplitude)
    return forms
