PYTHON ?= python3
BIN := .venv/bin
NATIVE := $(shell find native -type f) CMakeLists.txt pyproject.toml
# The build tools live in .venv and the objects in build/, so that only changed C++ is compiled again.
PIP := PATH="$(CURDIR)/$(BIN):$$PATH" python -m pip --quiet --disable-pip-version-check
REUSE := --no-build-isolation --config-settings build-dir=build/native
# Other packages get their bytecode on first use, which is much quicker than making it for every module.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: install example test test-thorough lint docs stubs wheel try-installs table1 benchmarks

install: .venv/.installed

example: install
	$(BIN)/compactilp solve steiner-tree examples/roads.csv --terminals Mill,Dock,Inn

test: .venv/.extras
	$(BIN)/python -m pytest -q -n 2

test-thorough: .venv/.extras
	COMPACTILP_THOROUGH=20 $(BIN)/python -m pytest -q -n 2 --timeout 3600

lint: .venv/.extras
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/python scripts/write_stubs.py --check

docs: .venv/.extras
	$(BIN)/mkdocs build

stubs: install
	$(BIN)/python scripts/write_stubs.py

wheel: install
	rm -f dist/*.whl
	$(PIP) wheel $(REUSE) --no-deps --wheel-dir dist .

try-installs: wheel
	$(PIP) install build
	rm -f dist/*.tar.gz
	$(BIN)/python -m build --sdist
	.ci/try-install dist/*.whl
	.ci/try-install dist/*.tar.gz
	.ci/try-install "git+file://$(CURDIR)"

table1: install
	$(BIN)/python benchmarks/table1.py $(OPTIONS)

# ROOT is a folder of public instances (see benchmarks/cases/README.md). Without it, those cases are skipped.
benchmarks: .venv/.extras
	-$(PIP) install duckdb
	-$(PIP) install steinerpy
	-$(PIP) install chszlablib
	$(BIN)/python benchmarks/everything.py $(if $(ROOT),--root "$(ROOT)") $(OPTIONS)

# Editable: a change to the Python needs no new install, and one to the C++ triggers it.
.venv/.installed: $(NATIVE)
	@echo "Setting up .venv with the build tools"
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(PIP) install "scikit-build-core>=0.11" "nanobind>=2.4" cmake ninja
	@echo "Compiling the C++, which takes a few minutes the first time"
	@PATH="$(CURDIR)/$(BIN):$$PATH" scripts/with_progress.sh python -m pip install --verbose $(REUSE) --editable .
	$(BIN)/python -m compileall -q src
	touch $@

.venv/.extras: .venv/.installed
	@echo "Installing the extras and the tools for tests and docs"
	$(PIP) install $(REUSE) --no-compile --editable ".[test,lint,docs]"
	touch $@
