# Needs only Python 3.11 or later, with venv and pip.
PYTHON ?= python3
VENV ?= .venv
CORES ?= all
export PATH := $(abspath $(VENV))/bin:$(PATH)
BIN := $(abspath $(VENV))/bin
PIP := $(BIN)/python -m pip --disable-pip-version-check install --quiet
PYTEST := $(BIN)/pytest --numprocesses 2 --dist loadfile

.PHONY: demo install install-networks physionet presets stroke test test-all test-slow lint format lock

demo: install
	$(BIN)/snakemake --cores $(CORES)

install: $(VENV)/installed

# PyTorch, for decoding's networks. It is in no lock file, as its build depends on the machine.
install-networks: install
	$(PIP) torch==2.13.0

# SOURCE names a folder that holds PhysioNet's files already; without it they are downloaded.
physionet: install
	test -d data/physionet || $(BIN)/premotor physionet data/physionet $(if $(SOURCE),--source "$(SOURCE)")
	$(BIN)/snakemake --cores $(CORES) --configfile examples/physionet.yaml

# A simulated trial in people with a stroke.
stroke: install
	$(BIN)/snakemake --cores $(CORES) --configfile examples/stroke.yaml

# Every preset, on a simulated study with its paper's design.
presets: $(VENV)/installed-dev
	$(BIN)/python benchmarks/presets.py

test: $(VENV)/installed-dev
	$(PYTEST) -m "not slow"

test-slow: $(VENV)/installed-dev
	$(PYTEST) -m slow

test-all: test test-slow

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile rules
	$(BIN)/snakemake --lint

format: $(VENV)/installed-dev
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .
	$(BIN)/snakefmt Snakefile rules

# Needs uv. Versions that are locked already stay; add ARGS=--upgrade to move them.
UV_COMPILE := uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-header --no-annotate
lock:
	$(UV_COMPILE) $(ARGS) --output-file envs/requirements.txt
	$(UV_COMPILE) $(ARGS) --extra dev --constraints envs/requirements.txt --output-file envs/requirements-dev.txt
	sed -i.old '/^      - /d' envs/premotor.yaml && rm envs/premotor.yaml.old
	sed 's/.*/      - "&"/' envs/requirements.txt >> envs/premotor.yaml

$(VENV)/installed: envs/requirements.txt
	@echo "Installing into $(VENV). This takes a few minutes, and prints nothing meanwhile."
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(PIP) --no-deps --requirement envs/requirements.txt
	$(PIP) --no-deps --editable .
	$(BIN)/python -m compileall -q src
	touch $@

$(VENV)/installed-dev: $(VENV)/installed envs/requirements-dev.txt
	$(PIP) --no-deps --requirement envs/requirements-dev.txt
	touch $@
