"""From a config to a finished store."""

import os
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, closing
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sweep.api.reporting import Reporter, python_reporter
from sweep.campaign.clusters.connection import Cluster, borrowing
from sweep.campaign.clusters.local import locally
from sweep.campaign.driver import Summary, run_sweep
from sweep.campaign.planning.conditions import warnings_for
from sweep.config.load import Config, load_config
from sweep.errors import InputError
from sweep.models.functions.loading import load_model
from sweep.store.backends.location import Location

if TYPE_CHECKING:
    import xarray
    from distributed import Client

ConfigSource = str | os.PathLike[str] | Mapping[str, Any]


def run(
    config: ConfigSource,
    store: Location | None = None,
    client: "Client | None" = None,
    *,
    model: object = None,
    overwrite: bool = False,
    reuse: Location | Sequence[Location] = (),
    workers: int | None = None,
    cluster: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    allow_edited_source: bool = False,
    retry_failed: bool = False,
    progress: bool = True,
    dashboard: bool = False,
    disk_check: bool = True,
    stall_timeout: float = Cluster.stall_seconds,
) -> "xarray.Dataset":
    """Run or resume a sweep, and open its results. Notices go to the logger `sweep`.

    Args:
        config: a TOML, YAML or JSON file, or a mapping of the same form.
        store: a folder or a URL, in place of the config's `store`.
        client: your own Dask client. Without it, `cluster` or `scheduler`, workers are started on
            this machine and stopped again.
        model: a function decorated with `sweep.model`, or any text that `--model` takes.
        overwrite: replace the sweep that the store holds.
        reuse: older stores to copy matching points from.
        workers: the number of worker processes on this machine; one per core by default.
        cluster: a cluster file, such as deploy/slurm.toml.
        scheduler: a running Dask scheduler's address or scheduler file.
        allow_edited_source: go on although `model` has been edited since the store was begun.
        retry_failed: compute again the points that `on_error = "nan"` left as NaN.
        progress: show a progress bar, if there is a terminal or a notebook.
        dashboard: serve the dashboard during the run, and log its address.
        disk_check: refuse to start if the disk is too small.
        stall_timeout: give up after this many seconds without progress.

    Returns:
        The store, as `sweep.open_store` opens it.

    Raises:
        InputError: for bad input, or a config that differs from the store's.
        SweepError: if the sweep cannot finish. What is done is kept.

    Example:
        >>> import sweep
        >>> axes = {"ground": ["land", "sea"], "alpha": 0.75, "height": "70 km",
        ...         "frequency": "100 kHz", "distance": ["1000 km", "2000 km"]}
        >>> results = sweep.run({"axes": axes}, "example.zarr", workers=1)
        >>> results.amplitude.squeeze().dims
        ('ground', 'distance')
    """
    from sweep.store.dataset import open_store

    loaded = read_config(config, model=model)
    if not (isinstance(stall_timeout, Real) and stall_timeout >= 1):
        raise InputError(f"stall_timeout = {stall_timeout!r}: give 1 or more seconds.")
    place = chosen_cluster(workers, cluster, scheduler, client, stall_seconds=stall_timeout)
    with closing(python_reporter(progress)) as reporter:
        summary = run_config(
            loaded,
            store,
            place,
            reporter,
            dashboard=dashboard,
            overwrite=overwrite,
            check_space=disk_check,
            reuse=[reuse] if isinstance(reuse, str | os.PathLike) else list(reuse or ()),
            allow_edited_source=allow_edited_source,
            retry_failed=retry_failed,
        )
        if summary.points_failed:
            reporter.notice(summary.warning)
    return open_store(summary.store)


def read_config(
    config: ConfigSource, overrides: Sequence[str] = (), model: object = None
) -> Config:
    return load_config(config, overrides, None if model is None else load_model(model))


def run_config(
    loaded: Config,
    store: Location | None,
    cluster: Cluster,
    reporter: Reporter,
    *,
    dashboard: bool,
    **options: Any,
) -> Summary:
    """`options` are those of `run_sweep`."""
    location = chosen_store(store, loaded.store)
    for note in (*loaded.notes, *warnings_for(loaded.spec)):
        reporter.notice(f"note: {note}")
    with ExitStack() as stack:

        def serve_dashboard(location: str) -> None:
            from sweep.dashboard.server import serving

            reporter.notice(f"Dashboard: {stack.enter_context(serving([location]))}")

        reporter.on_start = serve_dashboard if dashboard else None
        return run_sweep(loaded.spec, location, cluster, reporter, **options)


def chosen_store(given: Location | None, configured: str | None) -> Location:
    if given is not None:
        return given
    if configured is None:
        raise InputError(
            'No store is named. Add store = "out/sweep.zarr" at the top of the config, '
            "or give --store (in Python, store=…)."
        )
    return configured


def chosen_cluster(
    workers: int | None,
    cluster: str | os.PathLike[str] | None,
    scheduler: str | None,
    client: "Client | None" = None,
    *,
    stall_seconds: float = Cluster.stall_seconds,
) -> Cluster:
    ways = {"--workers": workers, "--cluster": cluster, "--scheduler": scheduler, "client": client}
    given = [name for name, value in ways.items() if value is not None]
    if len(given) > 1:
        raise InputError(f"{' and '.join(given)} each say where the sweep runs: give only one.")
    if client is not None:
        if getattr(client, "status", "") != "running" or client.asynchronous:
            raise InputError(
                f"client = {client!r}: give an open, synchronous distributed.Client, or none."
            )
        return Cluster(borrowing(client), stall_seconds)
    if cluster is not None:
        from sweep.campaign.clusters.api import from_cluster_file

        return Cluster(from_cluster_file(Path(cluster)), stall_seconds)
    if scheduler is not None:
        from sweep.campaign.clusters.api import at_scheduler

        return Cluster(at_scheduler(scheduler), stall_seconds)
    if workers is not None and (type(workers) is not int or workers < 1):
        raise InputError(f"workers = {workers!r}: give a whole number, 1 or more.")
    return Cluster(locally(workers), stall_seconds)
