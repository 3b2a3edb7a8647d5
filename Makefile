PYTHON ?= python3
UV := $(or $(shell command -v uv 2>/dev/null),.tools/bin/uv)
RUN := $(UV) run --no-sync

.PHONY: install demo quick test lint bench

# Where uv is absent it goes into .tools, through pip or else through a virtual environment.
.tools/bin/uv:
	$(PYTHON) -m pip install --quiet --target .tools uv || \
		{ $(PYTHON) -m venv .tools && .tools/bin/pip install --quiet uv; }

install: $(UV)
	$(UV) sync --frozen --inexact --no-dev

demo: install
	$(RUN) riskcore demo

quick: $(UV)
	$(UV) sync --frozen --inexact --all-extras
	RISKCORE_SHARED= $(RUN) pytest -n 2 --dist loadfile -m "not slow"

test: $(UV)
	$(UV) sync --frozen --inexact --all-extras
	$(RUN) pytest -n 2 --dist loadfile --no-loadscope-reorder

lint: $(UV)
	$(UV) sync --frozen --inexact --all-extras
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	$(RUN) lint-imports

bench: $(UV)
	$(UV) sync --frozen --inexact --group bench
	$(RUN) python -m benchmarks $(ONLY)
