"""Clusters beyond this machine: a running Dask scheduler, or jobs in a batch queue."""
