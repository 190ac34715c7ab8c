"""Whatever the text, each parser ends in a result or an InputError."""

import random
import re
from contextlib import suppress
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from sweep.config.model_names import model_names
from sweep.config.sheets.cases import read_cases
from sweep.config.sheets.columns import read_column
from sweep.config.sheets.coordinates import read_position
from sweep.config.values.numerals import split_number
from sweep.errors import InputError
from tests.config.generated import ROUNDS, spoilt

COLUMNS = {
    "d_km": "1609.3",
    "Miles": "1000",
    "f": "24 kHz",
    "k": "4/3",
    "N_s": "301",
    "alpha": "0.75",
    "sigma (mS/m)": "5",
    "rho": "200",
    "eps": "15",
    "ground": "land",
    "receiver": "sea",
    "sigma_rx": "5",
    "pol": "V",
    "hop": "2",
    "method": "auto",
    "ionosphere": "day",
    "power [kW]": "1.D+01",
    "lat,lon": "50 30 N,9.5",
    "lat1,lon1,lat2,lon2": "1,2,3,4",
    "length": "2 ft",
    "T [°C]": "20",
    "swings": "3",
    "material": "iron",
    "name": "A",
}


@pytest.mark.parametrize("name", ["cutback", "field", "pendulum"])
def test_case_lists(models, write, name):
    rng, model, accepted = random.Random(13), models[name], 0
    for _ in range(150 * ROUNDS):
        chosen = rng.sample(sorted(COLUMNS), rng.randint(1, 4))
        lines = [chosen, *[[COLUMNS[header] for header in chosen]] * rng.randint(1, 3)]
        cells = [[spoilt(rng, c, 0.1) for c in ",".join(line).split(",")] for line in lines]
        if rng.random() < 0.2:
            source = pd.DataFrame(cells[1:], columns=cells[0])
        else:
            text = "\n".join(map(rng.choice([",", ";", "\t", " ", "  "]).join, cells))
            encoding = rng.choice(["utf-8"] * 4 + ["utf-16", "cp1252", "gbk"])
            source = write("p.csv", spoilt(rng, text, 0.3).encode(encoding, "replace"))
        given = rng.choice([{}, {}, {"alpha": ("axes.alpha", [0.75]), "distance": ("d", [1, 2])}])
        with suppress(InputError):
            dimension = read_cases(
                source,
                model,
                given if model.geodesic else {},
                rng.choice([model.default_outputs, tuple(model.outputs)]),
                transmitter=rng.choice([None] * 5 + [(0, 0)]),
            ).dimension
            accepted += 1
            extras = [extra.values for extra in dimension.extras.values()]
            columns = [*dimension.coordinates.values(), *dimension.labels.values(), *extras]
            assert set(map(len, columns)) == {len(dimension)} != {0}
            for key, values in dimension.coordinates.items():
                axis = model.axes[key]
                assert axis.type is str or axis.low <= values.min() <= values.max() <= axis.high
            assert all(key.isidentifier() for key in (*dimension.labels, *dimension.extras))
    assert accepted > 10 * ROUNDS


def test_numerals_and_angles():
    rng, accepted = random.Random(13), 0
    for _ in range(4000 * ROUNDS):
        text = spoilt(rng, rng.choice(["1.D-02", "1,609.3", "50°30'45\"N", "50N3045", ""]), 1)
        with suppress(InputError):
            assert split_number(text)[0].is_finite()
        with suppress(InputError):
            latitude, longitude = read_position({"lat": text, "lon": rng.choice([text, 0])})
            assert abs(latitude) <= 90
            assert -180 <= longitude <= 360
            accepted += 1
    assert accepted > 100 * ROUNDS


@pytest.mark.parametrize(("name", "unit"), [("length", "km"), ("length", "mi"), ("swings", None)])
def test_whole_columns_are_read_as_their_cells_are(models, name, unit):
    rng, quantity = random.Random(13), model_names(models["pendulum"]).quantities[name]
    for _ in range(700 * ROUNDS):
        cells = ["".join(rng.choices("01599900.,-+eD \n", k=rng.randint(0, 6))) for _ in "ab"]
        marks, faults = rng.choice(["", ".", ","]), {}
        found = read_column(quantity, unit, cells, marks, faults.__setitem__)
        for row, cell in enumerate(cells):
            try:
                expected = quantity.read(cell.strip(), unit, marks)
            except InputError:
                assert row in faults or re.search(",(?![0-9])", cell), cell  # 99, is 99
            else:
                assert (found[row], faults.get(row)) == (expected, None), cell
                assert not np.signbit(found[row]) or expected


def test_a_d_is_an_exponent_only_as_fortran_writes_it():
    assert split_number("1.D-02") == split_number("1d-2") == (Decimal("0.01"), "")
    assert split_number("2.50D3 m") == (2500, "m")
    assert split_number("2d12h") == (2, "d12h")
