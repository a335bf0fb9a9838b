# Every target sets up .venv by itself. ARGS goes to mcframe: make replicate-kao-table4 ARGS="--jobs 4"
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
MCFRAME := $(BIN)/mcframe
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

tables = $(patsubst designs/$(1)/%.yaml,$(1)-%,$(sort $(wildcard designs/$(1)/table*.yaml)))
PAPERS := westerlund kao anderson
TABLES := $(foreach paper,$(PAPERS),$(call tables,$(paper)))
STUDIES := kao-drift anderson-rank $(addprefix studies-,size size-large size-no-constant \
	size-rank pedroni-moments kpss-moments warp-speed)

.PHONY: help install test lint bench studies study-power replicate-all replicate-westerlund-table7 \
	replicate-anderson-rank $(addprefix replicate-,$(PAPERS) $(TABLES))
# One run already uses every core.
.NOTPARALLEL:

help:
	@echo "make replicate-westerlund-table2   one table; likewise replicate-kao-table4, replicate-anderson-table1a, ..."
	@echo "make replicate-westerlund          one paper, in both readings; also -kao and -anderson"
	@echo "make replicate-all                 all 22 tables in both readings, and the scoreboard"
	@echo "make replicate-westerlund-table7   the OECD health panel: DATA=path, or else a download"
	@echo "make replicate-anderson-rank       their Tables 5-7 on your data: DATA=path SERIES=A,B,C,D"
	@echo "make study-power, make studies     the power comparison; the size and moment studies"
	@echo "make install, test, lint, bench"

$(VENV)/.core: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "mcframe needs Python 3.11 or later: make PYTHON=python3.11 ...")'
	@echo "Setting up $(VENV), once." >&2
	@$(PYTHON) -m venv $(VENV)
	@$(INSTALL) -e . >&2
	@$(BIN)/python -m compileall -q mcframe
	@touch $@

$(VENV)/.test $(VENV)/.lint $(VENV)/.bench: $(VENV)/.%: $(VENV)/.core
	@$(INSTALL) -e '.[$*]' >&2
	@touch $@

install: $(VENV)/.core

$(addprefix replicate-,$(TABLES)): replicate-%: $(VENV)/.core
	@$(MCFRAME) run $* $(ARGS)

$(addprefix replicate-,$(PAPERS)): replicate-%: $(VENV)/.core
	@set -e; for table in $(call tables,$*); do \
		$(MCFRAME) run $$table $(ARGS); \
		$(MCFRAME) run $$table --reading as-written $(ARGS) >/dev/null; \
	done

replicate-all: $(addprefix replicate-,$(PAPERS))
	@$(MCFRAME) scoreboard results

replicate-westerlund-table7: $(VENV)/.core
	@$(MCFRAME) apply westerlund-table7 $(if $(DATA),--data "$(DATA)") $(ARGS)

replicate-anderson-rank: $(VENV)/.core
	$(if $(and $(DATA),$(SERIES)),,$(error give DATA=path and SERIES=A,B,C,D))
	@$(MCFRAME) rank-tables "$(DATA)" --series "$(SERIES)" $(ARGS)

study-power: $(VENV)/.core
	@set -e; for paper in $(PAPERS); do $(MCFRAME) compare studies-power-$$paper $(ARGS); done

studies: study-power
	@set -e; for study in $(STUDIES); do $(MCFRAME) run $$study $(ARGS); done

test: $(VENV)/.test
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4 $(ARGS)

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: $(VENV)/.bench
	$(BIN)/python benchmarks/run.py $(ARGS)
