PYTHON ?= python3
BIN := .venv/bin
PACKAGES := acquisition analysis cli config diagnosis inspection monitoring reports services simulators storage web
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: demo test lint types bench messages lowest

demo: .venv/run.stamp
	$(BIN)/orsat demo $(ARGS)

# Most tests wait on real servers, so more workers than cores pays. Many start Orsat anew,
# so it is compiled first, even where Python is told to keep no bytecode.
test: .venv/dev.stamp
	$(BIN)/python -m compileall -q $(PACKAGES)
	$(BIN)/pytest -n 4 --dist loadfile $(ARGS)

lint: .venv/dev.stamp types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

# mypy follows the relative imports only when the checkout is called `orsat`.
types: .venv/dev.stamp
	mkdir -p .venv/typing && ln -sfn "$(CURDIR)" .venv/typing/orsat
	cd .venv/typing && ../bin/mypy --config-file orsat/pyproject.toml $(addprefix orsat/,$(PACKAGES))

bench: .venv/dev.stamp
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/run.stamp: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing into .venv ..."
	@$(INSTALL) -e .
	@touch $@

.venv/dev.stamp: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing into .venv ..."
	@$(INSTALL) -e '.[dev]'
	@touch $@ .venv/run.stamp

# The tests again, with the oldest version of each dependency that pyproject.toml allows.
lowest:
	$(PYTHON) -m venv --clear .venv/lowest
	sed -nE '/^dependencies/,/^]/s/ *"([A-Za-z-]+)>=([0-9.]+).*/\1==\2/p' pyproject.toml >.venv/lowest/pins.txt
	.venv/lowest/bin/python -m pip install --quiet -c .venv/lowest/pins.txt -e '.[dev]'
	.venv/lowest/bin/pytest -n 4 --dist loadfile $(ARGS)

messages: .venv/dev.stamp
	$(BIN)/python -m tests.support.messages $(AREA)
