# The everyday commands; docs/development.md describes them. ARGS goes to the link, or to pytest.
BIN := .venv/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)
unexport PYTHONDONTWRITEBYTECODE # the tests start hundreds of Pythons, each of which would compile the package

.PHONY: run test debian13 soak lint format sanitize setup clean
.NOTPARALLEL:
MAKEFLAGS += --no-print-directory

run: setup
	@$(BIN)/python apps/run_link.py $(ARGS)

test: lint
	$(BIN)/python -m pytest --numprocesses=auto --maxprocesses=4 --dist=worksteal $(ARGS)

# Outside CI, as the superuser: `make run` and `make test` in a Debian 13 root.
ROOT ?= /var/tmp/beamlink-debian13
debian13:
	bash tools/debian13.sh '$(ROOT)' $(ARGS)

soak: setup
	$(BIN)/python -m pytest -m soak --capture=no

lint: setup
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

format: setup
	$(BIN)/ruff check --fix-only
	$(BIN)/ruff format

sanitize: setup
	cmake -B .venv/sanitize -DBEAMLINK_SANITIZE=ON -DCMAKE_BUILD_TYPE=Debug -DCMAKE_CXX_FLAGS=-O1
	cmake --build .venv/sanitize --parallel 2
	cd .venv/sanitize && ctest --output-on-failure

# On standard error, so that `make -s run ARGS=--json` prints only JSON.
setup:
	@bash tools/setup.sh >&2

clean:
	rm -rf .venv python/beamlink/kernel/_native.*.so
