"""A small model with every kind of axis, and stores written in this process, with no cluster."""

from contextlib import ExitStack
from dataclasses import replace

import numpy as np

from sweep.core.model import Model
from sweep.core.quantities import Axis, Output
from sweep.core.solver import Solver
from sweep.core.spec import Dimension, Extra, OutputSettings, Spec
from sweep.store import lifecycle
from sweep.store.backends.location import open_backend
from sweep.store.bookkeeping.lease import hold
from sweep.store.bookkeeping.ledger import Receipt
from sweep.store.bookkeeping.record import Record
from sweep.store.codec import BlockEncoder
from sweep.store.layout import Layout
from sweep.store.reader import Store

LENGTHS = np.linspace(0.5, 3.5, 7)
SWINGS = np.array([-1, 2, 2**53 + 1])
BOBS = np.array(["lead", "", "Blei, größer"], object)


class Pendulum(Solver):
    def evaluate(self, inputs, options, outputs):
        period = 2 * np.pi * np.sqrt(inputs["length"] / inputs["gravity"])
        letters = np.vectorize(len)(inputs["bob"])
        values = {"duration": period * inputs["swings"], "speed": letters / period}
        return {name: values[name] for name in outputs}


PENDULUM = Model(
    name="pendulum",
    version="1.0",
    axes={
        "bob": Axis(str),
        "swings": Axis(int),
        "length": Axis("m", low=0, description="length of the string"),
        "gravity": Axis("m/s^2", default=9.81),
    },
    outputs={"duration": Output("seconds"), "speed": Output("m/s", kind="magnitude")},
    default_outputs=("duration", "speed"),
    options={"on_error": Axis(default="fail", choices=("fail", "nan")), "drag": Axis(default=0.0)},
    origin="function",
    source_digest="first",
    solver=Pendulum(),
)


def pendulum_spec(model=PENDULUM, **output):
    latitude = Extra(np.array([51.5, -33.9, 0.0]), "degrees_north", "latitude")
    cases = Dimension(
        "case", {"bob": BOBS, "swings": SWINGS}, {"note": ("a", "b", "c")}, {"latitude": latitude}
    )
    settings = replace(OutputSettings(model.default_outputs), **output)
    dimensions = cases, Dimension("length", {"length": LENGTHS})
    return Spec(dimensions, model, model.default_options, settings)


def write_store(location, spec=None, chunks_per_block=(1, 1), chunk_shape=(2, 3), **facts):
    spec = spec or pendulum_spec()
    record = Record(spec, Layout(spec.shape, chunk_shape, chunks_per_block), **facts)
    layout = record.layout
    with hold(open_backend(location), "", print) as lease:
        lifecycle.save(lease, record)
        ledger = Store(lease.backend, record).ledger
        for block in range(layout.block_count):
            ledger.mark_done(Receipt(block, _write_block(lease.backend, record, block), 0))
        ledger.commit()
        lifecycle.finish(lease, record)
    return Store.open(location)


def _write_block(backend, record, block):
    spec, layout = record.spec, record.layout
    with ExitStack() as files:
        encoders = {
            name: BlockEncoder(
                files.enter_context(backend.writer(f"{name}/{layout.block_name(block)}")),
                spec.output,
                layout,
            )
            for name in spec.output.variables
        }
        for slot, chunk in layout.chunks_in(block):
            for name, values in spec.evaluate(layout.chunk_region(chunk)).items():
                encoders[name].add(slot, values)
        return [encoder.finish() for encoder in encoders.values()]


def writable_backend(location):
    """As the attempt that holds the store has it."""
    backend = open_backend(location)
    backend.admit_only("first")
    return backend.for_attempt("first")
