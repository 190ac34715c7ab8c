"""`sweep schema`."""

import json

from sweep.cli.console import show
from sweep.cli.options import ModelOption, chosen_model


def schema(model: ModelOption = None) -> None:
    """Print the JSON Schema of a model's config, for completion and checks in an editor."""
    from sweep.config.schema import json_schema
    from sweep.core.registry import DEFAULT_MODEL, named_model

    show(json.dumps(json_schema(chosen_model(model) or named_model(DEFAULT_MODEL)), indent=2))
