"""Imports point one way, the code suits Python 3.9, and examples in docstrings run."""

import ast
import doctest
import importlib
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
SCIENCE = {"numpy", "scipy"}
# What each layer may import, beside itself and the standard library.
ALLOWED = {
    "core": SCIENCE,
    "formats": {"core", *SCIENCE},
    "reports": {"core", *SCIENCE},
    "algorithms": {"core", "formats", "reports", "qgis", "osgeo", *SCIENCE},
    "provider": {"algorithms", "qgis"},
    "scripting": {
        "core",
        "formats",
        "reports",
        "geopandas",
        "pandas",
        "pyproj",
        "rasterio",
        *SCIENCE,
    },
}


def modules(layer):
    return sorted(path.relative_to(ROOT) for path in (ROOT / layer).rglob("*.py"))


def imported(path):
    tree = ast.parse((ROOT / path).read_text(encoding="utf-8"), feature_version=(3, 9))
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            package = path.parts[: -node.level] if node.level else ()
            yield [*package, *(node.module or node.names[0].name).split(".")][0]


@pytest.mark.parametrize("layer", ALLOWED)
def test_imports_point_one_way(layer):
    for path in modules(layer):
        assert set(imported(path)) - sys.stdlib_module_names <= {layer, *ALLOWED[layer]}, path


@pytest.mark.parametrize("layer", ["core", "formats", "reports"])
def test_docstring_examples(layer):
    names = [".".join(("transio", *path.with_suffix("").parts)) for path in modules(layer)]
    results = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert sum(result.attempted for result in results)
    assert not sum(result.failed for result in results)
