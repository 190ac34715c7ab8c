"""The 600 rows of cutback.csv, from brute-force quadrature in 320-bit arithmetic."""

import csv
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest

import sweep
from sweep.models.propagation.domain import AXES
from tests.models.cutback.samples import assert_same_logs, logs_of

with Path(__file__).with_name("cutback.csv").open() as file:
    ROWS = list(csv.DictReader(file))
GROUPS = defaultdict(list)
for row in ROWS:
    GROUPS[row["method"], row["polarization"], int(row["hop"]), row["geometry"]].append(row)


def columns(rows, *names):
    return [np.array([float(row[name]) for row in rows]) for name in names]


def test_the_file_is_whole():
    assert len(ROWS) == 600


@pytest.mark.parametrize("key", GROUPS, ids=lambda key: "-".join(map(str, key)))
def test_rows(key):
    solver = dict(zip(("method", "polarization", "hop", "geometry"), key, strict=True))
    points = columns(GROUPS[key], *AXES)
    x, amplitude, phase = columns(GROUPS[key], "x", "amplitude", "phase")

    result = sweep.cutback(*points, **solver)
    np.testing.assert_allclose(result.amplitude, amplitude, rtol=1e-10)
    np.testing.assert_allclose(result.x, x, rtol=1e-9)
    assert_same_logs(logs_of(result), (np.log(amplitude), phase), 1e-10)

    if solver["method"] == "auto":
        for method, valid in (("contour", x <= 6), ("residue", x >= 0.5)):
            direct = sweep.cutback(*points, **solver | {"method": method})
            assert_same_logs(logs_of(direct), np.where(valid, [np.log(amplitude), phase], np.nan))


def test_rows_inside_grids():
    rng = np.random.default_rng(0)
    for row in ROWS:
        sigma, epsilon, alpha, height, frequency, distance = (float(row[name]) for name in AXES)
        grid = sweep.cutback_grid(
            [sigma, *10 ** rng.uniform(-5, 1, 15)],
            epsilon,
            alpha,
            height,
            frequency,
            [distance, *rng.uniform(0, 5e6, 400)],
            **{key: row[key] for key in ("polarization", "geometry")},
            method=row["method"] if row["method"] in ("flat", "uniform") else "auto",
            hop=int(row["hop"]),
        )
        found = np.log(grid.amplitude.flat[0]), grid.phase.flat[0]
        assert_same_logs(found, (np.log(float(row["amplitude"])), float(row["phase"])), 1e-10)
