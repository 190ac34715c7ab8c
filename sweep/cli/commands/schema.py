"""`sweep schema`."""

import json

from sweep.cli.console import show


def schema() -> None:
    """Print the config's JSON Schema, for completion and checks in an editor."""
    from sweep.config.schema import json_schema

    show(json.dumps(json_schema(), indent=2))
