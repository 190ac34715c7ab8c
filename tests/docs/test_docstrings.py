"""Every public function and class documents its arguments, with an example that works."""

import doctest
import inspect
import re

import pytest

import sweep

PUBLIC = [name for name in sweep.__all__ if not name.endswith(("__", "Error"))]


@pytest.mark.parametrize("name", PUBLIC)
def test_each_parameter_is_described(name):
    public = getattr(sweep, name)
    described = " ".join(re.findall(r"(?m)^ +([*\w, ]+):", inspect.getdoc(public)))
    assert set(inspect.signature(public).parameters) <= set(re.findall(r"\w+", described))
    assert inspect.isclass(public) or "Raises:" in public.__doc__


@pytest.mark.slow
@pytest.mark.parametrize("name", PUBLIC)
def test_the_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner()
    for test in doctest.DocTestFinder().find(getattr(sweep, name), name, globs={}):
        runner.run(test)
    assert runner.tries
    assert not runner.failures
