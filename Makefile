PYTHON ?= python3
PYTHON311 ?= python3.11
PYTHON313 ?= python3.13
BIN := .venv/bin
ENVIRONMENTS ?= .compatibility
TESTS ?= --numprocesses 2 --dist loadfile --no-loadscope-reorder
USER_EXTRAS := h5 sonata hoc view notebook cluster fuse
UV := $(ENVIRONMENTS)/uv/bin/uv

.PHONY: demo view test lint bench compatibility check-wheels check-types test-lowest test-python313

demo: .venv/with-base
	@$(BIN)/python scripts/prepare_graphics.py
	$(BIN)/arborview demo -o arborview-demo

view: .venv/with-view
	@$(BIN)/python scripts/prepare_graphics.py --window
	$(BIN)/arborview view assets/axons --stagger 0.3

test: .venv/with-test
	@$(BIN)/python scripts/prepare_graphics.py --window
	$(BIN)/pytest $(TESTS)

lint: .venv/with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# DATA is a folder with the public files, INPUT one file to use instead, and ONLY some of the benchmarks.
bench: .venv/with-bench
	@$(BIN)/python scripts/prepare_graphics.py --window
	$(BIN)/python benchmarks/publish.py $(ONLY) $(if $(DATA),--data "$(DATA)") $(if $(INPUT),--input "$(INPUT)")

# Too slow for CI. ENVIRONMENTS is where it keeps its environments, and TESTS are pytest's arguments.
compatibility: check-wheels check-types test-lowest test-python313

check-wheels: $(UV)
	$(ENVIRONMENTS)/uv/bin/python scripts/check_wheels.py

check-types: .venv/with-lint
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32
	$(BIN)/mypy --platform darwin --cache-dir .mypy_cache/darwin

# The test tools stay new. The installation tests would fetch the newest of everything.
test-lowest: $(UV) | $(ENVIRONMENTS)/python311
	$(UV) pip compile --quiet --python $| --resolution lowest-direct --only-binary :all: \
		pyproject.toml $(USER_EXTRAS:%=--extra %) > $|/lowest.txt
	$(UV) pip install --quiet --python $| --constraint $|/lowest.txt --editable ".[test]"
	@$|/bin/python scripts/prepare_graphics.py --window
	$|/bin/pytest --ignore tests/test_installation.py $(TESTS)

test-python313: $(UV) | $(ENVIRONMENTS)/python313
	$(UV) pip install --quiet --python $| --upgrade --editable ".[test]"
	@$|/bin/python scripts/prepare_graphics.py --window
	$|/bin/pytest $(TESTS)

$(ENVIRONMENTS)/python3%:
	@$(PYTHON3$*) -c 'import sys; sys.exit(sys.version_info[:2] != (3, $*))' 2>/dev/null || \
		{ echo "$(PYTHON3$*) is no Python 3.$*. Name one with PYTHON3$*=/path/to/python3.$*" >&2; exit 1; }
	$(PYTHON3$*) -m venv $@

$(UV):
	$(PYTHON) -m venv $(ENVIRONMENTS)/uv
	$(ENVIRONMENTS)/uv/bin/pip install --quiet uv

$(BIN)/pip:
	@sh scripts/make_venv.sh $(PYTHON)

.venv/with-base: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/with-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --no-compile --editable ".[$*]"
	@touch $@
