PYTHON ?= python3
BIN := .venv/bin
# Installing compiles the kernels, so a change to one installs again.
BUILT_FROM := pyproject.toml setup.py $(wildcard qiskit_gms_plugin/kernels/*.py qiskit_gms_plugin/kernels/*.pxd)

.PHONY: demo test

demo: .venv/installed
	$(BIN)/qiskit-gms compile examples/adder.qasm --seed 1 --verify
	$(BIN)/qiskit-gms run examples/adder.qasm --seed 1

test: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses=auto --maxprocesses=4

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: $(BUILT_FROM) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-dev: $(BUILT_FROM) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@ .venv/installed
