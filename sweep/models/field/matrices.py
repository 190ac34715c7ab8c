"""Stacks of 2×2 matrices, with the two matrix indices first."""

import numpy as np

from sweep.core.arrays import ComplexArray


def product(left: ComplexArray, right: ComplexArray) -> ComplexArray:
    return np.asarray(left[:, :1] * right[0] + left[:, 1:] * right[1])


def diagonal(value: ComplexArray) -> ComplexArray:
    return np.multiply.outer(np.eye(2), value)


def solve(left: ComplexArray, right: ComplexArray) -> ComplexArray:
    """left⁻¹·right."""
    (a, b), (c, d) = left
    return product(np.array([[d, -b], [-c, a]]) / (a * d - b * c), right)


def bounces(reflection: ComplexArray, ground: ComplexArray, last: int) -> list[ComplexArray]:
    """[R(R_g R)^(j−1)]₁₁ for j from 1 to `last`. `ground` holds the diagonal of R_g."""
    (a, b), (c, d) = reflection
    vertical, horizontal = a, c
    terms = [vertical]
    for _ in range(last - 1):
        vertical, horizontal = ground[0] * vertical, ground[1] * horizontal
        vertical, horizontal = a * vertical + b * horizontal, c * vertical + d * horizontal
        terms.append(vertical)
    return terms
