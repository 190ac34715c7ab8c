import pytest

from sweep.config.sheets.rows import read_table
from sweep.core.model import Model
from sweep.core.quantities import Axis, Output
from sweep.core.registry import named_model
from sweep.errors import InputError

PENDULUM = Model(
    name="pendulum",
    version=1,
    origin="function",
    axes={
        "length": Axis("m", low=0),
        "gravity": Axis("m/s^2", default=9.81, low=0),
        "T": Axis("K", default=293.15),
        "t": Axis("s", default=0.0),
        "swings": Axis(int, default=1),
        "material": Axis(str, default="lead"),
        "mount": Axis(choices=("knife", "spring"), default="knife"),
    },
    outputs={"duration": Output("s"), "Length": Output("m")},
    default_outputs=("duration",),
)


@pytest.fixture(scope="session")
def models():
    return {name: named_model(name) for name in ("cutback", "field")} | {"pendulum": PENDULUM}


@pytest.fixture
def read(write, models):
    """The rows of a file with this content."""

    def rows(content, model="cutback", **options):
        is_content = isinstance(content, str | bytes)
        source = write("p.csv", content) if is_content else content
        return read_table(source, models[model], **options)

    return rows


@pytest.fixture
def values(read):
    def lists(*arguments, **options):
        return {name: v.tolist() for name, v in read(*arguments, **options).values.items()}

    return lists


@pytest.fixture
def fault(read):
    """The message with which a file is refused."""

    def message(*arguments, **options):
        with pytest.raises(InputError) as caught:
            read(*arguments, **options)
        return str(caught.value)

    return message
