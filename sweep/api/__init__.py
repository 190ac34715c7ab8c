"""`sweep.run` and `sweep.lazy`. The command line runs a sweep through the same code."""
