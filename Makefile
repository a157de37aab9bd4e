PYTHON ?= python3
BIN := .venv/bin
BIOME := npx --yes @biomejs/biome@2.6.11

# The quick tests leave out the browser, the published methods, the cluster and the manual's examples.
QUICK := tests/engine tests/dashboard -m "not slow" --ignore tests/engine/fleet/methods

.PHONY: run test quick coverage lint docs

run: .venv/run.stamp
	$(BIN)/greenlane serve $(ARGS)

test: .venv/test.stamp
	$(BIN)/pytest -n 2 --dist worksteal $(ARGS)

quick: .venv/test.stamp
	$(BIN)/pytest -n 2 --dist worksteal $(QUICK) $(ARGS)

coverage: .venv/dev.stamp
	$(BIN)/pytest -n 2 $(QUICK) --cov=greenlane --cov=engine --cov=dashboard --cov-report=term-missing:skip-covered

docs: .venv/dev.stamp
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

lint: .venv/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIOME) ci --error-on-warnings

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Greenlane needs Python 3.11 or newer. Name one, as in: make run PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/run.stamp: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --disable-pip-version-check -e .
	@touch $@

.venv/%.stamp: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --disable-pip-version-check --no-compile -e '.[$*]'
	@touch $@ .venv/test.stamp .venv/run.stamp
