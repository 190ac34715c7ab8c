"""A file as typed becomes one validated, immutable spec in SI units."""
