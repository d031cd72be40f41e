PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint wheel-check encoders

demo: .venv/product
	$(BIN)/cass demo

test: .venv/tools
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile

lint: .venv/tools
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

# Install the wheel without extras in a new environment, and use it outside the checkout.
wheel-check: .venv/tools
	bash .ci/check-wheel $(BIN)/python

# Let the tests of encoders run too. This brings PyTorch, which is large.
encoders: .venv/tools
	$(BIN)/python -m pip install --quiet --editable '.[encoders]' 'torch==2.13.0'

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("cass needs Python 3.11 or later: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/product: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/tools: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet 'pip>=25.1'
	$(BIN)/python -m pip install --quiet --editable '.[all]' --group dev
	touch $@
