PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test quick lint bench mutants mutants-selection mutants-service pins

# The tests that reach app/service and app/storage with no other process.
IN_PROCESS := tests/service tests/api \
	$(addprefix tests/operations/test_,python_callers.py shared_commits.py stored_data.py) \
	$(addprefix tests/operations/test_sqlite.py::test_,the_versions_with_the_wal_reset_fault \
		a_version_without_returning_is_refused_at_the_start commits_reach_the_platter_on_macos) \
	$(addprefix --ignore=tests/api/test_,body_text.py contract.py defaults.py transport.py) \
	-m "not slow and not hypothesis" -k "not every_released_name and not among_many_who_time_out"
# What would take `make quick` the longest.
LONG := $(addprefix --deselect=tests/,api/test_any_history.py api/test_any_panel.py \
	api/test_ids.py api/test_input.py api/test_rank_counts.py operations/test_stored_data.py \
	api/test_unknown_distribution.py::test_ranks_alone api/test_sessions.py::test_a_table_of_many \
	selection/test_policies.py::test_a_top_mark)

run: .venv/.runtime  ## Serve on 127.0.0.1:8000. Options: make run ARGS="--port 9000"
	$(BIN)/hirebar serve $(ARGS)

test: .venv/.dev  ## Every test, on SQLite and on a Postgres that the tests start
	$(BIN)/pytest -n 3 --dist worksteal $(ARGS)

quick: .venv/.dev  ## The pure rules, and the service in process on SQLite
	$(BIN)/pytest -n 2 --dist worksteal --in-process tests/selection $(IN_PROCESS) $(LONG) $(ARGS)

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

mutants: mutants-selection mutants-service  ## Which faults would the tests miss?

mutants-service: .venv/.dev .venv/.mutants  ## In app/service and app/storage. Again: ARGS="--seed 7"
	nice $(BIN)/python -m tests.mutants $(IN_PROCESS) $(ARGS)

mutants-selection: .venv/.dev .venv/.mutants  ## Which faults in app/selection would tests/selection miss?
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
