"""The fast path for a function of Fock's x and q: a table of polynomials, and ways to sum it."""
