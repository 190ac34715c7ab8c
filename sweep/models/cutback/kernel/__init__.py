"""The fast path: ln g from a table of polynomials."""
