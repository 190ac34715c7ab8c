"""The terms of the field, the axes that they depend on, and the accuracy stated for them."""

from collections.abc import Iterable

AIR_AXES = ("alpha", "frequency")
IONOSPHERE_AXES = ("height", "beta", "magnetic_field", "dip", "azimuth")
GROUND_AXES = ("sigma", "epsilon")

MAX_HOP = 9
SUMMED_HOPS = 3  # by the method ray, unless told otherwise
ALL_HOPS = 0  # in place of a hop's number, their sum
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


def hop_of(term: str) -> int:
    """The sky wave that a term other than the ground wave holds."""
    return HOPS.index(term) + 1 if term in HOPS else ALL_HOPS


def hops_needed(outputs: Iterable[str]) -> set[int]:
    """The sky waves that must be computed for these outputs. A delay is geometry alone."""
    parts = map(term_of, outputs)
    return {hop_of(term) for term, form in parts if term != "ground_wave" and form != "delay"}
