"""The compiled loops on processors and systems other than this one."""

import platform
import re

import llvmlite.binding as llvm
import numpy as np
import pytest

import sweep
from sweep.models.propagation.kernel import compiler, loops

linear, log = np.linspace, np.geomspace
# Between them, these use every loop.
GRIDS = [
    ((log(1e-4, 5, 40), 15, 0.75, 70e3, 1e5, linear(1e5, 9e6, 2001)), "auto"),
    ((log(1e-4, 5, 40), 15, 0.75, 70e3, 1e5, linear(9e6, 1e5, 301)), "uniform"),
    ((log(1e-4, 5, 150), linear(3, 80, 90), 0.75, 70e3, 1e5, linear(3e5, 4e6, 5)), "auto"),
]
LOOPS = loops.polynomial_loop, loops.complex_polynomial_loop, loops.exponential_loop


def results():
    found = [sweep.cutback_grid(*axes, method=method) for axes, method in GRIDS]
    return np.concatenate([np.ravel([np.log(each.amplitude), each.phase]) for each in found])


def loops_compiled():
    return sum(loop.cache_info().currsize for loop in LOOPS)


@pytest.fixture
def usual():
    """The results here. The test then compiles afresh."""

    def forget():
        for cached in (*LOOPS, compiler.can_compile):
            cached.cache_clear()

    found = results()
    forget()
    yield found
    forget()


def refuse():
    raise RuntimeError


@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="needs an x86 processor")
@pytest.mark.parametrize("name", ["x86-64", "nehalem", "sandybridge"])
def test_older_processors_without_avx2_or_fused_multiplication(name, usual, monkeypatch):
    monkeypatch.setattr(llvm, "get_host_cpu_name", lambda: name)
    monkeypatch.setattr(llvm, "get_host_cpu_features", llvm.FeatureMap)
    found = results()
    np.testing.assert_allclose(found, usual, rtol=0, atol=1e-12)
    assert loops_compiled() == 4


def test_a_processor_whose_features_cannot_be_listed(usual, monkeypatch):
    monkeypatch.setattr(llvm, "get_host_cpu_features", refuse)
    np.testing.assert_allclose(results(), usual, rtol=0, atol=1e-12)


def test_a_system_that_forbids_code_made_at_run_time(usual, monkeypatch):
    def forbid():
        raise PermissionError

    monkeypatch.setattr(llvm, "check_jit_execution", forbid)
    np.testing.assert_allclose(results(), usual, rtol=0, atol=2e-10)
    assert loops_compiled() == 0


def test_the_loops_compile_to_vector_instructions_for_arm(usual, monkeypatch):
    """They are not run. LLVM would end the process at an instruction that it cannot translate."""
    sources, parse = [], llvm.parse_assembly
    monkeypatch.setattr(llvm, "parse_assembly", lambda *a: sources.append(a[0]) or parse(*a))
    results()
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    arm = llvm.Target.from_triple("aarch64-linux-gnu").create_target_machine()
    assert len(sources) == 4
    for source in sources:
        assert re.search(r"fmla\s+v\d+\.2d", arm.emit_assembly(parse(source)))
