PYTHON ?= python3
DEMO ?= gnm:20,150 --tolerate 1 --campaign demo
BIN := .venv/bin
# Errors only: setuptools warns at length about every editable install of this layout.
INSTALL := $(BIN)/python -m pip install -qq --constraint constraints.txt

.PHONY: setup demo test test-kernel lint check-wheel check-versions dashboards images constraints system-packages test-packages clean

setup: system-packages .venv/.ready

system-packages:
	@scripts/install-system-packages $(PYTHON) lab

.venv/.ready: pyproject.toml setup.py constraints.txt ryu-build-constraints.txt | system-packages
	$(PYTHON) -m venv .venv
	$(INSTALL) --upgrade pip
	$(INSTALL) --editable '.[cluster,dev]'
	$(INSTALL) --build-constraint ryu-build-constraints.txt ryu==4.34
	@touch $@

demo: setup
	@scripts/with-namespaces $(BIN)/spanlab run $(DEMO) --controller ryu

.venv/grafana/probe.cjs: scripts/build-grafana-probe $(wildcard tests/support/grafana/*) | test-packages
	scripts/build-grafana-probe .venv/grafana

test-packages: setup
	@scripts/install-system-packages $(PYTHON) tests

test: .venv/grafana/probe.cjs
	$(BIN)/pytest

test-kernel:
	scripts/test-kernel

lint: .venv/.ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	scripts/typecheck
	scripts/check-layers

check-wheel: setup
	scripts/check-wheel $(PYTHON)

check-versions: setup
	scripts/check-versions oldest
	scripts/check-versions newest

dashboards: .venv/.ready
	$(BIN)/python -m spanlab.dashboards.generate

images: test-packages
	$(BIN)/python scripts/draw_docs.py

# Pins what .venv holds now.
constraints:
	$(BIN)/python -m pip list --format freeze --exclude spanlab > constraints.txt

clean:
	rm -rf .venv build dist *.egg-info .hypothesis .mypy_cache .pytest_cache .ruff_cache
