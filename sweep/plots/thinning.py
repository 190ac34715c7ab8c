"""Thin a view to what a picture can show, so that a store of any size is quick to draw."""

import math
from dataclasses import replace

import numpy as np

from sweep.store.layout import Layout
from sweep.views.view import Track, View

MOST_CURVES = 24
MOST_COLUMNS = 4  # of panels, which take the place of curves where outputs are overlaid

_SAMPLED_CURVES = 13  # where there are more than that
_MOST_CURVE_POINTS = 4000
_MOST_MAP_CELLS = 600  # along each side
_MOST_DECODED_POINTS = 2 * 10**9  # a chunk is read whole, even for one of its points
_FEWEST_POINTS = 40


def thinned(view: View, layout: Layout, is_overlaid: bool = False) -> View:
    if view.is_map and view.across:
        along = across = _MOST_MAP_CELLS
    else:
        along = _MOST_CURVE_POINTS
        across = MOST_CURVES if view.shape[0] <= MOST_CURVES else _SAMPLED_CURVES
        across = MOST_COLUMNS if is_overlaid else across
    while True:
        thin = replace(
            view,
            along=view.along.thinned(along),
            across=view.across.thinned(across) if view.across else None,
        )
        chunks = math.prod(_chunks_touched(thin, track, layout) for track in thin.tracks)
        decoded = chunks * math.prod(layout.chunk_shape)
        if decoded <= _MOST_DECODED_POINTS or along == _FEWEST_POINTS:
            return thin
        along = max(along * 3 // 4, _FEWEST_POINTS)
        across = min(across, along)


def _chunks_touched(view: View, track: Track, layout: Layout) -> int:
    step = layout.chunk_shape[list(view.spec.sizes).index(track.dimension.name)]
    return len(np.unique(track.indices // step))
