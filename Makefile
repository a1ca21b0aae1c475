PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PYTEST := $(BIN)/pytest --dist loadgroup --no-loadscope-reorder

.PHONY: install demo planner test test-all lint constraints

install: $(VENV)/.installed

demo: $(VENV)/.installed
	$(BIN)/bstep demo --out out/demo

planner: $(VENV)/.installed-planner | out/demo/latest
	$(BIN)/bstep planner --out out/demo

out/demo/latest: | $(VENV)/.installed
	$(MAKE) demo

test: $(VENV)/.installed-dev $(VENV)/duckdb-1
	$(PYTEST) --numprocesses 2 -m "not slow"

# A third process works while the UI's tests wait for Dagster's daemon.
test-all: $(VENV)/.installed-dev $(VENV)/duckdb-1
	$(PYTEST) --numprocesses 3 --durations 20

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

constraints: $(VENV)/.installed-dev
	$(BIN)/uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file constraints.txt $(UPGRADE)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 15) and "bstep needs Python 3.11 to 3.14: try make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[demo]'
	touch $@

$(VENV)/.installed-planner: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[demo,planner]'
	touch $@ $(VENV)/.installed

$(VENV)/.installed-dev: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[demo,planner,dask,dev]'
	touch $@ $(VENV)/.installed $(VENV)/.installed-planner

# The oldest client that has a wheel for this Python, kept apart, for the test that it opens a release.
$(VENV)/duckdb-1: | $(VENV)/.installed-dev
	$(BIN)/uv pip install --quiet --python $(BIN)/python --target $@ --no-deps --only-binary :all: \
		--resolution lowest 'duckdb>=1,<2' || { rm -rf $@; exit 1; }
