"""What a chunk costs, and the shape that shares the most work within it."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from typing import Any

import numpy as np

from sweep.core.solver import ChunkStage, Inputs, Options
from sweep.models.field.geometry import wavenumber
from sweep.models.field.ionosphere.profile import critical_altitude
from sweep.models.field.terms import AIR_AXES, GROUND_AXES, IONOSPHERE_AXES, hops_needed
from sweep.models.field.wave.period import period

_CHUNK_SECONDS, _WANTED_CHUNKS = (1.0, 6.0), 64
_CHUNK_BYTES = 120e6
_DISTANCES_FIRST = 4096  # more would crowd out the curves that share their Hankel functions
# From the cheapest to add to a chunk to the dearest.
_BY_COST = (("power", "distance"), GROUND_AXES, IONOSPHERE_AXES, AIR_AXES)
_DEAREST_WHEN_LEAST = ("beta", "alpha")
_UNSWEPT = {"magnetic_field": 0.0, "dip": 0.0, "azimuth": 0.0}


def seconds(inputs: Inputs, options: Options, outputs: Sequence[str]) -> float:
    """On one core of a recent server, to within a factor of about two."""

    def total(each: Any, *axes: str) -> float:
        """The sum of `each` over every combination of the axes."""
        shape = np.broadcast_shapes(np.shape(each), *(inputs[name].shape for name in axes))
        return float(np.mean(each)) * math.prod(shape)

    hops = hops_needed(outputs)
    cost = total(1.5e-8 * len(outputs), *inputs)
    cost += total(1e-7, *GROUND_AXES, *AIR_AXES, "distance")
    if not hops:
        return cost
    frequency, beta = inputs["frequency"], inputs["beta"]
    k = wavenumber(1.0) * frequency
    top = critical_altitude(inputs["height"], beta, frequency)
    thickness = k * np.maximum(top - inputs["height"], 0)
    steps = 50 + k * top * np.where(inputs["magnetic_field"] > 0, 1.3, 1)
    solving = 3e-3 + 1.6e-7 * steps * (280 + 0.3 * k * top + 0.5 * thickness)
    cost += total(solving, *IONOSPHERE_AXES, *AIR_AXES)
    if options["method"] == "ray":
        return cost + total(6e-7 * max(options["hops"], len(hops)), *inputs)

    alone = [i for i, n in enumerate(np.broadcast(k, inputs["alpha"]).shape) if n == 1]
    reach = inputs["distance"].max(tuple(alone), keepdims=True)
    radius = options["earth_radius"] / inputs["alpha"]
    nodes = 150 + 0.18 * k * period(k, radius, reach, max(hops))
    curves = (*GROUND_AXES, *IONOSPHERE_AXES, *AIR_AXES)
    cost += total(2e-3 + 5e-7 * nodes, *AIR_AXES)
    cost += total(5e-7 * nodes, *IONOSPHERE_AXES, *AIR_AXES)
    cost += total(nodes * (6e-8 + 2e-8 * max(hops) + 1e-8 * len(hops)), *curves)
    cost += total(nodes * 3e-9, *AIR_AXES, "distance")
    return cost + total(nodes * 2.5e-10 * len(hops), *curves, "distance")


def chunk_stages(
    dimensions: Sequence[Inputs], options: Options, outputs: Sequence[str], points: int
) -> list[ChunkStage]:
    """Widen the cheapest dimensions first, while even the dearest chunk takes only seconds."""
    lengths = [len(next(iter(axes.values()))) for axes in dimensions]
    dearest = _UNSWEPT | {
        name: values.min() if name in _DEAREST_WHEN_LEAST else values.max()
        for axes in dimensions
        for name, values in axes.items()
    }

    def cost(extents: Sequence[int]) -> float:
        rank = len(extents)
        inputs = {name: np.full((1,) * rank, value) for name, value in dearest.items()}
        for i, axes in enumerate(dimensions):
            shape = [extents[i] if j == i else 1 for j in range(rank)]
            inputs |= {name: np.broadcast_to(dearest[name], shape) for name in axes}
        return seconds(inputs, options, outputs)

    def widest(i: int, most: int) -> int:
        def cost_with(extent: int) -> float:
            return cost([*extents[:i], extent, *extents[i + 1 :]])

        most = min(most, lengths[i], points // (math.prod(extents) // extents[i]))
        return max(bisect_right(range(1, most + 1), budget, key=cost_with), extents[i])

    ranks = [
        max(rank for rank, names in enumerate(_BY_COST) if set(names) & set(axes))
        for axes in dimensions
    ]
    order = sorted(range(len(dimensions)), key=lambda i: (ranks[i], -i))
    bytes_per_point = 130 + 16 * len(outputs) + 34 * len(hops_needed(outputs))
    points = min(points, int(_CHUNK_BYTES / bytes_per_point))
    stages: list[ChunkStage]
    shortest, budget = _CHUNK_SECONDS
    for _ in range(2):  # the second time, with chunks short enough to occupy many workers
        extents, stages = [1] * len(dimensions), []
        for turn, i in enumerate(order + [i for i in order if ranks[i] == 0]):
            first_distances = ranks[i] == 0 and turn < len(order)
            extents[i] = widest(i, _DISTANCES_FIRST if first_distances else points)
            stages.append(ChunkStage([i], math.prod(extents)))
        whole = cost(extents) * math.prod(lengths) / math.prod(extents)
        budget = min(max(whole / _WANTED_CHUNKS, shortest), budget)
    return stages
