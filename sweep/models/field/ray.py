"""The method `ray`: the note's equation (3), with the cut-back factor at each end."""

from collections.abc import Sequence

import numpy as np
from scipy.special import hankel2e

from sweep.core.arrays import ComplexArray, FloatArray
from sweep.models.cutback.kernel.evaluate import evaluate_points
from sweep.models.field.air import Air
from sweep.models.field.geometry import Ray, ray
from sweep.models.field.ionosphere.plasma import Ionosphere
from sweep.models.field.ionosphere.reflection import Reflection
from sweep.models.field.matrices import bounces
from sweep.models.field.paths import Paths, SkyWave
from sweep.models.field.terms import AIR_AXES, ALL_HOPS, GROUND_AXES, IONOSPHERE_AXES
from sweep.models.propagation.options import SolverOptions

_WEAKEST_REFLECTION = 1e-7  # that is resolved
_PATHS_AT_ONCE = 50_000


def ray_hops(
    paths: Paths, hops: Sequence[int], summed: int, earth_radius: float
) -> dict[int, SkyWave]:
    """Each of `hops` on each path. Their sum is that of the first `summed`."""
    numbers = sorted({*hops, *range(1, summed + 1)} - {ALL_HOPS} if ALL_HOPS in hops else hops)
    found = {j: SkyWave(np.zeros(len(paths), complex), np.zeros(len(paths), bool)) for j in hops}
    permittivity = paths.permittivity()
    for curves, (alpha, frequency, *rest) in paths.runs(slice(None), *AIR_AXES, *IONOSPHERE_AXES):
        air, ionosphere = Air(frequency, earth_radius / alpha), Ionosphere(*rest)
        reflection, every = Reflection(ionosphere, air), paths.on(curves)
        for start in range(every.start, every.stop, _PATHS_AT_ONCE):
            span = slice(start, min(start + _PATHS_AT_ONCE, every.stop))
            curve, noise = paths.curve[span], 0.0
            distances, column = np.unique(
                paths.distances[paths.distance[span]], return_inverse=True
            )
            rays = [ray(j, air.radius, ionosphere.height, distances) for j in numbers]
            sines, at = np.unique([each.sine for each in rays], return_inverse=True)
            matrices = reflection.at_reference_height(sines)
            sigma, epsilon = (paths.column(name)[curve] for name in GROUND_AXES)
            path = np.array([alpha]), np.array([ionosphere.height]), np.array([frequency])
            for j, each, index in zip(numbers, rays, at.reshape(len(rays), -1), strict=True):
                options = SolverOptions("uniform", hop=j, earth_radius=earth_radius)
                size, turn = evaluate_points(sigma, epsilon, *path, distances[column], options)
                factor = _geometric_factor(air, ionosphere.height, each, distances)[column]
                factor *= np.exp(2 * (size + 1j * turn)) / 2
                matrix = matrices[..., index[column]]
                fresnel = _fresnel(permittivity[curve], each.sine[column], each.cosine[column])
                ratio = factor * bounces(matrix, fresnel, j)[-1]
                least = (
                    _WEAKEST_REFLECTION
                    * np.abs(factor)
                    * np.abs(matrix).max(axis=(0, 1)) ** (j - 1)
                )
                if j in hops:
                    found[j].ratio[span], found[j].resolved[span] = ratio, np.abs(ratio) > least
                if ALL_HOPS in hops and j <= summed:
                    total, noise = found[ALL_HOPS], noise + least
                    total.ratio[span] += ratio
                    total.resolved[span] = np.abs(total.ratio[span]) > noise
    return found


def _geometric_factor(air: Air, height: float, ray: Ray, distance: FloatArray) -> ComplexArray:
    """(d/D_j)·sin²τ·α_j·exp(−ik(D_j − d)), without G."""
    cosine = np.maximum(ray.cosine, 1e-10)  # at the horizon, the correction cancels its root
    sagitta = 2 * air.radius * np.sin(ray.angle / 2) ** 2
    convergence = (1 + height / air.radius) * np.sqrt(
        np.sin(ray.angle) / ray.angle * (sagitta + height) / (ray.slant * cosine)
    )
    z = np.minimum(air.k * air.radius * cosine**3 / (3 * ray.sine**2), 1e7)
    correction = np.sqrt(np.pi * z / 2) * hankel2e(1 / 3, z) * np.exp(-5j * np.pi / 12)  # Wait's A
    spread = distance / (distance + ray.detour) * ray.sine**2
    return np.asarray(spread * convergence * correction * np.exp(-1j * air.k * ray.detour))


def _fresnel(permittivity: ComplexArray, sine: FloatArray, cosine: FloatArray) -> ComplexArray:
    """R_e and R_m, equations (9) and (10)."""
    root = np.sqrt(permittivity - sine**2)
    impedance = np.array([root / permittivity, root])
    return np.asarray((cosine - impedance) / (cosine + impedance))
