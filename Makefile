PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint bench mutants pins

run: .venv/.runtime  ## Serve on 127.0.0.1:8000. Options: make run ARGS="--port 9000"
	$(BIN)/hirebar serve $(ARGS)

test: .venv/.dev  ## Every test, on SQLite and on a Postgres that the tests start
	$(BIN)/pytest -n 3 --dist worksteal $(ARGS)

lint: .venv/.dev  ## Style, types, import layers, and migrations against the tables
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	dir=$$(mktemp -d) && trap 'rm -r "$$dir"' EXIT \
		&& export HIREBAR_DATABASE_URL="sqlite:///$$dir/check.db" \
		&& $(BIN)/alembic upgrade head && $(BIN)/alembic check

bench: .venv/.dev .venv/.bench  ## Needs wrk. Only some: make bench ARGS="solver throughput"
	$(BIN)/python -m benchmarks $(ARGS)

mutants: .venv/.dev .venv/.mutants  ## Which faults in app/selection would tests/selection miss?
	nice $(BIN)/mutmut run --max-children 1
	$(BIN)/mutmut results

PIN := uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate
pins:  ## Pin the newest versions that pyproject.toml allows. Needs uv
	$(PIN) --upgrade pyproject.toml --extra dev -o requirements/dev.txt
	$(PIN) --upgrade pyproject.toml -c requirements/dev.txt -o requirements/runtime.txt
	echo quantecon | $(PIN) --upgrade - -c requirements/dev.txt -o requirements/bench.txt
	echo mutmut | $(PIN) --upgrade - -c requirements/dev.txt -o requirements/mutants.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Hirebar needs Python 3.11 or newer: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.%: requirements/%.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -r $<
	$(BIN)/python -m pip install --quiet --no-deps -e .
	touch $@
