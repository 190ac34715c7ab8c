"""The map, against counting points one by one."""

import json
from itertools import pairwise

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from sweep.core.spec import Dimension
from sweep.dashboard.page.progress_map import cell_failures, progress_map
from sweep.dashboard.stores.watch import Contents
from sweep.store.backends.folder import FolderBackend
from sweep.store.bookkeeping.ledger import DONE, FAILED, PENDING
from sweep.store.bookkeeping.record import Record
from sweep.store.layout import Layout
from sweep.store.reader import Store
from tests.sweeps import cutback_spec

NAMES = ("sigma", "frequency", "distance")


def opened(folder, axes, chunk_shape, chunks_per_block):
    spec = cutback_spec(tuple(Dimension(name, {name: values}) for name, values in axes.items()))
    record = Record(spec, Layout(spec.shape, chunk_shape, chunks_per_block), library_versions={})
    return Contents(Store(FolderBackend(folder / "absent"), record))


@given(
    shape=st.tuples(st.integers(1, 110), st.integers(1, 6), st.integers(1, 60)),
    chunk_shape=st.tuples(*[st.integers(1, 9)] * 3),
    chunks_per_block=st.tuples(*[st.integers(1, 3)] * 3),
    order=st.permutations(range(3)),
    seed=st.integers(0, 1000),
)
def test_cells_count_their_points(
    tmp_path_factory, shape, chunk_shape, chunks_per_block, order, seed
):
    rng = np.random.default_rng(seed)
    axes = {name: 1.0 + rng.permutation(n) for name, n in zip(NAMES, shape, strict=True)}
    contents = opened(tmp_path_factory.getbasetemp(), axes, chunk_shape, chunks_per_block)
    layout = contents.store.layout
    states = rng.choice([PENDING, DONE, FAILED], layout.block_count, p=[0.15, 0.8, 0.05])
    owner = np.empty(shape, int)
    for block in range(layout.block_count):
        owner[layout.block_region(block)] = block
    owner = owner[np.ix_(*map(np.argsort, axes.values()))].transpose(order)
    query = {"y": NAMES[order[0]], "x": NAMES[order[1]]}
    rows, columns = (list(pairwise(contents.dimensions[query[key]].cells.edges)) for key in "yx")
    cells = [owner[slice(*row), slice(*column)] for row in rows for column in columns]
    assert sum(cell.size for cell in cells) == owner.size

    found = progress_map(contents, states, query)

    shares = np.array([(states[cell] == DONE).mean() for cell in cells])
    percent = np.array(found["done"])
    assert np.abs(percent - 100 * shares).max() < 1.001
    assert ((percent == 100) == (shares == 1)).all()
    assert ((percent == 0) == (shares == 0)).all()
    assert found["failed"] == [i for i, cell in enumerate(cells) if FAILED in states[cell]]
    for i in found["failed"][:2]:
        row, column = map(str, divmod(i, len(columns)))
        listed = cell_failures(contents, states, query | {"row": row, "column": column})
        blocks = [block for block in np.unique(cells[i]) if states[block] == FAILED]
        assert [f["chunk"] for f in listed["failures"]] == [*map(layout.block_name, blocks[:20])]


def test_its_size_does_not_depend_on_the_chunk_count(tmp_path):
    axes = {"frequency": np.arange(1e3, 2e3), "distance": np.arange(1e3)}
    sizes = set()
    for chunk_shape in ((100, 10), (5, 2)):
        contents = opened(tmp_path, axes, chunk_shape, (1, 1))
        states = np.full(contents.store.layout.block_count, DONE)
        sizes.add(len(json.dumps(progress_map(contents, states, {}))))
    assert len(states) == 100_000
    assert len(sizes) == 1


def test_cells_are_named_in_display_units_and_rising_order(tmp_path):
    contents = opened(tmp_path, {"distance": 1e3 * np.arange(96.0, 0, -1)}, (7,), (1,))
    described = contents.dimensions["distance"].description
    assert described["label"] == "Distance d (km)"
    assert described["cells"][::47] == ["1 to 2 km", "95 to 96 km"]
    only_first_block = np.array([DONE] + [PENDING] * 13)  # 96 km down to 90 km
    found = progress_map(contents, only_first_block, {"x": "gone", "y": "distance"})
    assert (found["x"], found["y"]) == ("distance", None)
    assert found["done"] == [0] * 44 + [50, 100, 100, 100]
