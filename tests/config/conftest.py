import math

import pytest

import sweep
from sweep.config.load import load_config
from sweep.errors import InputError
from sweep.models.functions.loading import load_model

AXES = {
    "sigma": 0.005,
    "epsilon": 15,
    "alpha": 0.75,
    "height": "70 km",
    "frequency": "100 kHz",
    "distance": "1000 km",
}


@sweep.model(
    axes={
        "length": sweep.Axis("m", low=0),
        "gravity": sweep.Axis("m/s^2", default=9.81, low=0, aliases="g"),
        "temperature": sweep.Axis("K", default=293.15, low=0),
        "drive": sweep.Axis("W", default=0.0),
        "bob": str,
        "swings": sweep.Axis(int, low=1),
    },
    outputs={"duration": "s"},
)
def pendulum(length, gravity, temperature, drive, bob, swings):
    return swings * 2 * math.pi * math.sqrt(length / gravity)


@pytest.fixture
def own():
    """The spec of the pendulum, with some axes replaced."""

    model = load_model(pendulum)

    def spec(sections=None, overrides=(), **axes):
        source = {"axes": {"length": 1, "bob": "lead", "swings": 1} | axes, **(sections or {})}
        return load_config(source, overrides, model).spec

    return spec


@pytest.fixture
def config():
    """Builds a valid config with some axes replaced, or dropped by giving `...`."""

    def build(sections=None, **axes):
        kept = {name: value for name, value in (AXES | axes).items() if value is not ...}
        return {"axes": kept, **(sections or {})}

    return build


@pytest.fixture
def refusal():
    """The message with which a call is refused."""

    def message(*arguments, by=load_config):
        with pytest.raises(InputError) as caught:
            by(*arguments)
        return str(caught.value)

    return message


@pytest.fixture
def write(tmp_path):
    def save(name, content):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save
