PYTHON ?= python3
CASE ?= twaren_two_source
BIN := .venv/bin
FLOORS ?= .venv/floors
PEERS := .venv/routing-peers

# CASE is a path, or the name of a file in cases/.
CASE_FILE = "$$(case "$$CASE" in (*/*|*.yml) echo "$$CASE";; (*) [ -f "$$CASE" ] && echo "$$CASE" || echo "cases/$${CASE%.yaml}.yaml";; esac)"
export CASE

.DEFAULT_GOAL := help
.PHONY: help report reports test floors lint docs bench clean

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z]+:.*## / {printf "  make %-8s %s\n", $$1, $$2}' Makefile

report: .venv/.run ## Write one case's report to reports/ (CASE=name or path)
	@$(BIN)/netrel report $(CASE_FILE)

reports: .venv/.run ## Write the report of every case in cases/
	@for case in cases/*.yaml; do $(BIN)/netrel report "$$case" || exit; done

test: .venv/.dev ## Run the tests
	$(BIN)/pytest -q -n auto --dist worksteal

floors: ## Run the tests with each dependency at its lowest allowed release (TESTS=paths picks some)
	$(PYTHON) -m venv --clear $(FLOORS)
	$(PYTHON) tests/floors.py > $(FLOORS)/constraints.txt
	$(FLOORS)/bin/pip install --quiet --disable-pip-version-check --constraint $(FLOORS)/constraints.txt --editable '.[dev]'
	$(FLOORS)/bin/pytest -q -n auto --dist worksteal $(TESTS)

lint: .venv/.dev ## Run ruff, mypy and import-linter
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.run ## Write docs/case-reference.md from the schema
	$(BIN)/python -m docs.case_reference

bench: .venv/.bench $(PEERS)/.installed ## Run the benchmarks beside the peers (ONLY=names picks some)
	$(BIN)/python -m benchmarks.run $(ONLY)

clean: ## Remove .venv and the reports
	rm -rf .venv reports

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("netrel needs Python 3.11 or later; name one with PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

# pyNTM pins a networkx that netrel cannot use, so the routing peers have an environment of their own.
$(PEERS)/.installed: | $(BIN)/pip
	$(PYTHON) -m venv --clear $(PEERS)
	$(PEERS)/bin/pip install --quiet --disable-pip-version-check 'ngraph~=0.24.1' 'pyNTM~=5.0'
	@touch $@

EXTRAS.run := catalog
EXTRAS.dev := dev
EXTRAS.bench := bench

.venv/.run .venv/.dev .venv/.bench: .venv/.%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[$(EXTRAS.$*)]'
	@$(BIN)/python -m compileall -q netrel
	@touch $@
