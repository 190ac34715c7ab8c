"""Sending work to Dask workers, and collecting their receipts."""
