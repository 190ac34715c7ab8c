"""What the tests of lookups, tables and exports share."""

import csv
import io
from dataclasses import dataclass
from typing import Any

import numpy as np
from typer.testing import CliRunner

import sweep
from sweep.campaign.clusters.connection import Cluster, borrowing
from sweep.campaign.driver import run_sweep
from sweep.campaign.progress import Observer
from sweep.cli.app import app
from sweep.config.load import load_table_config
from sweep.core.model import Model
from sweep.core.solver import Solver
from sweep.core.spec import ARRAY_TYPES, Dimension, OutputSettings, Spec
from sweep.tables.build import check_table, spec_for
from tests.store.by_hand import write_store

AXES = ("sigma", "epsilon", "alpha", "height", "frequency", "distance")
ONE_PATH = {"alpha": 0.75, "height": "70 km", "frequency": "100 kHz"}
ONE_PATH_SI = {"alpha": 0.75, "height": 70e3, "frequency": 1e5}
LAND = {"sigma": 0.005, "epsilon": 15}


def invoke(*arguments, expect=0):
    """The command in this process, which saves the second that its imports take."""
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == expect, result.output
    return result


def between(start, stop, **more):
    return {"start": start, "stop": stop, **more}


@dataclass(frozen=True)
class Formula(Solver):
    function: Any = None

    def evaluate(self, inputs, options, outputs):
        values, shape = self.function(**inputs), np.broadcast(*inputs.values()).shape
        return {name: np.broadcast_to(values[name], shape).astype(float) for name in outputs}


def function_spec(function, axes, outputs, stored=None, **values):
    model = Model(
        name="formula",
        version=1,
        axes=axes,
        outputs=outputs,
        default_outputs=tuple(outputs),
        origin="function",
        solver=Formula(function=function),
    )
    dimensions = tuple(
        Dimension(name, {name: np.array(given, ARRAY_TYPES[axes[name].type])})
        for name, given in values.items()
    )
    return Spec(dimensions, model, {}, OutputSettings(tuple(stored or outputs)))


def function_store(path, *arguments, **values):
    """The store of `function_spec`, written in this process, in two chunks along each axis."""
    spec = function_spec(*arguments, **values)
    write_store(path, spec, (1,) * len(spec.shape), tuple(-(-n // 2) for n in spec.shape))
    return path


def build_table(config, store, client, check=check_table):
    spec = spec_for(load_table_config(config), store, overwrite=False)
    return run_sweep(spec, store, Cluster(borrowing(client)), Observer(), table_check=check)


def random_points(ranges, count, seed=7):
    """A third of the values lie at an end of their range."""
    rng = np.random.default_rng(seed)
    return {
        axis: np.clip(low * (high / low) ** rng.uniform(-0.25, 1.25, count), low, high)
        for axis, (low, high) in ranges.items()
    }


def worst_errors(found, points, **solver):
    truth = sweep.cutback(**points, **solver)
    decibels, radians = found.amplitude_db - truth.amplitude_db, found.phase - truth.phase
    return np.abs(decibels).max(), np.abs(radians).max()


def csv_rows(text, **dialect):
    return list(csv.DictReader(io.StringIO(text, newline=""), **dialect))


def flip_a_bit(path):
    data = bytearray(path.read_bytes())
    data[5] ^= 1
    path.write_bytes(data)
