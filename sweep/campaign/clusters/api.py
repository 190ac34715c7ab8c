"""`--scheduler` and `--cluster`. Both check their input at once, and connect only when asked."""

from importlib.util import find_spec
from pathlib import Path

from sweep.campaign.clusters.batch.cluster_file import SchedulerSettings, read_cluster_file
from sweep.campaign.clusters.connection import Connect
from sweep.campaign.clusters.dask_import import import_dask
from sweep.campaign.clusters.scheduler import connecting_to
from sweep.errors import InputError, MissingExtraError


def at_scheduler(address_or_scheduler_file: str) -> Connect:
    import_dask("dask")
    return connecting_to(address_or_scheduler_file, Path())


def from_cluster_file(path: Path) -> Connect:
    import_dask("dask")
    settings = read_cluster_file(path)
    if isinstance(settings, SchedulerSettings):
        try:
            return connecting_to(settings.address, path.parent, settings.tls)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
    if not (find_spec("dask_jobqueue") and find_spec("cryptography")):
        raise MissingExtraError.needed_for(f'A cluster of kind "{settings.kind}"', "cluster")
    from sweep.campaign.clusters.batch.cluster import in_batch_jobs

    return in_batch_jobs(settings)
