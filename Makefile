# Each target first installs what it needs. See docs/development.md.
PYTHON := .venv/bin/python
DEBIAN_PYTHON := /usr/bin/python3
# A file's tests share their fixtures, so each file stays in one process.
CORES := --numprocesses auto --maxprocesses 4 --dist loadfile
export OPENBLAS_NUM_THREADS := 1

.PHONY: demo test setup lint test-suite test-quick test-install test-qgis-latest
.PHONY: test-qgis-conda test-oldest test-small-stack test-windows
.PHONY: accuracy experiment benchmark reference pictures zip
.NOTPARALLEL:

demo:
	scripts/setup.sh qgis
	$(DEBIAN_PYTHON) scripts/demo.py

test: lint test-suite test-install

setup:
	scripts/setup.sh develop

lint: setup
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	scripts/typecheck.sh

test-suite: setup
	$(PYTHON) -m pytest -c tests/pytest.ini $(CORES) $(or $(TESTS),tests)

test-quick: setup
	$(PYTHON) -m pytest -c tests/pytest.ini $(CORES) --quiet -m "not slow" tests/core tests/formats tests/reports

test-install: setup
	scripts/test_install.sh

test-qgis-latest:
	scripts/test_qgis_latest.sh $(TESTS)

test-qgis-conda:
	scripts/test_elsewhere.sh qgis-conda $(TESTS)

test-oldest:
	scripts/test_elsewhere.sh oldest $(TESTS)

test-small-stack: setup
	scripts/test_elsewhere.sh small-stack $(TESTS)

test-windows: setup
	scripts/test_elsewhere.sh windows $(TESTS)

accuracy: setup
	$(PYTHON) -m pytest -c tests/pytest.ini --quiet -m figures -rP tests
	$(PYTHON) benchmarks/accuracy.py
	$(PYTHON) benchmarks/units.py
	$(PYTHON) benchmarks/mapping.py polygons samples
	$(PYTHON) benchmarks/automatic_realizations.py
	$(PYTHON) benchmarks/bounds.py
	$(PYTHON) benchmarks/bounds_3d.py

experiment: setup
	$(PYTHON) benchmarks/experiment.py
	$(PYTHON) benchmarks/experiment_cases.py

benchmark: setup
	$(PYTHON) benchmarks/run.py $(PARTS)

reference: setup
	$(PYTHON) scripts/reference.py

pictures: setup
	$(PYTHON) scripts/pictures.py

zip:
	python3 scripts/build_zip.py
