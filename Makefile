PYTHON ?= python3
BIN := .venv/bin
VERSION := $(shell sed -n 's/^__version__ = "\(.*\)"/\1/p' moaco_core/base/version.py)
PLUGINS := $(patsubst %/pyproject.toml,%,$(wildcard plugins/*/pyproject.toml))
BENCHMARKS := $(patsubst tests/benchmarks/%.py,%,$(wildcard tests/benchmarks/bench_*.py))

.PHONY: demo test lint bench wheels docs

demo: .venv/installed
	$(BIN)/moaco run btsp instances/euclidean100A-s1.tsp instances/euclidean100B-s1.tsp --time 2 --out out/demo --force

test: .venv/dev
	$(BIN)/pytest -n auto --dist worksteal

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy moaco_core plugins/*/moaco_* docs/examples/flowshop/moaco_flowshop
	$(BIN)/lint-imports

bench: .venv/bench
	set -e; for name in $(BENCHMARKS); do $(BIN)/python -m tests.benchmarks.$$name; done

# The extra `all` holds this checkout's path; a wheel for others gets names and the core's version.
wheels: .venv/installed
	rm -rf dist build && mkdir build && cp -r moaco_core README.md LICENSE build
	sed 's| @ {root:uri}[^"]*|~=$(VERSION)|' pyproject.toml > build/pyproject.toml
	$(BIN)/pip wheel --quiet --disable-pip-version-check --no-deps -w dist ./build $(addprefix ./,$(PLUGINS))
	rm -rf build

docs: .venv/installed
	$(BIN)/python docs/scripts/reference.py > docs/reference.md

# Each plugin gets its own -e, for the extra `all` would install copies.
.venv/installed: pyproject.toml $(addsuffix /pyproject.toml,$(PLUGINS))
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check -e . $(addprefix -e ,$(PLUGINS))
	touch $@

.venv/dev .venv/bench: .venv/installed
	$(BIN)/pip install --quiet --disable-pip-version-check -e ".[$(@F)]"
	touch $@

.venv/bench: .venv/dev
