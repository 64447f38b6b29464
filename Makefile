PYTHON ?= python3
BIN := .venv/bin
NATIVE := $(shell find native -type f) CMakeLists.txt pyproject.toml

.PHONY: install example test test-thorough lint table1 benchmarks

install: .venv/.installed

example: install
	$(BIN)/compactilp solve vertex-cover examples/junctions.dimacs

test: install
	$(BIN)/python -m pytest -q -n 2

test-thorough: install
	COMPACTILP_THOROUGH=20 $(BIN)/python -m pytest -q -n 2 tests/problems tests/witness

lint: install
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

table1: install
	$(BIN)/python benchmarks/table1.py $(OPTIONS)

benchmarks: install
	$(BIN)/python -m pip install --quiet chszlablib
	$(BIN)/python benchmarks/scale.py
	$(BIN)/python benchmarks/small_cover.py
	$(BIN)/python benchmarks/check_time.py
	$(BIN)/python benchmarks/reach.py
	$(BIN)/python benchmarks/large_inputs.py

# Editable: a change to the Python needs no new install, and one to the C++ triggers it.
.venv/.installed: $(NATIVE)
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable ".[test,lint]"
	touch $@
