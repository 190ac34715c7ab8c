"""Names as people type them: any letter case, Greek letters and short forms."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from difflib import get_close_matches


def fold(text: str) -> str:
    """Drop what does not tell names apart: case, subscripts, spaces, hyphens and underscores."""
    return re.sub(r"[\s_\-‐-―\u200b\ufeff]+", "", unicodedata.normalize("NFKC", text).casefold())


class Names:
    """Names with their aliases. An exact spelling wins, so `T` and `t` can both be names."""

    def __init__(self, aliases: Mapping[str, Iterable[str]] | Iterable[str]) -> None:
        table = aliases if isinstance(aliases, Mapping) else dict.fromkeys(aliases, ())
        self.names = tuple(table)
        own = {name: name for name in table}
        others = {alias: name for name in table for alias in table[name]}
        self.spellings = own | others | own
        self._folded: dict[str, set[str]] = {}
        for spelling, name in self.spellings.items():
            self._folded.setdefault(fold(spelling), set()).add(name)

    def find(self, text: str) -> str | None:
        """The name that `text` spells; None if it spells none, or could be either of two."""
        for spelling in (text, text.strip()):
            if spelling in self.spellings:
                return self.spellings[spelling]
        found = self._folded.get(fold(text), set()) if fold(text) else set()
        return next(iter(found)) if len(found) == 1 else None

    def closest(self, text: str) -> str | None:
        guess = closest(text, self.spellings)
        return None if guess is None else self.spellings[guess]


def closest(text: str, choices: Iterable[str], cutoff: float = 0.7) -> str | None:
    """The choice that `text` most likely misspells or cuts short."""
    typed = fold(text)[:100]
    folded = {fold(choice): choice for choice in choices}
    matches = get_close_matches(typed, folded, n=1, cutoff=cutoff)
    matches = matches or [name for name in folded if typed and name.startswith(typed)]
    return folded[matches[0]] if matches else None


def either(choices: Iterable[str]) -> str:
    *others, last = choices
    return f"{', '.join(others)} or {last}" if others else last
