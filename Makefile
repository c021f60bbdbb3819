# Each target sets up the virtual environment that it needs. ARGS goes to the command, as in
#   make verify ARGS="median. --report report.html"
PYTHON ?= python3
RUN := .venv/bin
DEV := .venv-dev/bin

.PHONY: verify test test-browser test-install test-versions test-lowest test-mpmath lint docs clean

verify: .venv/ready
	$(RUN)/lbtools verify $(ARGS)

test: .venv-dev/ready
	$(DEV)/pytest --numprocesses=auto --dist=worksteal $(ARGS)

# The report and the manual. Needs Chromium on the PATH.
test-browser: .venv-dev/ready
	$(DEV)/pytest -m browser $(ARGS)

# Builds the package and installs it afresh, on each of Python 3.11 and 3.13 that is found.
test-install: .venv-dev/ready
	$(DEV)/pytest -m install tests/test_install.py $(ARGS)

test-versions: test-lowest test-mpmath

# Each dependency at the lowest version that pyproject.toml allows, and whatever they need at its newest.
test-lowest: .venv-lowest/ready
	.venv-lowest/bin/pytest --numprocesses=auto --dist=worksteal $(ARGS)

# sympy keeps mpmath back, so the newest is installed over its objection.
test-mpmath: .venv-mpmath/ready
	.venv-mpmath/bin/pip install --quiet --upgrade --no-deps mpmath
	.venv-mpmath/bin/pytest --numprocesses=auto --dist=worksteal $(ARGS)

# Open site/index.html; it needs no server and no network.
docs: .venv-dev/ready
	$(DEV)/python docs/site/build.py site $(ARGS)

lint: .venv-dev/ready
	$(DEV)/ruff check .
	$(DEV)/ruff format --check .
	$(DEV)/mypy
	$(DEV)/lint-imports

.venv/ready: pyproject.toml
	$(PYTHON) -m venv .venv
	$(RUN)/pip install --quiet --editable .
	touch $@

.venv-dev/ready: pyproject.toml
	$(PYTHON) -m venv .venv-dev
	$(DEV)/pip install --quiet --editable ".[dev]"
	touch $@

.venv-lowest/ready: pyproject.toml
	$(PYTHON) -m venv --clear .venv-lowest
	$(PYTHON) tests/lowest_versions.py > .venv-lowest/lowest.txt
	.venv-lowest/bin/pip install --quiet --constraint .venv-lowest/lowest.txt --editable ".[test]"
	touch $@

.venv-mpmath/ready: pyproject.toml
	$(PYTHON) -m venv .venv-mpmath
	.venv-mpmath/bin/pip install --quiet --editable ".[test]"
	touch $@

clean:
	rm -rf .venv .venv-* site build dist *.egg-info
