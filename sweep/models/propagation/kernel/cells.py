"""How x is cut into panels and q into tiles. On each pair, a table holds one polynomial."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from sweep.core.arrays import ComplexArray, FloatArray, IndexArray

Strip = tuple[int, int, Sequence[float]]  # from and to arg q in degrees, and its cuts in ln|q|

_STEP = complex(0.25, np.radians(5))  # every tile's corners lie on this grid of ln q
_HALF_OCTAVE = 51  # a float's bits from here up are its exponent and the next binary digit


class Panels:
    """Intervals between rising edges. The first and the last also hold whatever lies beyond.

    At each edge, `unit` + |edge| must be 2ⁿ or 1.5·2ⁿ: a panel is then found from a float's bits.
    """

    def __init__(self, edges: ArrayLike, unit: float = 1.0) -> None:
        self.edges, self._unit = np.asarray(edges, np.float64), unit
        middles = (self.edges[:-1] + self.edges[1:]) / 2
        self.slopes = np.copysign(2 / np.diff(self.edges), middles)
        self.shifts = -middles * self.slopes
        keys = np.arange(2**13, dtype=np.uint64)
        with np.errstate(all="ignore"):
            sums = ((2 * keys + 1) << np.uint64(_HALF_OCTAVE - 1)).view(np.float64)
            self._by_key = np.searchsorted(self.edges[1:-1], sums - np.copysign(unit, sums))

    def __len__(self) -> int:
        return len(self.slopes)

    def locate(self, x: FloatArray) -> tuple[IndexArray, FloatArray]:
        """The panel of each x, and its place there: from −1 to 1, away from x = 0."""
        keys = (x + np.copysign(self._unit, x)).view(np.int64) >> _HALF_OCTAVE
        panel = self._by_key.take(keys)  # a negative key counts from the end, as its bits do
        return panel, x * self.slopes.take(panel) + self.shifts.take(panel)

    def spanned(self, scale: FloatArray, angle: FloatArray) -> slice:
        """The panels that hold every product of a positive scale and an angle."""
        ends = np.outer([scale.min(), scale.max()], [angle.min(), angle.max()])
        first, last = np.searchsorted(self.edges[1:-1], [ends.min(), ends.max()], "right")
        return slice(int(first), int(last) + 1)

    def at(self, panel: int | IndexArray, place: FloatArray) -> FloatArray:
        """The inverse of `locate`."""
        x: FloatArray = (place - self.shifts[panel]) / self.slopes[panel]
        return x


class Tiles:
    """Boxes in ln q that fill a wedge of the plane of q.

    A tile's variable is linear in ln q. In the first tile, which reaches 0, it is linear in q,
    and in the tile `infinite`, if there is one, in 1/q.
    """

    def __init__(self, strips: Sequence[Strip], *, to_infinity: bool) -> None:
        boxes = [(*cut, low, high) for low, high, cuts in strips for cut in pairwise(cuts)]
        inner, outer = min(box[0] for box in boxes), max(box[1] for box in boxes)
        wedge = min(box[2] for box in boxes), max(box[3] for box in boxes)
        boxes = [(inner, inner, *wedge), *boxes, *[(outer, outer, *wedge)] * to_infinity]
        corners = np.array(boxes) * [1, 1, np.pi / 180, np.pi / 180]
        self.infinite = len(boxes) - 1 if to_infinity else None
        self.min_arg, self.max_arg = np.radians(wedge)
        self._inner = inner
        self._half_widths, self._half_angles = (corners[:, 1::2] - corners[:, ::2]).T / 2
        self._centres = corners[:, 0] + self._half_widths + 1j * (corners[:, 2] + self._half_angles)
        self._is_end = self._half_widths == 0
        self._scales = 1 / np.hypot(self._half_widths, self._half_angles) + 0j
        self._scales[self._is_end] = [1, -1][: 1 + to_infinity]

        # The tile at each step of ln|q| (rows) and arg q (columns).
        sizes = np.arange(inner - _STEP.real / 2, outer + _STEP.real, _STEP.real)[:, None]
        angles = np.arange(self.min_arg + _STEP.imag / 2, self.max_arg, _STEP.imag)
        self._map = np.zeros((len(sizes), len(angles)), np.intp)
        for tile, (least, most, low, high) in enumerate(corners):
            self._map[(least < sizes) & (sizes < most) & (low < angles) & (angles < high)] = tile
        self._map[-1] = self.infinite or self._map[-2]

    def __len__(self) -> int:
        return len(self._centres)

    def locate(self, log_q: ComplexArray) -> IndexArray:
        """The tile of each q."""
        rows, columns = self._map.shape
        row = ((log_q.real - self._inner) * (1 / _STEP.real) + 1).clip(0, rows - 1)
        column = ((log_q.imag - self.min_arg) * (1 / _STEP.imag)).clip(0, columns - 1)
        tiles: IndexArray = self._map.take(row.astype(np.intp) * columns + column.astype(np.intp))
        return tiles

    def place(self, tiles: IndexArray, log_q: ComplexArray) -> ComplexArray:
        """The variable of each q in its tile, which lies in the unit disc."""
        places: ComplexArray = (log_q - self._centres.take(tiles)) * self._scales.take(tiles)
        ends = np.flatnonzero(self._is_end.take(tiles))
        # q or 1/q fills a sector of radius 1, which a circle of 0.89 about 0.48 just holds.
        places[ends] = (np.exp(places.take(ends)) - 0.48) * (1 / 0.89)
        return places

    def outline(self, tile: int, along: FloatArray) -> ComplexArray:
        """ln q around the tile's border, at the places `along` each side, within ±1."""
        width, side = self._half_widths[tile], 1j * self._half_angles[tile]
        if self._is_end[tile]:
            radial, arcs = np.log((along + 1) / 2) * (-1 if tile else 1), [side * along]
        else:
            radial, arcs = width * along, [side * along - width, side * along + width]
        border: ComplexArray = np.concatenate([*arcs, radial - side, radial + side])
        return np.asarray(border + self._centres[tile])
