PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --constraint requirements.lock
TIDY_CSS := $(BIN)/css-beautify --indent-size 2 --space-around-combinator --end-with-newline
STYLESHEETS := $(shell find static -name '*.css')

.PHONY: run test bench install lint format lock wheel wheel-check

run: .venv/installed
	$(BIN)/shibumi-roles demo --port $(PORT)

# ARGS go to pytest: make test ARGS="-k invitation"
test: install
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal $(ARGS)

# make bench ARGS=--million; with DATABASE_URL, on PostgreSQL
bench: .venv/installed-bench
	$(BIN)/python -m tests.benchmarks $(ARGS)

install: .venv/installed-dev

.venv/installed: pyproject.toml requirements.lock | $(BIN)/pip
	$(INSTALL) --editable .
	@touch $@

.venv/installed-dev: pyproject.toml requirements.lock | $(BIN)/pip
	$(INSTALL) --editable ".[dev]"
	@touch $@ .venv/installed

.venv/installed-bench: .venv/installed-dev
	$(INSTALL) --editable ".[dev,bench]"
	@touch $@

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

# The last two checks load the settings, which must not touch a real installation.
lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/djlint templates --lint
	$(if $(shell find templates -name '*.jinja'),$(BIN)/djlint templates --lint --profile jinja --extension jinja)
	@for file in $(STYLESHEETS); do $(TIDY_CSS) $$file | diff -u $$file - || { echo 'Run: make format'; exit 1; }; done
	$(BIN)/lint-imports
	scratch=$$(mktemp -d) && trap 'rm -rf "$$scratch"' EXIT && \
	export SHIBUMI_DATA_DIR="$$scratch" DATABASE_URL= && \
	$(BIN)/mypy && \
	$(BIN)/shibumi-roles makemigrations --check --dry-run

format: install
	$(BIN)/ruff format .
	$(TIDY_CSS) --replace $(STYLESHEETS)

wheel: | $(BIN)/pip
	rm -f dist/*.whl
	$(BIN)/pip wheel --quiet --disable-pip-version-check --no-deps --wheel-dir dist .

wheel-check: wheel
	$(BIN)/python .ci/check_package.py dist/*.whl

# Keeps the pinned versions that still fit. To move them: make lock ARGS=--upgrade
lock: | $(BIN)/uv
	$(BIN)/uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 --quiet \
		--no-annotate --custom-compile-command "make lock" --output-file requirements.lock $(ARGS)

$(BIN)/uv: | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check uv
