"""The grid path beside the scattered path."""

import hashlib
import os
import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from threadpoolctl import threadpool_info

from sweep.models.cutback.kernel import block
from sweep.models.cutback.kernel.evaluate import evaluate_mesh, evaluate_points, in_range, log_fock
from sweep.models.propagation.domain import AXES
from sweep.models.propagation.kernel import products
from sweep.models.propagation.kernel.blas import one_blas_thread
from sweep.models.propagation.options import SolverOptions
from sweep.models.propagation.variables import fock_variables
from tests.models.cutback.samples import assert_same_logs, random_axis
from tests.support import ROOT

# Each dimension's axes and length, and the way that such a mesh must take.
MESHES = {
    "grounds × paths": ({"sigma": 16, "epsilon": 4, "height": 3, "distance": 90}, "by_panel"),
    "several frequencies": (
        {"sigma epsilon": 70, "height": 2, "frequency": 3, "distance": 90},
        "by_panel",
    ),
    "many grounds": ({"sigma": 150, "epsilon": 90, "distance": 5}, "by_tile"),
    "short rows": ({"alpha": 30, "frequency": 40, "distance": 80}, "by_panel"),
    "one ground": ({"frequency": 60, "distance": 3000}, "by_panel"),
    "cases of paths": (
        {"height distance": 2500, "sigma epsilon": 2, "frequency": 20},
        "by_panel",
    ),
    "cases of sites": ({"sigma epsilon distance": 300, "frequency": 20}, "by_point"),
    "several blocks": ({"sigma": 130, "alpha": 2, "distance": 9000}, "by_panel"),
}


def make_mesh(dimensions, seed=0):
    rng = np.random.default_rng(seed)
    shapes = dict.fromkeys(AXES, (1,) * len(dimensions))
    for position, (names, length) in enumerate(dimensions.items()):
        for name in names.split():
            shapes[name] = [length if i == position else 1 for i in range(len(dimensions))]
    return [random_axis(rng, name, shape) for name, shape in shapes.items()]


def check(mesh, options):
    found = evaluate_mesh(*mesh, options)
    shape = np.broadcast_shapes(*(axis.shape for axis in mesh))
    for values in found:
        assert (values.shape, values.dtype, values.flags.c_contiguous) == (shape, "float64", True)
        assert (np.isfinite(values) == in_range(*mesh[2:], options)).all()
    count = 60 if options.method in ("contour", "residue") else 20_000
    index = tuple(np.random.default_rng(0).integers(0, length, count) for length in shape)
    expected = evaluate_points(*(np.broadcast_to(axis, shape)[index] for axis in mesh), options)
    assert_same_logs([values[index] for values in found], expected, 2e-10)


def digest():
    results = [evaluate_mesh(*make_mesh(sizes), SolverOptions()) for sizes, _ in MESHES.values()]
    return hashlib.sha256(b"".join(a.tobytes() for pair in results for a in pair)).hexdigest()


@pytest.mark.parametrize("name", MESHES)
def test_each_shape_takes_its_own_way(name, monkeypatch):
    dimensions, way = MESHES[name]
    calls, real = [], getattr(products, way)
    monkeypatch.setattr(products, way, lambda *arguments: calls.append(way) or real(*arguments))
    check(make_mesh(dimensions), SolverOptions())
    assert calls


@pytest.mark.parametrize(
    "sizes",
    [{"sigma": 16, "distance": 900}, {"alpha": 2, "height distance": 2500, "frequency": 20}],
)
def test_uniform_is_interpolated_between_a_few_angles(sizes, monkeypatch):
    calls, real = [], block._fill_by_resampling
    monkeypatch.setattr(block, "_fill_by_resampling", lambda *args: calls.append(1) or real(*args))
    check(make_mesh(sizes), SolverOptions("uniform"))
    assert calls


@pytest.mark.parametrize("method", ["auto", "uniform"])
@pytest.mark.parametrize("descending", [False, True])
@pytest.mark.parametrize(
    "dimensions",
    [
        {"sigma": 40, "distance": 3001},
        {"sigma": 5, "alpha": 2, "height": 3, "frequency": 4, "distance": 401},
        {"frequency": 900, "distance": 37},
        {"distance": 500, "sigma": 40},
    ],
)
def test_sorted_axes(dimensions, descending, method):
    mesh = make_mesh(dimensions)
    rising = np.sort(mesh[5], axis=None)
    mesh[5] = rising[:: -1 if descending else 1].reshape(mesh[5].shape)
    check(mesh, SolverOptions(method))


@pytest.mark.parametrize("epsilon", [1.0, 1.01, 3.0])
@pytest.mark.parametrize("polarization", ["vertical", "horizontal"])
def test_uniform_over_grounds_that_are_nearly_air(epsilon, polarization):
    axes = np.geomspace(1e-6, 1e-2, 9), epsilon, 0.1, 7e4, np.geomspace(1e3, 3e7, 9)
    mesh = np.meshgrid(*axes, np.linspace(0, 6e6, 2000), indexing="ij", sparse=True)
    check(mesh, SolverOptions("uniform", polarization))


@pytest.mark.parametrize("method", ["auto", "uniform", "flat", "contour", "residue"])
@given(
    homes=st.lists(st.integers(0, 5), min_size=6, max_size=6),
    lengths=st.permutations([1, 2, 3, 5, 12, 400]),
    seed=st.integers(0, 1000),
    polarization=st.sampled_from(["vertical", "horizontal"]),
    hop=st.sampled_from([1, 2, 20]),
)
def test_any_arrangement_of_the_axes(method, homes, lengths, seed, polarization, hop):
    most = 5 if method in ("contour", "residue") else 400
    names = [
        " ".join(a for a, home in zip(AXES, homes, strict=True) if home == i) for i in range(6)
    ]
    dimensions = {name: min(n, most) for name, n in zip(names, lengths, strict=True) if name}
    check(make_mesh(dimensions, seed), SolverOptions(method, polarization, hop))


@pytest.mark.parametrize("method", ["contour", "residue"])
@pytest.mark.parametrize("sizes", [{"sigma": 140, "distance": 150}, {"sigma": 2, "distance": 9000}])
def test_direct_methods_across_their_pieces(method, sizes):
    mesh = make_mesh(sizes, seed=2)
    options = SolverOptions(method)
    valid = in_range(*mesh[2:], options)
    assert 0 < valid.mean() < 1
    expected = np.where(valid, evaluate_mesh(*mesh, SolverOptions()), np.nan)
    assert_same_logs(evaluate_mesh(*mesh, options), expected)


@pytest.mark.parametrize("method", ["auto", "uniform"])
def test_fock_variables_are_those_that_the_method_uses(method):
    mesh, options = make_mesh({"sigma": 9, "frequency": 8, "distance": 30}), SolverOptions(method)
    assert_same_logs(log_fock(*fock_variables(*mesh, options)), evaluate_mesh(*mesh, options))


def test_the_same_bits_in_a_fresh_process_that_never_imports_scipy():
    script = (
        "from tests.models.cutback.test_mesh import *; "
        "print(digest(), 'scipy.special' in sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        cwd=ROOT,
        capture_output=True,
        text=True,
        check=True,
    )
    assert done.stdout.split() == [digest(), "False"]


def test_threads_get_the_same_bits_and_leave_blas_as_it_was():
    with ThreadPoolExecutor(3) as pool:
        before = threadpool_info()
        assert set(pool.map(lambda _: digest(), range(3))) == {digest()}
        assert threadpool_info() == before


def test_blas_is_held_until_the_last_thread_leaves():
    def counts():
        return {info["num_threads"] for info in threadpool_info() if "numpy" in info["filepath"]}

    before, first, second = counts(), one_blas_thread(), one_blas_thread()
    with ThreadPoolExecutor(1) as other:
        other.submit(first.__enter__).result()
        with second:
            other.submit(first.__exit__, None, None, None).result()
            assert counts() <= {1}
        assert counts() == before


@pytest.mark.parametrize("evaluate", [evaluate_mesh, evaluate_points])
def test_working_memory_is_bounded(evaluate):
    mesh = make_mesh({" ".join(AXES): 1_500_000})
    tracemalloc.start()
    try:
        results = evaluate(*mesh, SolverOptions())
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak - 2 * results[0].nbytes < 60e6
