PYTHON ?= python3
BIN := .venv/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: all test lint wheel-test bench

# Where DVC stops early, 'thermofit run' finishes the studies that can be finished.
all: .venv/installed
	@$(BIN)/thermofit init . > /dev/null
	$(BIN)/dvc repro || { $(BIN)/thermofit run; exit 2; }
	@echo "Open reports/index.html"

test: .venv/installed
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile -m "not install"

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

wheel-test: .venv/installed
	$(BIN)/pytest -m install tests/installed

bench: .venv/installed
	$(BIN)/python -m benchmarks

.venv/installed: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "thermofit needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	@echo "Installing the pinned packages. The first time takes a few minutes."
	$(BIN)/python -m pip install --quiet --requirement requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	@touch $@
