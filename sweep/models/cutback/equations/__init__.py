"""The note's formulas, evaluated directly."""
