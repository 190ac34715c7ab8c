"""Small sweeps, and what a reader sees in their pictures."""

import io
import math

from sweep.config.load import load_config
from sweep.plots import picture
from sweep.plots.choice import choose_view

POINT = {
    "sigma": 0.005,
    "epsilon": 15,
    "alpha": 0.75,
    "height": "70 km",
    "frequency": "100 kHz",
    "distance": "1500 km",
}
POINT_SI = POINT | {"height": 70e3, "frequency": 100e3, "distance": 1500e3}


def spec_of(rest=None, **axes):
    """`POINT` with some axes changed; None leaves one to a case list."""
    if "ground" in axes:
        axes |= {"sigma": None, "epsilon": None}
    given = {name: value for name, value in (POINT | axes).items() if value is not None}
    return load_config({"axes": given, **(rest or {})}).spec


def cases_spec(folder, text, rest=None, **axes):
    (folder / "cases.csv").write_text(text, encoding="utf-8")
    return spec_of({"cases": str(folder / "cases.csv"), **(rest or {})}, **axes)


def spread(start, stop, num, spacing="linear"):
    return {"start": start, "stop": stop, "num": num, "spacing": spacing}


def plotted(store, variables=(), **choices):
    """The figure, laid out and rendered, so that any warning from Matplotlib fails the test."""
    figure = picture.plot(store, choose_view(store.spec, **choices), variables)
    figure.savefig(io.BytesIO(), format="raw", dpi=40)
    return figure


def curves(axes):
    return [line for line in axes.lines if line.get_label() != "horizon"]


def horizon_marks(axes):
    return [line for line in axes.lines if line.get_label() == "horizon"]


def legend(figure):
    return [text.get_text() for text in figure.axes[0].get_legend().get_texts()]


def words(figure):
    """The title, the settings and the notes."""
    return " ".join(" ".join(text.get_text() for text in figure.texts).split())


def horizon_km(alpha, height_km, hop=1):
    radius = 6367 / alpha
    return 2 * hop * radius * math.acos(radius / (radius + height_km))
