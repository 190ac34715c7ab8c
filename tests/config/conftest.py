import pytest

from sweep.config.load import load_config
from sweep.errors import InputError

AXES = {
    "sigma": 0.005,
    "epsilon": 15,
    "alpha": 0.75,
    "height": "70 km",
    "frequency": "100 kHz",
    "distance": "1000 km",
}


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
