PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo view test lint bench

demo: .venv/with-base
	@$(BIN)/python scripts/prepare_graphics.py
	$(BIN)/arborview demo -o arborview-demo

view: .venv/with-view
	@$(BIN)/python scripts/prepare_graphics.py --window
	$(BIN)/arborview view assets/axons --stagger 0.3

test: .venv/with-test
	@$(BIN)/python scripts/prepare_graphics.py --window
	$(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder

lint: .venv/with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# DATA is a folder with the public files, INPUT one file to use instead, and ONLY some of the benchmarks.
bench: .venv/with-bench
	@$(BIN)/python scripts/prepare_graphics.py --window
	$(BIN)/python benchmarks/publish.py $(ONLY) $(if $(DATA),--data "$(DATA)") $(if $(INPUT),--input "$(INPUT)")

$(BIN)/pip:
	@sh scripts/make_venv.sh $(PYTHON)

.venv/with-base: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/with-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --no-compile --editable ".[$*]"
	@touch $@
