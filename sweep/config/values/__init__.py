"""The values of a config: numbers, units, ranges and named groups."""
