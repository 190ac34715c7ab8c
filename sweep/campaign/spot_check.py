"""Recomputes a sample of a store's points.

That finds what no checksum can: a wrong value that was written faithfully. The first chunks are
read by zarr-python, as users' programs read them.
"""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import zarr
from numpy.typing import NDArray

from sweep.core.quantities import Output
from sweep.core.solver import Limits
from sweep.core.spec import Spec
from sweep.errors import CallError
from sweep.store.layout import Position
from sweep.store.reader import Store

_MOST_CHUNKS = 64
_POINTS_PER_CHUNK = 64
_POINTS_THROUGH_ZARR = 4 * _POINTS_PER_CHUNK
_MOST_SECONDS = 30
_QUICK_SECONDS = 0.05

_Arrays = Mapping[str, NDArray[Any]]


@dataclass
class SpotCheck:
    points: int = 0
    mismatches: list[tuple[int, str]] = field(default_factory=list)  # a block, and how it differs
    remark: str = ""  # why the check was cut short


class _CutShortError(Exception):
    pass


def spot_check(store: Store, spec: Spec, blocks: Sequence[int]) -> SpotCheck:
    """`spec` is the store's, with a solver."""
    random, found, layout = np.random.default_rng(), SpotCheck(), store.layout
    deadline = time.monotonic() + _MOST_SECONDS

    def interrupt() -> None:
        if time.monotonic() > deadline:
            raise _CutShortError(f"The sample was cut short after {_MOST_SECONDS} s.")

    count = 1 if spec.model.origin == "function" else _POINTS_PER_CHUNK
    try:
        for block in random.choice(blocks, min(len(blocks), _MOST_CHUNKS), replace=False).tolist():
            interrupt()
            chunks = [chunk for _, chunk in layout.chunks_in(block)]
            chunk, uses_zarr = (
                chunks[random.integers(len(chunks))],
                found.points < _POINTS_THROUGH_ZARR,
            )
            points, stored = _stored_sample(store, chunk, count, random, uses_zarr)
            if not (size := len(next(iter(stored.values())))):
                continue
            started = time.monotonic()
            if problem := _mismatch(spec, points, stored, Limits(interrupt=interrupt)):
                found.mismatches.append((block, f"{layout.block_name(block)}: {problem}"))
            found.points += size
            if time.monotonic() - started < _QUICK_SECONDS:
                count = min(4 * count, _POINTS_PER_CHUNK)
    except _CutShortError as reason:
        found.remark = str(reason)
    return found


def _stored_sample(
    store: Store, chunk: Position, count: int, random: np.random.Generator, uses_zarr: bool
) -> tuple[_Arrays, _Arrays]:
    """Points of a chunk and their values, without those at which the function had failed."""
    region = store.layout.chunk_region(chunk)
    shape = [span.stop - span.start for span in region]
    size = int(np.prod(shape))
    inside = np.unravel_index(random.choice(size, min(count, size), replace=False), shape)
    stored = {}
    for name in store.spec.output.variables:
        read = (
            zarr.open_array(store.backend.zarr_store(), path=name, mode="r", zarr_format=3)[region]
            if uses_zarr
            else store.read_chunk(name, chunk)
        )
        stored[name] = np.asarray(read)[inside]
        del read  # so that the next chunk reuses its memory, which is three times quicker
    kept = np.ones(len(inside[0]), bool)
    if store.ledger.failed_points[store.layout.locate(chunk)[0]]:
        kept = ~np.all([np.isnan(values) for values in stored.values()], axis=0)
    points = store.spec.points_at(
        [(i + s.start)[kept] for i, s in zip(inside, region, strict=True)]
    )
    return points, {name: values[kept] for name, values in stored.items()}


def _mismatch(spec: Spec, points: _Arrays, stored: _Arrays, limits: Limits) -> str:
    solver, inputs = spec.require_solver(), spec.inputs(points)

    def recompute() -> _Arrays:
        if spec.model.origin != "function":
            return spec.evaluate_points(points)
        options = {**spec.options, "on_error": "fail"}
        try:
            return solver.evaluate_within(inputs, options, list(stored), limits).values
        except CallError as error:
            raise _CutShortError(f"The sample was cut short: {error}") from None

    def agreement(expected: _Arrays, fresh: _Arrays) -> _Arrays:
        return {n: _agree(spec.model.outputs[n], expected[n], fresh[n]) for n in expected}

    fresh = None
    agreed: _Arrays | None = solver.agreement(inputs, spec.options, stored)
    if agreed is None:
        agreed = agreement(stored, fresh := recompute())
    for name, is_right in agreed.items():
        if is_right.all():
            continue
        again = recompute()
        if fresh and not agreement(fresh, again)[name].all():
            raise _CutShortError(
                f"{name} differs from one call to the next, so no sample can check it. For a "
                "random function, declare sweep.Output(unit, tolerance=None)."
            )
        i = np.argmin(is_right)
        return f"{name} is {stored[name][i]:.12g} where the solver gives {again[name][i]:.12g}"
    return ""


def _agree(output: Output, stored: NDArray[Any], fresh: NDArray[Any]) -> NDArray[np.bool_]:
    if output.tolerance is None:
        return np.ones(stored.shape, bool)
    number = np.finfo(stored.dtype)
    relative, absolute = float(number.eps) + 4e-12, output.tolerance
    if output.kind in ("value", "magnitude"):
        relative, absolute = relative + output.tolerance, float(number.tiny)
    with np.errstate(all="ignore"):
        fresh = np.where(np.abs(fresh) > number.max, fresh * np.inf, fresh)
        if output.kind == "wrapped_phase":
            fresh = fresh + 2 * np.pi * np.nan_to_num(np.round((stored - fresh) / (2 * np.pi)))
        return np.asarray(np.isclose(stored, fresh, relative, absolute, equal_nan=True))
