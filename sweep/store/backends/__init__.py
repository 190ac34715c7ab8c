"""The places that hold a store: a folder or a bucket."""
