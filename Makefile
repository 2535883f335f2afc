PYTHON ?= python3
BIN := .venv/bin

ifneq ($(wildcard ../shared/data),)
UNDERCOUNT_MIRROR ?= $(abspath ../shared/data)
endif
export UNDERCOUNT_MIRROR
export JUPYTER_PREFER_ENV_PATH := 1

.PHONY: all setup test lab bench notebooks

all: setup
	$(BIN)/python -m undercount.pipeline

setup: .venv/installed

# uv is ten times as fast as pip. Without compiled bytecode, every kernel would start twice as slowly.
.venv/installed: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("undercount needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check uv
	$(BIN)/uv pip install --python $(BIN)/python --compile-bytecode -r requirements.txt -e . \
		|| $(BIN)/python -m pip install -r requirements.txt -e .
	touch $@

test: setup
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/python -m pytest -n 2

lab: setup
	$(BIN)/jupyter lab notebooks/start.ipynb

bench: setup
	$(BIN)/uv pip install --quiet --python $(BIN)/python -c requirements.txt -e '.[peers]'
	$(BIN)/python -m benchmarks

# After editing a notebook's script: make notebooks, or make notebooks ONLY=noh
notebooks: setup
	$(BIN)/ruff format notebooks/*.py
	$(BIN)/python -m undercount.pipeline refresh $(ONLY)
