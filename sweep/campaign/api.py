"""`sweep.run`, for scripts and notebooks."""

import logging
import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from sweep.campaign.clusters.connection import Cluster, borrowing
from sweep.campaign.clusters.local import locally
from sweep.campaign.driver import run_sweep
from sweep.campaign.progress import Observer
from sweep.config.load import load_config
from sweep.errors import InputError
from sweep.store.backends.location import Location

if TYPE_CHECKING:
    import xarray
    from distributed import Client


def run(
    config: str | os.PathLike[str] | Mapping[str, Any],
    store: Location | None = None,
    client: "Client | None" = None,
    *,
    overwrite: bool = False,
) -> "xarray.Dataset":
    """Run or resume a sweep, and open its results.

    `config` is a file or a mapping of the same form, and `store` replaces the store that it names.
    Without `client`, a local cluster is started and stopped again. Notices go to the logger
    `sweep`. Raises `InputError` for bad input and `SweepError` if the sweep cannot finish.
    """
    from sweep.store.dataset import open_store

    loaded = load_config(config)
    location = chosen_store(store, loaded.store)
    if client is not None and (getattr(client, "status", "") != "running" or client.asynchronous):
        raise InputError(
            f"client = {client!r}: give an open, synchronous distributed.Client, or none."
        )
    cluster = Cluster(locally() if client is None else borrowing(client))
    summary = run_sweep(loaded.spec, location, cluster, _LoggingObserver(), overwrite=overwrite)
    return open_store(summary.store)


def chosen_store(given: Location | None, configured: str | None) -> Location:
    if given is not None:
        return given
    if configured is None:
        raise InputError(
            'No store is named. Add store = "out/sweep.zarr" at the top of the config, '
            "or give --store (in Python, store=…)."
        )
    return configured


class _LoggingObserver(Observer):
    def notice(self, message: str) -> None:
        logging.getLogger("sweep").warning("%s", message)
