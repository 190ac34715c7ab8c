"""A finished store as a function: `sweep lookup` and `sweep.Lookup`."""
