PYTHON ?= python3
BIN := .venv/bin

.PHONY: install demo test wheel lint validate docs bench

install: .venv/installed

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable ".[fast,files,cluster,dev]"
	touch $@

demo: install
	$(BIN)/stratafem run cases/embankment.toml --out out/embankment
	$(BIN)/stratafem run cases/hanoi.toml --out out/hanoi
	@echo "The pictures are in out/embankment and out/hanoi. Open report.html in each to see them all."

test: install
	$(BIN)/pytest --numprocesses auto --dist worksteal

wheel: install
	$(BIN)/python tests/installed.py

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

validate: install
	$(BIN)/python -m validation
	$(BIN)/python -m validation.relations
	$(BIN)/python -m validation.bars

docs: install
	$(BIN)/python docs/generate.py

bench: install
	$(BIN)/pip install --quiet --editable ".[peers]"
	$(BIN)/python -m validation.speed $(PARTS)
