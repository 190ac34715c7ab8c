"""Hop, polarization and the receiver's ground as swept axes, beside one call for each point."""

import numpy as np
import pytest

import sweep
from sweep.models.cutback import MODEL
from sweep.models.propagation.domain import AXES
from tests.models.cutback.samples import random_axis

FIXED = {"sigma": 0.005, "epsilon": 15.0, "alpha": 0.75, "height": 7e4, "frequency": 1e5}
RECEIVER = "receiver_sigma receiver_epsilon"
MESHES = [
    {"hop": 4, "distance": 3},
    {"polarization": 1, "hop": 1, "distance": 3},
    {"sigma": 2, RECEIVER: 2, "polarization": 2, "hop": 3, "distance": 2},
    {"receiver_sigma": 2, "receiver_epsilon": 3, "frequency": 2, "distance": 2},
    {f"hop polarization {RECEIVER} sigma distance": 16},
    {"hop distance": 5, "frequency": 2, "polarization": 2},
    {"hop polarization": 6, f"{RECEIVER} distance": 3},
]


def make_inputs(dimensions):
    rng = np.random.default_rng(0)
    inputs = {name: np.full((1,) * len(dimensions), value) for name, value in FIXED.items()}
    for position, (names, length) in enumerate(dimensions.items()):
        shape = [length if i == position else 1 for i in range(len(dimensions))]
        for name in names.split():
            if name == "hop":
                inputs[name] = rng.integers(1, 5, shape)
            elif name == "polarization":
                inputs[name] = np.resize(np.array(["horizontal", "vertical"], object), shape)
            else:
                inputs[name] = random_axis(rng, name.removeprefix("receiver_"), shape)
    return inputs


def options_for(inputs, **given):
    return {name: o.default for name, o in MODEL.options.items() if name not in inputs} | given


def each_point(inputs):
    arrays = np.broadcast_arrays(*inputs.values())
    for index in np.ndindex(arrays[0].shape):
        yield index, {name: array[index] for name, array in zip(inputs, arrays, strict=True)}


def one_end(point, method, prefix=""):
    ground = [point.get(prefix + name, point[name]) for name in AXES[:2]]
    solver = {name: point[name] for name in ("hop", "polarization") if name in point}
    return sweep.cutback(*ground, *(point[name] for name in AXES[2:]), method=method, **solver)


@pytest.mark.parametrize("method", ["auto", "uniform", "flat"])
@pytest.mark.parametrize("dimensions", MESHES, ids=" × ".join)
def test_swept_options(dimensions, method):
    inputs = make_inputs(dimensions)
    arguments = inputs, options_for(inputs, method=method), list(MODEL.outputs)
    results = MODEL.solver.evaluate(*arguments), MODEL.solver.evaluate_points(*arguments)
    margins = {c.name: c.margin for c in MODEL.solver.conditions(*arguments[:2])}
    shape = tuple(dimensions.values())
    for index, point in each_point(inputs):
        near = one_end(point, method)
        ends = {"": near, "path_": near * one_end(point, method, "receiver_")}
        for name in MODEL.outputs:
            form = name.removeprefix("path_")
            expected = getattr(ends[name.removesuffix(form)], form)
            for found in results:
                assert found[name].shape == shape
                assert found[name][index] == pytest.approx(expected, 1e-9, 1e-12, nan_ok=True)
        beyond, outside = (
            np.broadcast_to(margins[name], shape)[index]
            for name in ("beyond horizon", "outside method")
        )
        assert beyond == pytest.approx(point["distance"] - near.horizon_distance)
        assert (outside > 0) == np.isnan(near.phase)


def test_a_receiver_given_as_options():
    inputs = make_inputs({"hop": 2, "distance": 3})
    options = options_for(inputs, receiver_sigma=5.0, receiver_epsilon=80.0)
    found = MODEL.solver.evaluate(inputs, options, ["path_phase"])["path_phase"]
    for index, point in each_point(inputs):
        ends = one_end(point, "auto"), one_end(point | {"sigma": 5, "epsilon": 80}, "auto")
        assert found[index] == pytest.approx(ends[0].phase + ends[1].phase, abs=1e-9)


@pytest.mark.parametrize(
    ("swept", "outputs", "message"),
    [
        (["receiver_sigma"], ["path_phase"], "receiver_epsilon is missing"),
        (RECEIVER.split(), ["amplitude"], "only the path_"),
    ],
)
def test_a_receiver_that_is_incomplete_or_idle_is_refused(swept, outputs, message):
    with pytest.raises(sweep.InputError, match=message):
        MODEL.solver.check(options_for(swept), outputs, swept)
