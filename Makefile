# `make table4`, `make all`, `make sweep n=30,60`: see `make help`.

PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv-lowest
EXPERIMENTS := $(basename $(notdir $(wildcard experiments/*.yaml)))

# Each key=value on make's command line reaches simstudy as one quoted word, unexpanded.
given = $(if $(filter command line,$(origin $(1))),$(1))
KEYS := $(filter-out PYTHON,$(sort $(foreach key,$(.VARIABLES),$(call given,$(key)))))
OVERRIDES = $(foreach key,$(KEYS),'$(subst ','\'',$(key)=$(value $(key)))')
MAKEOVERRIDES :=
unexport $(KEYS)
# uv leaves bytecode to the first import; without it every start takes seconds.
unexport PYTHONDONTWRITEBYTECODE

# uv installs in a fifth of pip's time; pip takes over where uv cannot reach the index.
define install
	@echo "Installing $(1) into .venv" >&2
	@test -x $(BIN)/python || $(PYTHON) -m venv .venv
	@{ $(BIN)/python -m pip install -q -c constraints.txt uv \
	  && $(BIN)/uv pip install -q -p .venv -c constraints.txt -e '$(1)'; } >&2 \
	  || $(BIN)/python -m pip install -q -c constraints.txt -e '$(1)' >&2
	@touch $@
endef

.PHONY: help install all report test test-slow test-lowest lint bench $(EXPERIMENTS)

help:
	@echo "make table4 [key=value ...]   regenerate one table; make all does every one"
	@echo "make sweep n=30,60 m=3,8      compare methods on a grid"
	@echo "make report                   write results/report.html"
	@echo "make test | lint | bench      run the tests, the static checks, the benchmarks"
	@echo "make test-slow                run the notebooks, and try each kind of install"
	@echo "make test-lowest              run a study and the tests on the oldest libraries allowed"
	@echo "make install                  set up .venv; the other targets do so themselves"
	@echo
	@echo "Experiments: $(sort $(EXPERIMENTS))" | fold -s -w 80

install: .venv/.installed

all $(EXPERIMENTS): .venv/.installed $(if $(filter dask,$(engine)),.venv/.installed-dask)
	@$(BIN)/simstudy run $@ $(OVERRIDES)

report: .venv/.installed
	@$(BIN)/simstudy report $(OVERRIDES)

test: .venv/.installed-dev
	$(BIN)/pytest -n auto --maxprocesses 4

test-slow: .venv/.installed-dev
	$(BIN)/pytest -n auto --maxprocesses 4 -m slow

test-lowest: $(LOWEST)/.installed
	rm -rf $(LOWEST)/results
	$(LOWEST)/bin/simstudy run table4 replicates=20 \
	  out=$(LOWEST)/results/table4 store=$(LOWEST)/results/store
	$(LOWEST)/bin/pytest -n auto --maxprocesses 4

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: .venv/.installed-bench
	@$(BIN)/python -m benchmarks $(OVERRIDES)

.venv/.installed: pyproject.toml constraints.txt
	$(call install,.)

.venv/.installed-%: .venv/.installed
	$(call install,.[$*])

# Only simstudy's own dependencies are held at their floors; the test tools have none.
$(LOWEST)/.installed: .venv/.installed
	$(BIN)/uv venv -q --clear -p $(BIN)/python $(LOWEST)
	$(BIN)/uv pip install -q -p $(LOWEST) --resolution lowest-direct -e '.[dask]'
	$(BIN)/uv pip freeze -q -p $(LOWEST) --exclude-editable > $(LOWEST)/floors.txt
	$(BIN)/uv pip install -q -p $(LOWEST) -c $(LOWEST)/floors.txt -e '.[test]'
	@touch $@

# A mistyped target gets simstudy's message, with the nearest experiment.
.DEFAULT:
	@$(MAKE) --no-print-directory -s install
	@$(BIN)/simstudy run '$(subst ','\'',$@)' $(OVERRIDES)
