"""A config's tables, read against a model."""
