PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint formal deep mutation

run: .venv/installed-run
	@$(BIN)/cvrpmd verify

test: .venv/installed-test
	$(BIN)/pytest -n auto --dist worksteal

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict src benchmarks examples/far_clients.py examples/my_pruning.py examples/my_algorithm.py
	$(BIN)/lint-imports

# The Coq proofs. Only this target needs Coq.
formal:
	bash proofs_checks/coq/check.sh build/coq

# Twenty times as many examples, really random, and then a search with a random seed.
deep: .venv/installed-test
	$(BIN)/pytest -n auto --dist worksteal --hypothesis-profile deep tests/properties tests/exact
	$(BIN)/cvrpmd falsify --time-limit 600 --seed $$(date +%s)

mutation: .venv/installed-mutation
	$(BIN)/python benchmarks/mutation.py

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "cvrpmd needs Python 3.11 or later")'
	$(PYTHON) -m venv .venv

.venv/installed-%: pyproject.toml | $(BIN)/python
	@echo "Installing into .venv; this takes a minute or two the first time." >&2
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".$(if $(filter run,$*),,[$*])"
	@touch $@
