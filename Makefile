# Every target sets up .venv by itself. ARGS goes to mcframe: make replicate-kao-table4 ARGS="--jobs 4"
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
MCFRAME := $(BIN)/mcframe
PYTEST := $(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist worksteal
CONSTRAINTS := constraints.txt
LOWEST := .venv/lowest
# Wheels only: building numba or SciPy needs compilers that few machines have.
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check \
	--only-binary numba,llvmlite,numpy,scipy,pandas,matplotlib --prefer-binary
FALL_BACK = { echo "The versions in $(CONSTRAINTS) cannot be installed here. Trying the ranges in \
	pyproject.toml instead; numbers may then differ from those in results/." && $(PIP) -e '$(1)'; }
install = { $(PIP) -c $(CONSTRAINTS) -e '$(1)' || $(FALL_BACK); } >&2

tables = $(patsubst designs/$(1)/%.yaml,$(1)-%,$(sort $(wildcard designs/$(1)/table*.yaml)))
PAPERS := westerlund kao anderson
FURTHER := im-pesaran-shin pesavento bayer-hanck bond-eberhardt juodis-weidner
TABLES := $(foreach paper,$(PAPERS) $(FURTHER),$(call tables,$(paper)))
SHIPPED := $(patsubst designs/tables/%.yaml,tables-%,$(sort $(wildcard designs/tables/*.yaml)))
STUDIES := kao-drift anderson-rank $(addprefix studies-,size-large size-no-constant size-unbalanced \
	size-rank size-rank-no-drift pedroni-moments kpss-moments warp-speed estimators estimators-three \
	cautions-short cautions-faults cautions-scale cautions-draws cautions-demean \
	cautions-persistence cautions-drift)

.PHONY: help install test test-all test-lowest mutations lint bench docs api-page schema \
	studies study-power study-calibration replicate-all replicate-further check-tables \
	replicate-westerlund-table7 replicate-anderson-rank \
	$(addprefix replicate-,$(PAPERS) $(FURTHER) $(TABLES))
# One run already uses every core.
.NOTPARALLEL:
.DELETE_ON_ERROR:

help:
	@echo "make replicate-westerlund-table2   one table; likewise replicate-kao-table4, replicate-anderson-table1a, ..."
	@echo "make replicate-westerlund          one paper, in both readings; also -kao and -anderson"
	@echo "make replicate-all                 all 22 tables in both readings, and the scoreboard"
	@echo "make replicate-further             five further papers, which have a score of their own"
	@echo "make replicate-pesavento           one of them; also -im-pesaran-shin, -bayer-hanck, -bond-eberhardt, -juodis-weidner"
	@echo "make replicate-westerlund-table7   the OECD health panel: DATA=path, or else a download"
	@echo "make replicate-anderson-rank       their Tables 5-7 on your data: DATA=path SERIES=A,B,C,D"
	@echo "make check-tables                  the moments and critical values that our methods ship"
	@echo "make study-power, make studies     the power comparison; the size and moment studies"
	@echo "make study-calibration             how well the p-values of advise keep their size: 3 CPU hours"
	@echo "make test, make test-all           the quick tests; all of them, with the long simulations"
	@echo "make test-lowest                   the tests, on the lowest versions that pyproject.toml allows"
	@echo "make mutations                     check that the tests catch known faults"
	@echo "make docs                          the manual as a searchable site, in site/"
	@echo "make api-page                      write docs/api.md from the docstrings"
	@echo "make schema                        write designs/mcframe.schema.json, for editors"
	@echo "make install, lint, bench"

$(VENV)/.core: pyproject.toml $(CONSTRAINTS)
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "mcframe needs Python 3.11 or later: make PYTHON=python3.11 ...")'
	@echo "Setting up $(VENV), once." >&2
	@$(PYTHON) -m venv $(VENV)
	@$(call install,.)
	@$(BIN)/python -m compileall -q mcframe
	@touch $@

$(VENV)/.test $(VENV)/.lint $(VENV)/.bench $(VENV)/.docs: $(VENV)/.%: $(VENV)/.core
	@$(call install,.[$*])
	@touch $@

install: $(VENV)/.core

$(addprefix replicate-,$(TABLES)): replicate-%: $(VENV)/.core
	@$(MCFRAME) run $* $(ARGS)

$(addprefix replicate-,$(PAPERS) $(FURTHER)): replicate-%: $(VENV)/.core
	@set -e; for table in $(call tables,$*); do \
		$(MCFRAME) run $$table $(ARGS); \
		$(MCFRAME) run $$table --reading as-written $(ARGS) >/dev/null; \
	done

replicate-all: $(addprefix replicate-,$(PAPERS))
	@$(MCFRAME) scoreboard results

replicate-further: $(addprefix replicate-,$(FURTHER))
	@$(MCFRAME) scoreboard results

check-tables: $(VENV)/.core
	@set -e; for table in $(SHIPPED); do $(MCFRAME) run $$table $(ARGS); done
	@$(MCFRAME) run tables-llc --reading as-written $(ARGS) >/dev/null
	@$(MCFRAME) scoreboard results

replicate-westerlund-table7: $(VENV)/.core
	@$(MCFRAME) apply westerlund-table7 $(if $(DATA),--data "$(DATA)") $(ARGS)

replicate-anderson-rank: $(VENV)/.core
	$(if $(and $(DATA),$(SERIES)),,$(error give DATA=path and SERIES=A,B,C,D))
	@$(MCFRAME) rank-tables "$(DATA)" --series "$(SERIES)" $(ARGS)

study-power: $(VENV)/.core
	@set -e; for process in $(PAPERS) factors short; do \
		$(MCFRAME) compare studies-power-$$process $(ARGS); \
	done

study-calibration: $(VENV)/.core
	@$(BIN)/python studies/calibration.py $(ARGS)

studies: study-power
	@$(BIN)/python studies/size.py $(ARGS)
	@set -e; for study in $(STUDIES); do $(MCFRAME) run $$study $(ARGS); done

test: $(VENV)/.test
	$(PYTEST) -m "not slow" $(ARGS)

test-all: $(VENV)/.test
	$(PYTEST) $(ARGS)

# Made afresh, so that nothing stays from earlier bounds. A false bound must fail, not fall back.
$(LOWEST)/constraints.txt: pyproject.toml .ci/lowest.py
	@$(PYTHON) -m venv --clear $(LOWEST)
	@$(PYTHON) .ci/lowest.py >$@

test-lowest: $(LOWEST)/constraints.txt
	@NUMBA_CACHE_DIR="$(CURDIR)/$(LOWEST)/kernels" $(MAKE) test-all VENV=$(LOWEST) CONSTRAINTS=$< FALL_BACK=false

mutations: $(VENV)/.test
	$(BIN)/python tests/support/mutations.py $(ARGS)

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: $(VENV)/.bench
	$(BIN)/python benchmarks/run.py $(ARGS)

schema: $(VENV)/.core
	$(MCFRAME) schema >designs/mcframe.schema.json

api-page: $(VENV)/.test
	$(BIN)/python docs/site/api_page.py

# Made afresh, so that every link is checked again and no old page stays.
docs: $(VENV)/.docs
	@rm -rf site
	$(BIN)/python -m sphinx -q -W -c docs/site . site
	@echo "Open site/index.html"
