"""The results so far: outputs along one axis, with a curve for each value of another."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep.core.arrays import FloatArray
from sweep.dashboard.page.outputs import chosen_outputs
from sweep.dashboard.page.progress_map import whole_number
from sweep.dashboard.stores.watch import Contents
from sweep.store.bookkeeping.ledger import DONE
from sweep.views import defaults, labels, scales
from sweep.views.conditions import Boundary, boundaries, nan_reasons
from sweep.views.outputs import as_drawn, source_of
from sweep.views.view import Track, View

_MOST_CURVES = 8  # as many as colours can tell apart
_MOST_POINTS = 600
_MOST_DOTS = 2000
_FEWEST_POINTS = 16
_MOST_DECODED_POINTS = 250_000_000  # a chunk is read whole, even for one of its points


def curves(contents: Contents, states: NDArray[np.uint8], query: Mapping[str, str]) -> Any:
    """A choice that is absent or does not fit the store is replaced by a default."""
    store, spec, dimensions = contents.store, contents.store.spec, contents.dimensions
    along, across = _chosen_tracks(contents, query)
    held = _held_ranks(contents, states, query, [along, across])
    outputs = chosen_outputs(spec, len(across) if across else 1, query)
    most = defaults.MOST_DEFAULT_COLUMNS if outputs.is_overlaid else _MOST_CURVES
    across = across and _spread(across, most)
    indices = {name: int(dimensions[name].track().indices[rank]) for name, rank in held.items()}
    view = View(spec, _affordable(contents, along, across), across, indices)

    variables = [name for names in outputs.panels for name in names]
    sources = [source_of(spec, name) or name for name in variables]
    readings = contents.slices.read(store, states, sources, list(view.indices.values()))
    values, notes = {}, []
    for name, reading in zip(variables, readings, strict=True):
        values[name], underflow = as_drawn(spec, name, view.arranged(reading.values))
        notes += [*nan_reasons(view, name, view.arranged(reading.is_undefined) > 0), *underflow]
    names = across.names if across else [""]
    found = boundaries(view)
    return {
        "x": along.name,
        "by": across and across.name,
        "held": {
            name: {"rank": rank, "name": dimensions[name].name_at(rank)}
            for name, rank in held.items()
        },
        **outputs.choices,
        "along": _description(view.along),
        "positions": (view.along.positions if along.axis else view.along.indices).tolist(),
        "names": names,
        "variables": {name: _rounded(rows) for name, rows in values.items()},
        "panels": [
            _panel(view, {name: values[name] for name in panel}, rows, found)
            | {"title": f"{across.title}: {names[rows[0]]}" if across and len(panel) > 1 else ""}
            for panel in outputs.panels
            for rows in _rows_by_panel(len(names), is_overlaid=len(panel) > 1)
        ],
        "outputNames": labels.output_names(spec.model, variables) if outputs.is_overlaid else None,
        "notes": list(dict.fromkeys(notes)),
        "done": min(reading.done for reading in readings),
        "unread": max(reading.unread for reading in readings),
        "undefined": max(int(reading.is_undefined.sum()) for reading in readings),
        "damage": max(reading.damage for reading in readings),
    }


def _chosen_tracks(contents: Contents, query: Mapping[str, str]) -> tuple[Track, Track | None]:
    spec, dimensions = contents.store.spec, contents.dimensions
    homes = {name: shown for shown in dimensions.values() for name in (shown.name, *shown.columns)}
    x = query.get("x", "")
    if x not in homes:
        every = {name: shown.track().indices for name, shown in dimensions.items()}
        dimension, x = defaults.default_along(spec, spec.dimensions, every)
        homes[x] = dimensions[dimension.name]
    varying = {n: d.dimension for n, d in dimensions.items() if d is not homes[x] and d.length > 1}
    by = varying.get(query.get("by", ""))
    if by is None and query.get("by") not in ("", "none"):
        by = defaults.default_across(spec, list(varying.values()))
    return homes[x].track(x), None if by is None else dimensions[by.name].track()


def _held_ranks(
    contents: Contents,
    states: NDArray[np.uint8],
    query: Mapping[str, str],
    drawn: Sequence[Track | None],
) -> dict[str, int]:
    """By default inside the first block that is done, so that there is something to see."""
    region = contents.store.layout.block_region(int(np.argmax(states == DONE)))
    taken = [track.dimension.name for track in drawn if track]
    held = {}
    for name, shown in contents.dimensions.items():
        if name not in taken:
            rank = whole_number(query.get(f"at.{name}"), shown.length)
            default = region[shown.position].start
            held[name] = int(np.argmax(shown.track().indices == default)) if rank is None else rank
    return held


def _spread(track: Track, most: int) -> Track:
    """At most so many points, evenly spread, with both ends."""
    return track.at(np.linspace(0, len(track) - 1, min(most, len(track))).round().astype(np.intp))


def _affordable(contents: Contents, along: Track, across: Track | None) -> Track:
    def chunks(track: Track) -> int:
        step = contents.dimensions[track.dimension.name].chunk_length
        return len(np.unique(track.indices // step))

    points = math.prod(contents.store.layout.chunk_shape) * (chunks(across) if across else 1)
    count = _MOST_POINTS if along.is_continuous or across else _MOST_DOTS
    while count > _FEWEST_POINTS and chunks(_spread(along, count)) * points > _MOST_DECODED_POINTS:
        count = count * 3 // 4
    return _spread(along, count)


def _description(along: Track) -> dict[str, Any]:
    return {
        "dimension": along.dimension.name,
        "label": along.label,
        "isRows": along.axis is None,
        "isJoined": along.is_continuous,
        "isLog": along.axis is not None and along.is_logarithmic,
        "isInteger": along.axis is None or along.declaration.type is int,
    }


def _rows_by_panel(curves: int, *, is_overlaid: bool) -> list[list[int]]:
    """Where colour tells outputs apart, each curve has a panel of its own."""
    return [[row] for row in range(curves)] if is_overlaid else [list(range(curves))]


def _panel(
    view: View, values: Mapping[str, FloatArray], rows: list[int], found: Sequence[Boundary]
) -> dict[str, Any]:
    model, every = view.spec.model, list(values.values())
    kind = model.outputs[next(iter(values))].kind
    return {
        "label": labels.output_label(model, list(values)),
        "isLog": scales.is_logarithmic_output(kind, np.stack(every)),
        "floor": scales.level_floor(every),
        "lines": [
            {"variable": name, "row": row, "wraps": scales.wraps(kind, values[name][row])}
            for name in values
            for row in rows
        ],
        "marks": [
            {"name": boundary.name, "places": _rounded(boundary.crossings[None, rows])[0]}
            for boundary in found
            if not np.isnan(boundary.crossings[rows]).all()
        ],
    }


def _rounded(rows: FloatArray) -> list[list[float | None]]:
    """A list for each curve, to the digits that the page shows."""
    return [[float(f"{v:.6g}") if math.isfinite(v) else None for v in row] for row in rows.tolist()]
