"""How the plane of q is cut into tiles, on each of which ln g is one polynomial.

Tiles are boxes in ln q, smallest near |q| = 1.7, where two roots meet just outside the table.
A tile's variable is linear in ln q, but in q for the first tile and in 1/q for the last, which
reach 0 and ∞.
"""

from itertools import pairwise

import numpy as np

from sweep.core.arrays import ComplexArray, FloatArray
from sweep.models.cutback.kernel.panels import IndexArray

# Real grounds give −159.3° < arg q < −45°.
MIN_ARG, MAX_ARG = np.radians(-165.0), np.radians(-40.0)
Q_TERMS = 22

# Strips of arg q in degrees, and where each is cut in ln|q|: all on the grid of `_STEP`.
_STRIPS = (
    (-165, -110, (-0.75, 0, 0.5, 1, 1.75, 2.75, 4, 5.75, 7.5, 9)),
    (-110, -75, (-0.75, 0, 0.5, 1, 1.75)),
    (-75, -55, (-0.75, 0, 0.5, 1, 1.75)),
    (-55, -40, (-0.75, -0.25, 0.25, 0.5, 0.75, 1, 1.25, 1.75)),
    (-110, -40, (1.75, 2.5, 3.75, 5.5, 7.25, 9)),
)
_INNER, _OUTER = -0.75, 9.0
_STEP = complex(0.25, np.radians(5))
_BOXES = np.array(
    [
        (_INNER, _INNER, -165, -40),
        *((*cut, low, high) for low, high, cuts in _STRIPS for cut in pairwise(cuts)),
        (_OUTER, _OUTER, -165, -40),
    ]
) * [1, 1, np.pi / 180, np.pi / 180]

TILES = len(_BOXES)
_HALF_WIDTHS, _HALF_ANGLES = (_BOXES[:, 1::2] - _BOXES[:, ::2]).T / 2
_CENTRES = _BOXES[:, 0] + _HALF_WIDTHS + 1j * (_BOXES[:, 2] + _HALF_ANGLES)
_SCALES = 1 / np.hypot(_HALF_WIDTHS, _HALF_ANGLES)


def _map_tiles() -> IndexArray:
    """The tile at each step of ln|q| (rows) and arg q (columns)."""
    sizes = np.arange(_INNER - _STEP.real / 2, _OUTER + _STEP.real, _STEP.real)[:, None]
    angles = np.arange(MIN_ARG + _STEP.imag / 2, MAX_ARG, _STEP.imag)
    tiles = np.zeros((len(sizes), len(angles)), np.intp)
    for tile, (inner, outer, low, high) in enumerate(_BOXES):
        tiles[(inner < sizes) & (sizes < outer) & (low < angles) & (angles < high)] = tile
    tiles[-1] = TILES - 1
    return tiles


_MAP = _map_tiles()


def locate_q(log_q: ComplexArray) -> IndexArray:
    """The tile of each q."""
    rows, columns = _MAP.shape
    row = np.clip((log_q.real - _INNER) / _STEP.real + 1, 0, rows - 1).astype(np.intp)
    column = np.clip((log_q.imag - MIN_ARG) / _STEP.imag, 0, columns - 1).astype(np.intp)
    tiles: IndexArray = _MAP.take(row * columns + column)
    return tiles


def place_in_tile(tile: int, log_q: ComplexArray) -> ComplexArray:
    """The tile's variable, which lies in the unit disc."""
    offset = log_q - _CENTRES[tile]
    if tile in (0, TILES - 1):
        # q or 1/q fills a sector of radius 1, which a circle of 0.89 about 0.48 just holds.
        return np.asarray((np.exp(-offset if tile else offset) - 0.48) / 0.89)
    return np.asarray(offset * _SCALES[tile])


def outline(tile: int, along: FloatArray) -> ComplexArray:
    """ln q around the tile's border, at the places `along` each side, from −1 to 1 exclusive."""
    arc, side = 1j * _HALF_ANGLES[tile] * along, 1j * _HALF_ANGLES[tile]
    if tile in (0, TILES - 1):
        radial, arcs = np.log((along + 1) / 2) * (-1 if tile else 1), [arc]
    else:
        radial = _HALF_WIDTHS[tile] * along
        arcs = [arc - _HALF_WIDTHS[tile], arc + _HALF_WIDTHS[tile]]
    border: ComplexArray = _CENTRES[tile] + np.concatenate([*arcs, radial - side, radial + side])
    return border
