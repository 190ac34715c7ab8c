"""The Zarr layout, what is done, who may write, and checked reading."""
