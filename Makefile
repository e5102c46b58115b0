PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
# Extra arguments for Snakemake, such as ARGS="--configfile study.yaml".
ARGS ?=

.PHONY: report reports has-conda report-conda test test-reruns test-studies lint test-install test-lowest test-slurm test-conda pins
.PHONY: first-page benchmark benchmark-cleaning benchmark-numpyro benchmark-release benchmark-reports benchmark-states first-attempts scaling calibrate calibrate-others
.PHONY: benchmark-mle random-terms outlook-study foresight-study settings-reference

report: .venv/installed
	$(BIN)/snakemake $(ARGS) --cores $(CORES)

reports: .venv/installed
	$(BIN)/snakemake all_reports $(ARGS) --cores $(CORES)

has-conda:
	@command -v conda > /dev/null || { echo "This needs conda on the PATH, as Miniforge gives it."; exit 1; }

report-conda: .venv/installed has-conda
	$(BIN)/snakemake $(ARGS) --cores $(CORES) --software-deployment-method conda

test: .venv/installed-dev
	$(BIN)/pytest -n 2 --dist loadgroup

test-reruns: .venv/installed-dev
	$(BIN)/pytest -n 2 --dist loadgroup -m reruns

test-studies: .venv/installed-dev
	$(BIN)/pytest -n 2 --dist loadgroup -m studies

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python .ci/house_rules.py src
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/snakefmt --check Snakefile workflow/rules

settings-reference: .venv/installed-dev
	$(BIN)/python .ci/settings_reference.py > docs/reference/settings.md

# The longer studies: see docs/development.md.
test-install: .venv/installed-dev
	$(BIN)/pytest -m slow tests/test_installing.py tests/test_portability.py -k 'not lowest'

test-lowest: .venv/installed-dev
	$(BIN)/pytest -m slow tests/test_installing.py -k lowest

test-slurm: .venv/installed-dev
	tests/slurm/with_local_slurm.sh $(BIN)/pytest -m slow tests/test_clusters.py -k 'not forgotten'
	MIN_JOB_AGE=2 tests/slurm/with_local_slurm.sh $(BIN)/pytest -m slow tests/test_clusters.py -k forgotten

test-conda: .venv/installed-dev has-conda
	$(BIN)/pytest -m slow tests/test_conda.py

benchmark: .venv/installed
	$(BIN)/python -m benchmarks.against_jags $(ARGS)

benchmark-cleaning: .venv/installed
	$(BIN)/python -m benchmarks.cleaning

benchmark-mle: .venv/installed
	$(BIN)/python -m benchmarks.maximum_likelihood

benchmark-numpyro: .venv/installed
	$(BIN)/python -m pip install --quiet --constraint envs/requirements.txt --editable '.[peer]'
	$(BIN)/python -m benchmarks.against_numpyro $(ARGS)

benchmark-release: .venv/installed
	$(BIN)/python -m benchmarks.against_release $(ARGS)

benchmark-reports: .venv/installed
	$(BIN)/python -m benchmarks.whole_reports $(ARGS)

benchmark-states: .venv/installed
	$(BIN)/python -m benchmarks.cost_of_states $(ARGS)

first-attempts: .venv/installed
	$(BIN)/python -m benchmarks.first_attempts $(ARGS)

first-page: .venv/installed
	$(BIN)/python -m benchmarks.first_page $(ARGS)

outlook-study: .venv/installed
	OMP_NUM_THREADS=1 $(BIN)/python -m benchmarks.outlook $(ARGS)

foresight-study: .venv/installed
	OMP_NUM_THREADS=1 $(BIN)/python -m benchmarks.foresight $(ARGS)

random-terms: .venv/installed
	OMP_NUM_THREADS=1 $(BIN)/python -m benchmarks.random_terms $(ARGS)

scaling: .venv/installed
	ulimit -v 8000000; $(BIN)/python -m benchmarks.scaling $(ARGS)

calibrate: .venv/installed
	$(BIN)/python -m benchmarks.calibrate $(ARGS)

calibrate-others: .venv/installed
	$(BIN)/python -m benchmarks.other_models $(ARGS)

.venv/installed: envs/requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "pakake needs Python 3.11 or later: make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r envs/requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@

.venv/installed-dev: envs/requirements-dev.txt .venv/installed
	$(BIN)/python -m pip install --quiet -r envs/requirements.txt -r envs/requirements-dev.txt
	touch $@

# Needs uv. cmdstanpy 1.3 drives CmdStan releases both before and after 2.37.
PIN := uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-header --no-annotate
pins:
	echo 'cmdstanpy<2' | $(PIN) --constraint - --output-file envs/requirements.txt > /dev/null
	$(PIN) --extra test --extra lint --constraint envs/requirements.txt | grep -vxFf envs/requirements.txt > envs/requirements-dev.txt
