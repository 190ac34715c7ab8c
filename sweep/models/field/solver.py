"""The field as the engine calls it."""

from sweep.core.solver import Solver


class FieldSolver(Solver):
    pass
