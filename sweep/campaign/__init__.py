"""A spec becomes chunks and Dask tasks; the driver sees them through."""
