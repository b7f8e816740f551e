PYTHON ?= python3
BIN := .venv/bin
READY := .venv/installed
PARALLEL := -n 2 --dist loadfile
NBVAL := --nbval --nbval-current-env
# An environment holds absolute paths, so those of a moved or copied checkout are made anew.
# So is one of another Python than the one that was asked for.
CHOSEN := $(if $(filter command,$(origin PYTHON)),--this-python)
STALE := $(shell $(PYTHON) scripts/stale_environments.py $(CHOSEN))
REMOVE_IF_STALE = $(if $(filter $@,$(STALE)),rm -rf $(@D))

.PHONY: book test lint lint-intel-mac test-conda test-newest test-lowest
.PHONY: pdf lab notebooks wheel-check sumo bench pins

book: $(READY)
	$(BIN)/jupyter-book build . --all --warningiserror --keep-going

test: $(READY)
	$(BIN)/pytest $(PARALLEL) $(NBVAL) book tests

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# mypy reads NumPy's stubs, and the pins choose a NumPy by the Python and the machine.
lint-intel-mac: $(READY)
	$(BIN)/pip install --quiet --upgrade --no-deps --target .venv-intel-mac \
		$$(grep '^numpy==.*sys_platform == .darwin' requirements.txt | cut -d ' ' -f 1)
	PYTHONPATH=.venv-intel-mac $(BIN)/mypy --platform darwin --cache-dir .venv-intel-mac/.mypy

# Each builds an environment of its own with micromamba, mamba or conda.
test-conda:
	$(PYTHON) scripts/run_in_environment.py conda $(PARALLEL) $(NBVAL) $(or $(ONLY),book)

test-newest:
	$(PYTHON) scripts/run_in_environment.py newest book test lint

test-lowest:
	$(PYTHON) scripts/run_in_environment.py lowest $(PARALLEL) tests --ignore tests/book

# Look for the browser first, so that its absence does not cost a build.
pdf: $(READY)
	$(BIN)/python scripts/chromium.py
	$(MAKE) book
	$(BIN)/python scripts/print_book.py _build/html _build/rampsim.pdf

lab: $(READY)
	$(BIN)/jupyter lab book/index.ipynb

# Store fresh outputs: in every notebook, or in those named by ONLY=...
notebooks: $(READY)
	$(BIN)/python scripts/refresh_notebooks.py $(ONLY)

wheel-check: $(READY)
	$(BIN)/python scripts/check_install.py $(ONLY)

sumo: .venv-sumo/installed
	.venv-sumo/bin/python -m sumo_study.run $(ONLY)

bench: .venv-bench/installed
	.venv-bench/bin/python benchmarks/run.py

# Needs uv.
pins:
	uv pip compile pyproject.toml --universal --python-version 3.11 --no-annotate --no-header \
		--extra book --extra dask --extra proofs --extra test --output-file requirements.txt

# The last import builds the font cache, which a notebook would otherwise report doing.
$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(REMOVE_IF_STALE)
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --requirement requirements.txt
	$(BIN)/pip install --quiet --no-deps --editable .
	$(BIN)/python -c 'import matplotlib.font_manager'
	touch $@

# SUMO and the benchmark's peers are large, so each has an environment of its own.
.venv-%/installed: requirements.txt pyproject.toml
	$(REMOVE_IF_STALE)
	$(PYTHON) -m venv .venv-$*
	.venv-$*/bin/pip install --quiet --constraint requirements.txt --editable ".[$*]"
	touch $@

$(STALE): FORCE
FORCE:

.PRECIOUS: .venv-%/installed
