import itertools

import pytest

from sweep.campaign.clusters.connection import Cluster, borrowing
from sweep.campaign.driver import run_sweep
from sweep.campaign.progress import Observer
from sweep.store.reader import Store


@pytest.fixture(scope="session")
def swept(client, tmp_path_factory):
    """Run a spec, and open its store."""
    folder, numbers = tmp_path_factory.mktemp("plotted"), itertools.count()

    def run(spec):
        location = folder / f"{next(numbers)}.zarr"
        run_sweep(spec, location, Cluster(borrowing(client)), Observer())
        return Store.open(location)

    return run
