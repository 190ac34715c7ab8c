"""`sweep plan`."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from sweep.cli import options
from sweep.cli.console import say, show_fields, show_json

if TYPE_CHECKING:
    from sweep.campaign.planning.estimate import Estimate
    from sweep.core.spec import Dimension, Spec

_LISTED_VALUES = 6


def plan(
    config: options.ConfigArgument,
    store: options.StoreOption = None,
    overrides: options.SetOption = None,
    workers: Annotated[
        int | None,
        typer.Option(min=1, help="Estimate for this many workers.", show_default="one per core"),
    ] = None,
    as_json: options.JsonOption = False,
) -> None:
    """Show a config as understood, with its size and cost. Writes nothing."""
    from sweep.campaign.clusters.local import default_workers
    from sweep.campaign.planning.estimate import estimate
    from sweep.config.load import load_config
    from sweep.core.formatting import byte_size
    from sweep.store.backends.location import folder_of, open_backend

    loaded = load_config(config, overrides or ())
    folder = folder_of(store or loaded.store or ".")
    cores = default_workers()
    found = estimate(loaded.spec, workers or cores, cores, folder)
    if as_json:
        show_json(asdict(found))
    else:
        show_fields([*_sweep_fields(loaded.spec), *_cost_fields(found)])
    if folder and (free := open_backend(folder).free_bytes()) is not None and free < found.bytes:
        say(f"warning: {byte_size(found.bytes)} is needed at {folder}; {byte_size(free)} is free.")


def _sweep_fields(spec: "Spec") -> Iterator[tuple[str, str]]:
    if spec.name:
        yield "name", spec.name
    for dimension in spec.dimensions:
        yield from _dimension_fields(dimension)
    solver = spec.solver
    yield (
        "solver",
        f"{solver.method}, {solver.polarization}, hop {solver.hop}, {solver.geometry} geometry, "
        f"earth radius {solver.earth_radius / 1e3:g} km",
    )
    if spec.receiver:
        yield "receiver", f"sigma {spec.receiver.sigma:g} S/m, epsilon {spec.receiver.epsilon:g}"
    output = spec.output
    yield (
        "output",
        f"{', '.join(output.variables)}; {output.dtype}; compression {output.compression}",
    )


def _dimension_fields(dimension: "Dimension") -> Iterator[tuple[str, str]]:
    from sweep.core.formatting import counted, display_unit, span

    def abridged(texts: list[str]) -> str:
        return ", ".join(
            texts if len(dimension) <= _LISTED_VALUES else [*texts[:3], "…", texts[-1]]
        )

    count = len(dimension)
    shown = range(count) if count <= _LISTED_VALUES else (0, 1, 2, count - 1)
    if dimension.name in dimension.coordinates:
        unit, size = display_unit(dimension.name)
        values = dimension.coordinates[dimension.name]
        listed = abridged([f"{values[i] / size:.10g}" for i in shown])
        yield dimension.name, f"{counted(count, 'value')}: {listed} {unit}".rstrip()
        return
    yield dimension.name, counted(count, "row" if dimension.name == "case" else "ground")
    for axis, values in dimension.coordinates.items():
        yield f"  {axis}", span(axis, values.min(), values.max())
    for label, texts in dimension.labels.items():
        yield f"  {label}", "labels: " + abridged([texts[i] for i in shown])


def _cost_fields(found: "Estimate") -> Iterator[tuple[str, str]]:
    from sweep.core.formatting import byte_size, counted, duration

    shape = " × ".join(map(str, found.chunk_shape.values()))
    shards = f", in {counted(found.tasks, 'shard')}" if found.chunks_per_shard > 1 else ""
    yield "", ""
    yield "points", f"{found.points:,}"
    yield "beyond horizon", f"{found.share_beyond_horizon:.1%}"
    yield "outside method", f"{found.share_outside_method:.1%} (these are NaN)"
    yield "chunks", f"{found.chunks_total:,} of {shape}{shards}"
    yield "files", f"{found.files:,}"
    yield "size", byte_size(found.bytes)
    yield "worker memory", f"about {byte_size(found.worker_memory_bytes)}"
    yield "time", f"about {duration(found.estimated_seconds)} on {counted(found.workers, 'worker')}"
