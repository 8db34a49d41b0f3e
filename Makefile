# Every target sets up .venv by itself, from requirements.lock. It needs Python 3.11 or later.
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
QUICK := tests/heuristics/test_python_methods.py tests/problems/interface tests/reworklab/test_api.py \
	tests/experiments/analysis tests/experiments/sheets tests/experiments/store

.PHONY: study test test-all quick test-lowest test-newest lint docs setup lock

study: $(READY)
	$(BIN)/reworklab reproduce paint-shop --out out/paint-shop

test: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 -m "not slow"

test-all: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2

quick: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 $(QUICK)

# Each builds an environment of its own, without the lock file, for the Python that PYTHON names.
# Our dependencies go in last, as the tools of the dev group would raise some of them.
test-lowest: RESOLUTION := lowest-direct
test-newest: RESOLUTION := highest
test-lowest test-newest: test-%: | $(BIN)/uv
	$(BIN)/uv venv --quiet --clear --python $(PYTHON) .venv-$*
	$(BIN)/uv pip install --quiet --python .venv-$* --group dev --editable .
	$(BIN)/uv pip install --quiet --python .venv-$* --upgrade --resolution $(RESOLUTION) \
		--requirement pyproject.toml --all-extras
	OPENBLAS_NUM_THREADS=1 .venv-$*/bin/pytest -n 2 $(TESTS)

lint: $(READY)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

# The site is written to site/. Its tools are installed on first use, from their own lock file.
docs: .venv/.docs-ready
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

setup: $(READY)

# Follows pyproject.toml and keeps the other pins; `make lock LOCK_FLAGS=--upgrade` renews them all.
lock: $(BIN)/uv
	$(BIN)/uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --all-extras \
		--group dev --no-header --no-annotate --output-file requirements.lock $(LOCK_FLAGS)
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --group docs \
		--constraint requirements.lock --no-header --no-annotate \
		--output-file requirements-docs.lock $(LOCK_FLAGS)

# uv is the faster installer; pip takes over where only pip is set up to reach the packages.
INSTALL := --quiet --requirement requirements.lock --editable .
$(READY): pyproject.toml requirements.lock | $(BIN)/uv
	$(BIN)/uv pip install --python $(BIN)/python --compile-bytecode $(INSTALL) \
		|| $(BIN)/python -m pip install $(INSTALL)
	$(BIN)/python -m compileall -q reworklab experiments heuristics problems
	@touch $@

.venv/.docs-ready: requirements-docs.lock | $(READY)
	$(BIN)/uv pip install --python $(BIN)/python --quiet --requirement $< \
		|| $(BIN)/python -m pip install --quiet --requirement $<
	@touch $@

$(BIN)/uv:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check uv
