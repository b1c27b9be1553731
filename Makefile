PYTHON ?= python3
CORES ?= all
INSTALLER ?= uv
export PATH := $(CURDIR)/.venv/bin:$(PATH)

# uv is several times faster; pip is the fallback where only it knows the site's package mirror.
with_pip = .venv/bin/python -m pip install --quiet $(1)
with_uv = .venv/bin/uv pip install --quiet --python .venv --compile-bytecode $(1) || $(with_pip)
install = $(with_$(INSTALLER))

.PHONY: run test lint bench pins docs

run: .venv/.runtime  ## set up, and run the study in config/config.yaml
	@.venv/bin/harflow run --cores $(CORES)

test: .venv/.dev  ## set up, and run the tests
	.venv/bin/pytest -n auto --dist loadfile --no-loadscope-reorder

bench: .venv/.bench  ## measure the speed targets; needs an idle machine
	PYTHONPATH=tests .venv/bin/python -m benchmarks $(ONLY)

lint: .venv/.dev
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy
	.venv/bin/lint-imports --no-cache --no-logo
	.venv/bin/snakefmt --check Snakefile rules
	.venv/bin/snakemake --lint
	.venv/bin/mkdocs build --strict

docs: .venv/.runtime  ## write the reference of the commands and the Python API from the code
	.venv/bin/python docs/write_reference.py

pins: .venv/.dev  ## pin the dependencies of pyproject.toml in envs/
	.venv/bin/uv pip compile --quiet --no-header --no-annotate pyproject.toml -o envs/requirements.txt
	for extra in dev bench; do \
		.venv/bin/uv pip compile --quiet --no-header --no-annotate pyproject.toml --extra $$extra \
			-c envs/requirements.txt | grep -vxFf envs/requirements.txt > envs/requirements-$$extra.txt; \
	done

.venv/bin/uv:
	@$(PYTHON) envs/check_platform.py
	$(PYTHON) -m venv .venv
	.venv/bin/python -m pip install --quiet uv

.venv/.runtime: envs/requirements.txt pyproject.toml | .venv/bin/uv
	@echo "Installing into .venv ..."
	@$(call install,-r envs/requirements.txt)
	@$(call install,--no-deps -e .)
	@.venv/bin/python -m compileall -q src
	@touch $@

.venv/.dev: .venv/.runtime envs/requirements-dev.txt
	@$(call install,-r envs/requirements.txt -r envs/requirements-dev.txt)
	@touch $@

.venv/.bench: .venv/.runtime envs/requirements-bench.txt
	@$(call install,-r envs/requirements.txt -r envs/requirements-bench.txt)
	@touch $@
