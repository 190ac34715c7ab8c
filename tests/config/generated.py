"""Text with seeded faults, for the parsers."""

import os

ROUNDS = int(os.environ.get("SWEEP_TEST_ROUNDS", "1"))  # raise it for a longer search
PIECES = [
    *"0159.,-+eEdD/ _'\"°′:#%()[]{}=*^&!NSWms\t\n\r;|\\−５³²σ\u200b\ufeff\x1a\x00\xa0",
    *("00", "000", "e999", "e-999", "9" * 30, "9" * 400, "km", "nan", "inf", "rx", "label"),
]


def noise(rng, most=6):
    return "".join(rng.choices(PIECES, k=rng.randint(0, most)))


def spoilt(rng, text, chance):
    if rng.random() > chance:
        return text
    start = rng.randint(0, len(text))
    return text[:start] + noise(rng, 2) + text[start + rng.randint(0, 3) :]
