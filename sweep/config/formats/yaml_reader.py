"""YAML, with every scalar left as text for the config's own parsers to read.

YAML 1.1 takes 5e-3 for text, 015 for 13, 1:30 for 90 and `no` for false. Building from the
parser's events avoids that, and bounds nesting and aliases before they cost anything.
"""

from collections.abc import Iterator
from typing import Any

import yaml

from sweep.config.limits import MAX_ALIAS_VALUES, MAX_NESTING
from sweep.config.tree import TOO_DEEP, Pairs
from sweep.errors import InputError

_NULLS = ("", "~", "null", "Null", "NULL")
_TAGS = {f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "seq", "map", "null")}


def parse_yaml(text: str) -> object:
    events = yaml.parse(text, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    builder = _Builder(events)
    try:
        documents = [
            builder.build(next(events), 0)
            for event in events
            if isinstance(event, yaml.DocumentStartEvent)
        ]
    except yaml.MarkedYAMLError as error:
        if "nesting" in str(error.problem):  # libyaml looks ahead, and may notice first
            raise InputError(TOO_DEEP) from None
        number = error.problem_mark.line if error.problem_mark else 0
        line = "".join(text.split("\n")[number : number + 1])[:200]
        advice = "Indent with spaces, not tabs" if "\t" in line else "Check indents and brackets"
        raise InputError(
            f"line {number + 1}, `{line.strip()}`: not valid YAML: {error.problem}. {advice}"
        ) from None
    except yaml.YAMLError as error:
        raise InputError(f"not valid YAML: {' '.join(str(error).split())}") from None
    documents = [document for document in documents if document is not None]
    if len(documents) > 1:
        raise InputError("it holds several YAML documents. Keep one sweep in a file")
    return documents[0] if documents else None


class _Builder:
    def __init__(self, events: Iterator[Any]) -> None:
        self._events = events
        self._anchors: dict[str, tuple[object, int]] = {}  # each value, and its size when expanded
        self._written = 0
        self._aliased = 0

    def build(self, event: Any, depth: int) -> object:
        line = f"line {event.start_mark.line + 1}"
        if depth > MAX_NESTING:
            raise InputError(TOO_DEEP)
        if isinstance(event, yaml.AliasEvent):
            return self._resolve(str(event.anchor), line)
        if event.tag and event.tag not in _TAGS:
            raise InputError(f"{line}: the tag {event.tag} is not allowed. Write a plain value")
        size_before = self._written + self._aliased
        self._written += 1
        value: object
        if isinstance(event, yaml.ScalarEvent):
            value = None if not event.style and event.value in _NULLS else event.value
        else:
            items = []
            while not isinstance(child := next(self._events), yaml.CollectionEndEvent):
                items.append(self.build(child, depth + 1))
            value = _merged(items, line) if isinstance(event, yaml.MappingStartEvent) else items
        if event.anchor:
            self._anchors[event.anchor] = value, self._written + self._aliased - size_before
        return value

    def _resolve(self, anchor: str, line: str) -> object:
        if anchor not in self._anchors:
            raise InputError(f"{line}: *{anchor} has no finished anchor &{anchor} above it")
        value, size = self._anchors[anchor]
        self._aliased += size
        if self._aliased > MAX_ALIAS_VALUES:
            raise InputError(
                f"{line}: the aliases expand past the limit of {MAX_ALIAS_VALUES:,} values."
                " Use ranges instead"
            )
        return value


def _merged(items: list[object], line: str) -> Pairs:
    """A mapping's own pairs, then those of its `<<` keys that it does not override."""
    pairs = list(zip(items[::2], items[1::2], strict=True))
    own = [(key, value) for key, value in pairs if key != "<<"]
    taken = {key for key, _ in own if isinstance(key, str)}
    for bases in (value for key, value in pairs if key == "<<"):
        for base in bases if isinstance(bases, list) else [bases]:
            if not isinstance(base, Pairs):
                raise InputError(f"{line}: << takes a mapping, or a list of mappings")
            own += [(k, v) for k, v in base.pairs if not (isinstance(k, str) and k in taken)]
            taken |= {key for key, _ in base.pairs if isinstance(key, str)}
    return Pairs(own)
