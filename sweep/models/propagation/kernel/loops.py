"""The loops that touch every point of a grid. Each is compiled when it is first needed."""

import math
from collections.abc import Callable, Sequence
from functools import cache, partial

from sweep.core.arrays import DECIBELS_PER_NEPER
from sweep.models.propagation.kernel.compiler import Array, Floats, Flow, Integers, Number, compiled

LANES = 16  # a few registers' worth, so that the processor always has independent work
PATH_LANES = 8  # where rows are short

_AHEAD = 128  # how many results ahead to fetch their memory
_ROUNDER = 1.5 * 2**52  # adding it rounds to a whole number, which the lowest bits then hold
_HEADROOM = 64  # powers of 2, so that 2ᵏ is a normal float even where the result is not


@cache
def polynomial_loop(*, reorder: bool) -> Callable[..., None]:
    return compiled(partial(_polynomials, reorder=reorder))


@cache
def complex_polynomial_loop(terms: int) -> Callable[..., None]:
    return compiled(partial(_complex_polynomials, terms=terms))


@cache
def exponential_loop() -> Callable[..., None]:
    return compiled(_exponentials)


@cache
def decibel_loop() -> Callable[..., None]:
    return compiled(_decibels)


def _polynomials(
    flow: Flow,
    rows: Number,
    lines: Number,
    length: Number,
    panels: Number,
    ends: Floats,  # [panel], as are the next two; the last is infinite
    slopes: Floats,
    shifts: Floats,
    angles: Floats,  # [case, line, length + LANES]: rising, and then infinite
    sorted_at: Integers,  # [case, path]: where each path's angle lies, if they were reordered
    path_offsets: Integers,
    room: Floats,  # [2, length + LANES]
    real: Floats,
    imaginary: Floats,
    coefficients: Floats,  # [term, real or imaginary]: for each row and panel, 2 or more powers
    starts: Integers,  # [layout, panel + 1]: each panel's first term, from the row's origin
    origins: Integers,  # [row], as are the next four
    layouts: Integers,
    scales: Floats,
    cases: Integers,
    row_offsets: Integers,  # with one more at the end
    *,
    reorder: bool,
) -> None:
    """Each row's piecewise polynomial at scale · angle, stored at the sum of the two offsets."""
    width = length + LANES

    def evaluate(row: Number, line: Number, results: Sequence[Array], capacity: Number) -> None:
        """Lanes past a panel's end get wrong values, which the next panel overwrites."""
        scale, at = scales[row], angles.after((cases[row] * lines + line) * width)
        done = flow.counter()
        first_terms = starts.after(layouts[row] * (panels + 1))
        with flow.count_to(panels) as panel:
            by_power = coefficients.after((origins[row] + first_terms[panel]) * 2)
            degree = first_terms[panel + 1] - first_terms[panel] - 1
            end, slope, shift = ends[panel], slopes[panel], shifts[panel]
            with flow.repeat_while(lambda: at[done[0]] * scale < end):
                first = done[0]
                x = at.lanes(first, LANES) * scale
                done[0] = first + (x < end).count()
                sums = _horner(flow, by_power, degree, x * slope + shift)
                for result, values in zip(results, sums, strict=True):
                    result.store_before(capacity, first, values)
                    if not reorder:
                        result.prefetch(first + _AHEAD)
                        result.prefetch(first + (_AHEAD + 8))

    with flow.count_to(rows) as row, flow.count_to(lines) as line:
        results = [result.after(row_offsets[row]) for result in (real, imaginary)]
        if not reorder:
            evaluate(row, line, [r.after(path_offsets[line * length]) for r in results], length)
        else:
            sources, places = (room, room.after(width)), sorted_at.after(cases[row] * length)
            following = [result.after(row_offsets[row + 1]) for result in (real, imaginary)]
            evaluate(row, line, sources, width)
            with flow.count_to(length) as path:
                place, offset = places[path], path_offsets[path]
                for result, source, later in zip(results, sources, following, strict=True):
                    later.prefetch(offset)
                    result[offset] = source[place]


def _horner(flow: Flow, by_power: Array, degree: Number, place: Number) -> Sequence[Number]:
    """The real and imaginary parts of a polynomial with complex coefficients."""
    return flow.count_down(
        degree - 1,
        [by_power[degree * 2 + part].in_lanes_of(place) for part in (0, 1)],
        lambda power, sums: [sums[part] * place + by_power[power * 2 + part] for part in (0, 1)],
    )


def _complex_polynomials(
    flow: Flow,
    rows: Number,
    paths: Number,
    width: Number,  # `paths`, rounded up to a multiple of `PATH_LANES`
    coefficients: Floats,  # [tile, group of `PATH_LANES` paths, power, real or imaginary, lane]
    tiles: Integers,  # [row]
    variables: Floats,  # [row, real or imaginary], as is the next
    constants: Floats,
    real: Floats,  # [row, path]
    imaginary: Floats,
    *,
    terms: int,
) -> None:
    """Each path's polynomial at each row's z, plus the row's constant.

    Dividing by (t − z)(t − z̄), whose coefficients are real, keeps the two parts apart until the
    remainder is evaluated: Goertzel's method.
    """
    with flow.count_to(rows) as row:
        x, y = variables[row * 2], variables[row * 2 + 1]
        twice_x, square = x + x, x * x + y * y
        with flow.count_to(paths, PATH_LANES) as first:
            by_power = coefficients.after((tiles[row] * width + first) * (2 * terms))
            c = [by_power.lanes(i * PATH_LANES, PATH_LANES) for i in range(2 * terms)]
            older, newer = c[-2:], [c[part - 4] + twice_x * c[part - 2] for part in (0, 1)]
            for power in range(terms - 3, -1, -1):
                rest = [c[2 * power + part] - square * older[part] for part in (0, 1)]
                older, newer = newer, [rest[part] + twice_x * newer[part] for part in (0, 1)]
            sums = newer[0] - x * older[0] - y * older[1], newer[1] - x * older[1] + y * older[0]
            for part, result in enumerate((real, imaginary)):
                values = sums[part] + constants[row * 2 + part]
                result.after(row * paths).store_before(paths, first, values)


def _exponentials(flow: Flow, count: Number, logs: Floats, results: Floats) -> None:
    """exp(y) = 2ᵏ·exp(y − k ln 2), for a multiple of `LANES` values, each NaN or below 600."""
    with flow.count_to(count, LANES) as first:
        y = logs.lanes(first, LANES).at_least(-746.0)
        logs.prefetch(first + 2 * _AHEAD)
        logs.prefetch(first + (2 * _AHEAD + 8))
        bias = _ROUNDER + 1023 + _HEADROOM
        biased = y * (1 / math.log(2)) + bias
        rest = y - (biased - bias) * math.log(2)
        taylor = [2.0**-_HEADROOM / math.factorial(power) for power in range(12)]
        total = rest * taylor[-1] + taylor[-2]
        for coefficient in taylor[-3::-1]:
            total = total * rest + coefficient
        results[first] = total * biased.shift_bits(52)


def _decibels(flow: Flow, rows: Number, length: Number, logs: Floats, references: Floats) -> None:
    """In place: each row of logarithms in decibels, plus the row of references."""
    with flow.count_to(rows) as row:
        line, done = logs.after(row * length), flow.counter()
        with flow.count_to(length - (LANES - 1), LANES) as first:
            line.prefetch(first + 2 * _AHEAD)
            line.prefetch(first + (2 * _AHEAD + 8))
            levels = line.lanes(first, LANES) * DECIBELS_PER_NEPER
            line[first], done[0] = levels + references.lanes(first, LANES), first + LANES
        with flow.count_to(length - done[0]) as step:
            at = done[0] + step
            line[at] = line[at] * DECIBELS_PER_NEPER + references[at]
