"""The page: its size, its headings, and text that is drawn as it was typed."""

import textwrap
import unicodedata
from collections.abc import Sequence
from typing import Any

from anyascii import anyascii
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

GREY = "#444444"
# Users' words must not be read as mathtext or TeX.
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}

_WIDTH = 8.0  # inches, as are the other lengths here
_FURTHER_COLUMN = 2.2
_LEGEND_ROOM = 1.4
_TITLE_COLUMNS = 72
_SMALL_COLUMNS = 116


def new_page(
    grid: tuple[int, int],
    title: str,
    settings: Sequence[str],
    notes: Sequence[str],
    extra_height: float,
) -> Figure:
    """Rows and columns of panels, under the title and the settings, and over the notes."""
    rows, columns = grid
    width = _WIDTH + _FURTHER_COLUMN * (columns - 1)
    small_columns = int(_SMALL_COLUMNS * width / _WIDTH)
    heading = textwrap.wrap(drawable(title), _TITLE_COLUMNS, max_lines=2, placeholder=" …")
    subheading = _packed([drawable(phrase) for phrase in settings], small_columns)
    footer = textwrap.wrap(drawable(" ".join(notes)), small_columns)
    title_height = 0.12 + 0.24 * len(heading)
    top = title_height + 0.17 * len(subheading) + 0.05
    bottom = 0.16 * len(footer) + (0.12 if footer else 0.03)
    body = 2.4 + 1.8 * rows + extra_height
    height = top + body + bottom

    figure = Figure(figsize=(width, height), facecolor="white")
    figure.set_layout_engine("constrained", rect=(0.01, bottom / height, 0.98, body / height))
    texts: list[tuple[Sequence[str], float, dict[str, Any]]] = [
        (heading, height - 0.1, {"size": 12, "weight": "bold"}),
        (subheading, height - title_height, {"size": 9, "color": GREY}),
        (footer, bottom - 0.06, {"size": 8.5, "color": GREY}),
    ]
    for lines, level, style in texts:
        figure.text(0.02, level / height, "\n".join(lines), va="top", **style, **LITERAL)
    figure.subplots(rows, columns, sharex=True, sharey="row")
    return figure


def reserve_right(figure: Figure, inches: float) -> None:
    """Keep a margin free of panels. A wide one widens the page rather than squeeze them."""
    figure.set_figwidth(figure.get_figwidth() + max(inches - _LEGEND_ROOM, 0))
    engine = figure.get_layout_engine()
    assert isinstance(engine, ConstrainedLayoutEngine)
    left, bottom, width, height = engine.get()["rect"]
    engine.set(rect=(left, bottom, width - inches / figure.get_figwidth(), height))


def drawable(text: str) -> str:
    """One line, with the characters that the font lacks spelt in Latin letters."""
    font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))

    def drawn(character: str) -> str:
        if unicodedata.category(character)[0] in "CZ":  # controls and separators
            return " "
        return character if font.get_char_index(ord(character)) else anyascii(character) or "?"

    return "".join(map(drawn, text))


def _packed(phrases: Sequence[str], columns: int) -> list[str]:
    """Lines that break between phrases, never inside one."""
    lines: list[str] = []
    for phrase in phrases:
        if lines and len(lines[-1]) + len(phrase) + 3 <= columns:
            lines[-1] += f",  {phrase}"
        else:
            lines.append(phrase)
    return [f"{line}," for line in lines[:-1]] + lines[-1:]
