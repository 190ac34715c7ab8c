"""`[sample]`: points spread over bare ranges, as the dimension `case`.

A store resumes only with the very same points, so they must not depend on a library's release or on
the processor. SciPy's scrambling and NumPy's `Generator` make no such promise. The plain Sobol
sequence is fixed by its published direction numbers, and NumPy guarantees PCG64's raw stream.
"""

from collections.abc import Mapping
from decimal import Decimal
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sweep.config.limits import MAX_AXIS_LENGTH, MAX_SAMPLE_VALUES
from sweep.config.sections.draft import Draft, Readers
from sweep.config.sections.settings import count
from sweep.config.values.axes import AxisValues
from sweep.config.values.quantity import choose
from sweep.config.values.ranges import WIDE
from sweep.core.arrays import FloatArray
from sweep.core.spec import Dimension
from sweep.errors import InputError

METHODS = ("sobol", "latin")
MAX_SEED = 2**63 - 1

_BITS = 48  # a place in the unit interval is a whole number of 2⁻⁴⁸
_Places = NDArray[np.uint64]


def read_sample(draft: Draft) -> dict[str, Any] | None:
    """What `[sample]` asks for, or None if that is wrong."""
    before = len(draft.problems)
    readers: Readers = {
        "method": partial(choose, choices=METHODS),
        "points": partial(count, high=MAX_AXIS_LENGTH),
        "seed": partial(count, high=MAX_SEED, low=0),
    }
    found = draft.read("sample", readers)
    if "points" not in draft.table("sample"):
        draft.problems.add("sample.points", "it is missing. Give their number, as in points = 256")
    return {"method": "sobol", "seed": 0} | found if len(draft.problems) == before else None


def sample_notes(sample: Mapping[str, Any]) -> list[str]:
    points = sample["points"]
    if sample["method"] != "sobol" or points.bit_count() == 1:
        return []
    more = 1 << points.bit_length()
    return [
        f"A Sobol sample is most even when its points are a power of two: {more // 2:,} or"
        f" {more:,}, not {points:,}."
    ]


def sample_dimension(sample: Mapping[str, Any], axes: Mapping[str, AxisValues]) -> Dimension:
    if sample["points"] * len(axes) > MAX_SAMPLE_VALUES:
        raise InputError(
            f"{sample['points']:,} points of {len(axes)} axes exceed the limit of"
            f" {MAX_SAMPLE_VALUES:,} values. Give fewer"
        )
    draw = _sobol if sample["method"] == "sobol" else _latin
    columns = draw(sample["points"], len(axes), np.random.PCG64(sample["seed"]))
    return Dimension(
        "case",
        {name: _spread(axes[name], places) for name, places in zip(axes, columns, strict=True)},
    )


def _sobol(points: int, axes: int, bits: "np.random.PCG64") -> list[_Places]:
    """With a random digital shift, which keeps the sequence's balance."""
    from scipy.stats import qmc

    engine = qmc.Sobol(axes, scramble=False)
    # SciPy warns if the first draw is no power of two; `sample_notes` says that instead.
    plain = np.concatenate([engine.random(1), engine.random(points - 1)])
    shifts = bits.random_raw(axes) >> np.uint64(64 - _BITS)
    return [(plain[:, i] * 2.0**_BITS).astype(np.uint64) ^ shifts[i] for i in range(axes)]


def _latin(points: int, axes: int, bits: "np.random.PCG64") -> list[_Places]:
    """Along each axis, one point in each of `points` equal intervals."""
    columns = []
    for _ in range(axes):
        intervals = np.argsort(bits.random_raw(points), kind="stable")
        within = ((bits.random_raw(points) >> np.uint64(44)) + 0.5) / 2.0**20
        columns.append(((intervals + within) / points * 2.0**_BITS).astype(np.uint64))
    return columns


def _spread(axis: AxisValues, places: _Places) -> NDArray[Any]:
    quantity, span = axis.quantity, axis.bare_range
    assert span is not None
    low, high = sorted((span.start, span.stop))
    if quantity.axis.type is int:
        if max(-low, high) >= 2**_BITS or (span.log and low < 0):
            least = 1 if span.log else 1 - 2**_BITS
            raise InputError(
                f"{quantity.name} can be sampled only from {least:,} to {2**_BITS - 1:,}."
                " Narrow its range"
            )
        # Each whole number n has the interval from n to n + 1.
        values = np.floor((_geometric if span.log else _linear)(low, high + 1, places))
        return values.clip(float(low), float(high)).astype(np.int64)
    values = (_geometric if span.log else _linear)(low, high, places).clip(float(low), float(high))
    if quantity.target:
        inside = (min(max(Decimal(value), low), high) for value in values.tolist())
        return np.fromiter(map(quantity.stored, inside), float, len(values))
    return values


def _linear(low: Decimal, high: Decimal, places: _Places) -> FloatArray:
    share = places / 2.0**_BITS
    return np.asarray(float(low) * (1 - share) + float(high) * share)


def _geometric(low: Decimal, high: Decimal, places: _Places) -> FloatArray:
    """A product with one factor for each byte of the place: `exp` differs between processors."""
    log_ratio = WIDE.ln(WIDE.divide(high, low))
    values = np.ones(len(places))
    for shift in range(0, _BITS, 8):
        ratio = WIDE.exp(WIDE.divide(log_ratio, 2 ** (_BITS - shift)))
        first = low if shift == _BITS - 8 else 1
        factors = np.array([float(WIDE.multiply(first, WIDE.power(ratio, n))) for n in range(256)])
        values *= factors[(places >> np.uint64(shift)) & np.uint64(255)]
    return values
