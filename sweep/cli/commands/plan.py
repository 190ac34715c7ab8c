"""`sweep plan`."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from sweep.cli import options
from sweep.cli.console import say, show_fields, show_json

if TYPE_CHECKING:
    from sweep.campaign.planning.conditions import Share
    from sweep.campaign.planning.estimate import Estimate
    from sweep.core.spec import Dimension, Spec

_LISTED_VALUES = 6


def plan(
    config: options.ConfigArgument,
    model: options.ModelOption = None,
    store: options.StoreOption = None,
    overrides: options.SetOption = None,
    workers: Annotated[
        int | None,
        typer.Option(min=1, help="Estimate for this many workers.", show_default="one per core"),
    ] = None,
    as_json: options.JsonOption = False,
) -> None:
    """Show a config as understood, with its size and cost. Writes nothing."""
    from sweep.api.run import read_config
    from sweep.campaign.clusters.local import default_workers
    from sweep.campaign.planning.conditions import shares, warnings_for
    from sweep.campaign.planning.estimate import estimate
    from sweep.core.formatting import byte_size
    from sweep.store.backends.location import folder_of, open_backend

    loaded = read_config(config, overrides or (), model)
    folder = folder_of(store or loaded.store or ".")
    cores = default_workers()
    found = estimate(loaded.spec, workers or cores, cores, folder)
    met = shares(loaded.spec)
    for note in (*loaded.notes, *warnings_for(loaded.spec, met)):
        say(f"note: {note}")
    if found.error:
        say(f"warning: {found.error}")
    if as_json:
        show_json(
            asdict(found) | {f"share_{c.name.replace(' ', '_')}": share for c, share, _ in met}
        )
    else:
        show_fields([*_sweep_fields(loaded.spec), *_cost_fields(found, met)])
    if folder and (free := open_backend(folder).free_bytes()) is not None and free < found.bytes:
        say(f"warning: {byte_size(found.bytes)} is needed at {folder}; {byte_size(free)} is free.")


def _sweep_fields(spec: "Spec") -> Iterator[tuple[str, str]]:
    from sweep.core.formatting import shown_value

    if spec.name:
        yield "name", spec.name
    yield "model", spec.model.name
    for dimension in spec.dimensions:
        yield from _dimension_fields(spec, dimension)
    for name, value in spec.constants.items():
        yield name, f"{shown_value(spec.model.axes[name], value)} (the default)"
    settings = [
        f"{name} {shown_value(spec.model.options[name], value)}"
        for name, value in spec.options.items()
        if value is not None
    ]
    yield "solver", ", ".join(settings)
    output = spec.output
    yield (
        "output",
        f"{', '.join(output.variables)}; {output.dtype}; compression {output.compression}",
    )


def _dimension_fields(spec: "Spec", dimension: "Dimension") -> Iterator[tuple[str, str]]:
    from sweep.core.formatting import counted, shown_span, shown_unit, shown_value

    def abridged(texts: list[str]) -> str:
        return ", ".join(
            texts if len(dimension) <= _LISTED_VALUES else [*texts[:3], "…", texts[-1]]
        )

    count = len(dimension)
    shown = range(count) if count <= _LISTED_VALUES else (0, 1, 2, count - 1)
    if dimension.name in dimension.coordinates:
        axis, values = spec.model.axes[dimension.name], dimension.coordinates[dimension.name]
        unit = f" {shown_unit(axis)[0]}".rstrip()
        listed = abridged([shown_value(axis, values[i], 10).removesuffix(unit) for i in shown])
        yield dimension.name, f"{counted(count, 'value')}: {listed}{unit}"
        return
    yield dimension.name, counted(count, "row" if dimension.name == "case" else dimension.name)
    for name, values in dimension.coordinates.items():
        yield f"  {name}", shown_span(spec.model.axes[name], values.min(), values.max())
    for label, texts in dimension.labels.items():
        yield f"  {label}", "labels: " + abridged([texts[i] for i in shown])


def _cost_fields(found: "Estimate", shares: list["Share"]) -> Iterator[tuple[str, str]]:
    from sweep.core.formatting import byte_size, counted, duration

    shape = " × ".join(map(str, found.chunk_shape.values()))
    shards = f", in {counted(found.tasks, 'shard')}" if found.chunks_per_shard > 1 else ""
    about = "more than" if found.is_lower_bound else "about"
    yield "", ""
    yield "points", f"{found.points:,}"
    for condition, share, _ in shares:
        if share or condition.boundary or condition.is_nan:
            yield condition.name, f"{share:.1%}{' (these are NaN)' if condition.is_nan else ''}"
    yield "chunks", f"{found.chunks_total:,} of {shape}{shards}"
    yield "files", f"{found.files:,}"
    yield "size", byte_size(found.bytes)
    yield "worker memory", f"about {byte_size(found.worker_memory_bytes)}"
    yield "one point", f"{about} {duration(found.seconds_per_point, precise=True)}"
    yield (
        "time",
        f"{about} {duration(found.estimated_seconds)} on {counted(found.workers, 'worker')}",
    )
