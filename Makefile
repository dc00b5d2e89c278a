# Every target does its own set-up, in .venv and .minizinc.

PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
OLDEST := $(VENV)-oldest
ENERGY := $(VENV)-energy
PYTEST_ARGS ?= -n auto
BENCH_ARGS ?=

.PHONY: demo test test-deep test-oldest test-energy lint docs bench bench-quick minizinc

demo: $(VENV)/.installed
	$(BIN)/python examples/pump.py
	@echo
	$(BIN)/cpcyclic roster examples/ward.toml

test: $(VENV)/.testing minizinc
	$(BIN)/python -m pytest $(PYTEST_ARGS) -m "not deep"

# Every test, with five times the random rules.
test-deep: $(VENV)/.testing minizinc
	HYPOTHESIS_PROFILE=$${HYPOTHESIS_PROFILE:-deep} $(BIN)/python -m pytest $(PYTEST_ARGS)

# All that touches OR-Tools, on the oldest release that the package accepts.
test-oldest: $(OLDEST)/.testing minizinc
	$(OLDEST)/bin/python -m pytest $(PYTEST_ARGS) -m "not deep" -k "not minizinc and not install and not long_ring"

# The MIP tools, PyPSA and oemof-solph, which are too heavy for `make test`.
test-energy: $(ENERGY)/.testing
	$(ENERGY)/bin/python -m pytest $(PYTEST_ARGS) tests/energy

lint: $(VENV)/.testing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: $(VENV)/.documenting
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

bench: $(ENERGY)/.testing minizinc
	$(ENERGY)/bin/python -m benchmarks $(if $(DATA),--data "$(DATA)") $(BENCH_ARGS)

bench-quick:
	$(MAKE) bench BENCH_ARGS="--quick $(BENCH_ARGS)"

minizinc:
	@tools/install-minizinc

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.testing: $(VENV)/.installed
	$(BIN)/python -m pip install --quiet --editable ".[test,lint]"
	touch $@

$(VENV)/.documenting: $(VENV)/.installed
	$(BIN)/python -m pip install --quiet --editable ".[docs,lint]"
	touch $@

$(OLDEST)/.testing: pyproject.toml
	$(PYTHON) -m venv $(OLDEST)
	$(OLDEST)/bin/python -m pip install --quiet --editable ".[test]" "ortools==9.12.*"
	touch $@

$(ENERGY)/.testing: pyproject.toml
	$(PYTHON) -m venv $(ENERGY)
	$(ENERGY)/bin/python -m pip install --quiet --editable ".[test-energy]"
	touch $@
