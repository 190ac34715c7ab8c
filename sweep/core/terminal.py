"""Users' text on a terminal. `sweep --help` imports this, so it imports nothing."""


def printable(text: str) -> str:
    """Spell out control characters, so that a name in a file cannot drive the terminal."""
    return "".join(
        repr(c)[1:-1] if (c < " " and c not in "\n\t") or "\x7f" <= c <= "\x9f" else c for c in text
    )
