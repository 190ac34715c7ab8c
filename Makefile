PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test test-quick test-sites lint docs bench clean

run: $(VENV)/.has-base
	$(BIN)/sweep run configs/field.toml
	$(BIN)/sweep plot out/field.zarr -o out/field.png
	$(BIN)/sweep run configs/quickstart.toml
	$(BIN)/sweep plot out/quickstart.zarr -o out/quickstart.png

test: $(VENV)/.has-test
	$(BIN)/pytest -n 3 -m "not site"

test-sites: $(VENV)/.has-test
	$(BIN)/pytest -n 3 -m site

test-quick: $(VENV)/.has-test
	$(BIN)/pytest -n 2 -m "not slow and not site"

lint: $(VENV)/.has-test $(VENV)/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.has-docs
	$(BIN)/sphinx-build --fail-on-warning --fresh-env --quiet --conf-dir docs/site docs out/site

bench: $(VENV)/.has-bench
	$(BIN)/python -m benchmarks

clean:
	rm -rf $(VENV)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-base: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.has-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@
