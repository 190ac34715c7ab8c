"""Collects what is wrong with a file, so that one message can report all of it."""

import reprlib
from collections.abc import Iterator
from contextlib import contextmanager

from sweep.errors import InputError

_MAX_SHOWN = 50
_MAX_TEXT = 60


class ProblemsError(InputError):
    """Several problems, each with its place relative to the thing that was read."""

    problems: "Problems"


class Problems:
    def __init__(self) -> None:
        self._found: list[tuple[str, str]] = []
        self._count = 0

    def __len__(self) -> int:
        return self._count

    def add(self, place: str, message: str) -> None:
        self._count += 1
        if len(self._found) < _MAX_SHOWN:
            self._found.append((place, message))

    def add_error(self, place: str, error: Exception) -> None:
        if not isinstance(error, ProblemsError):
            self.add(place, str(error))
            return
        for inner, message in error.problems._found:
            self.add((place + inner).removesuffix(", "), message)
        self._count += len(error.problems) - len(error.problems._found)

    @contextmanager
    def at(self, place: str) -> Iterator[None]:
        """Note an InputError from the block as a problem at `place`, and carry on."""
        try:
            yield
        except InputError as error:
            self.add_error(place, error)

    def check(self, source: str = "") -> None:
        """Raise everything found so far as one error about `source`."""
        if not self:
            return
        lines = [f"{place}: {message}" if place else message for place, message in self._found]
        if self._count > len(lines):
            lines.append(f"and {self._count - len(lines):,} more")
        if self._count == 1:
            text = f"{source}: {lines[0]}" if source else lines[0]
        else:
            text = "\n  ".join([f"{source or 'the input'} has {self._count:,} problems:", *lines])
        error = ProblemsError(text)
        error.problems = self
        raise error


def shown(value: object) -> str:
    """A value as the user would recognise it, cut to fit in a message."""
    if isinstance(value, str):
        text = value if len(value) <= _MAX_TEXT else value[:_MAX_TEXT] + "…"
        return '"' + "".join(c if c.isprintable() else repr(c)[1:-1] for c in text) + '"'
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int) and value.bit_length() > 1000:
        return "a number of hundreds of digits"
    return "an empty value" if value is None else reprlib.repr(value)
