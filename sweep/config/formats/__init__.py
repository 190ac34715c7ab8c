"""TOML, YAML and JSON files as plain data."""
