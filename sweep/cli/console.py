"""Results go to standard output; progress and messages go to standard error."""

import json
import math
import sys
from collections.abc import Iterable, Mapping
from typing import Any

from sweep.core.terminal import printable

__all__ = ["printable", "say", "show", "show_fields", "show_json"]


def say(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def show(result: str) -> None:
    print(printable(result), flush=True)


def show_fields(fields: Iterable[tuple[str, str]]) -> None:
    """Print names and values in two columns."""
    rows = list(fields)
    width = max(len(name) for name, _ in rows)
    show("\n".join(f"{name:<{width}}  {value}" for name, value in rows))


def show_json(result: Mapping[str, Any]) -> None:
    """Print one object of strict JSON, in which NaN is null."""
    print(json.dumps(_without_nan(result), allow_nan=False), flush=True)


def _without_nan(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _without_nan(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_without_nan(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
