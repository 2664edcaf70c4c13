PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin

.PHONY: run build test lint bench evidence studies leaderboard control sensors references picture clean

run: $(VENV)/.base  ## Sparge's control against tuned timers with a DO loop, and then the thesis' reactor
	$(BIN)/sparge run municipal
	$(BIN)/sparge run closed_loop

build: $(VENV)/.base  ## compile the pilot reactor to an FMU in fmu/build
	$(BIN)/sparge build

test: $(VENV)/.dev
	$(BIN)/pytest -n auto --dist loadfile $(TESTS)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: $(VENV)/.base  ## speed, memory and accuracy; wants an idle machine
	$(BIN)/python tests/benchmarks/bench_simulation.py
	$(BIN)/python tests/benchmarks/bench_analysis.py

evidence studies: $(VENV)/.base  ## the three papers' results beside ours; rewrites their tables in docs/
	$(BIN)/python -m evidence oracles thesis denitrification logs granular hassan calibration

leaderboard: $(VENV)/.base  ## every detector on the same cases
	$(BIN)/python -m evidence leaderboard robustness any_reactor

control: $(VENV)/.base  ## tune timers, Sparge's controller and perfect probes
	$(BIN)/python -m evidence control

sensors: $(VENV)/.base  ## train the shipped soft sensors again
	$(BIN)/python -c 'from evidence.shipped_sensor import main; main()'

references: $(VENV)/.base  ## the trajectories of the tests that `sparge init` writes
	$(BIN)/sparge test python/template --update --compiler portable

picture: $(VENV)/.dev  ## the README's picture; needs Chromium
	$(BIN)/python -m evidence.picture

clean:
	rm -rf fmu/build results

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Sparge needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.base: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@ $(VENV)/.base
