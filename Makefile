# Every target sets up what it needs first. See docs/install.md.
# DOLFINx comes from conda-forge where one of these programs is on the PATH, and otherwise from a wheel.
CONDA := $(shell command -v micromamba || command -v mamba || command -v conda)
ROUTE := $(or $(FEMFLOW_ROUTE),$(if $(CONDA),conda,wheel))
BIN := .venv-$(ROUTE)/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)
export PYTHONNOUSERSITE := 1
export OMP_NUM_THREADS ?= 1
export OPENBLAS_NUM_THREADS ?= 1

.PHONY: run setup test lint bench validate docs pictures
.NOTPARALLEL:

run: setup
	$(BIN)/femflow run femflow/cli/templates/tube.toml

setup:
	@sh scripts/environment.sh '$(ROUTE)'

# A file's tests stay in one process, so that they share their fixtures. ARGS="-n 0" runs all in one.
test: setup
	@sh scripts/system-packages.sh test
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder $(ARGS)

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: setup
	@sh scripts/system-packages.sh bench
	$(BIN)/python -m benchmarks $(ARGS)

validate: setup
	$(BIN)/python -m pytest -m "slow or documented" --update-docs $(ARGS)
	for script in $(wildcard cases/*/run.py); do $(BIN)/python $$script || exit; done

# Any warning, such as a broken link, fails the build of the site.
docs: setup
	$(BIN)/python -m femflow.case.reference
	$(BIN)/python -m femflow.cli.models_catalogue
	rm -rf site
	$(BIN)/python -m sphinx -W -q -c scripts/manual . site
	@echo "The manual is in site/index.html"

pictures: setup
	$(BIN)/python scripts/pictures.py $(ARGS)
