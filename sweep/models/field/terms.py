"""The terms of the field, and the accuracy stated for them."""

MAX_HOP = 9
HOPS = tuple(f"hop{j}" for j in range(1, MAX_HOP + 1))

# A term's complex error is at most these shares of its own magnitude and of the strongest term's.
OWN_ERROR = 5e-3
STRONGEST_ERROR = 1e-3
WEAKEST_DB = -40.0  # the accuracy holds where the strongest term exceeds this, for 1 kW
GROUND_WAVE_ERROR = 1e-9


def term_of(output: str) -> tuple[str, str]:
    """`hop1_db` is the form `db` of the term `hop1`."""
    term, _, form = output.rpartition("_")
    return term, form
