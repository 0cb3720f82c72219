"""Imports point one way, the code suits Python 3.9, docstrings run, and tests mirror the source."""

import ast
import doctest
import graphlib
import importlib
import sys
from pathlib import Path

import pytest
from api_reference import public_members

ROOT = Path(__file__).resolve().parents[1]
SCIENCE = {"numpy", "scipy"}
DOOR = {"algorithms", "core", "formats", "reports", *SCIENCE}
# What each layer may import, beside itself and the standard library.
ALLOWED = {
    "core": SCIENCE,
    "formats": {"core", *SCIENCE},
    "reports": {"core", *SCIENCE},
    "algorithms": {"core", "formats", "reports", *SCIENCE},
    "gui": {"provider", *DOOR, "qgis", "osgeo", "processing"},
    "provider": {"gui", *DOOR, "qgis", "osgeo"},
    "scripting": {
        *DOOR,
        "geopandas",
        "fiona",
        "pyogrio",
        "matplotlib",
        "pandas",
        "pyproj",
        "rasterio",
        "shapely",
    },
}
# The core's floors, from the ground up. A folder imports only from itself and lower floors.
FLOORS = [
    {"errors", "feedback", "parallel"},
    {"data"},
    {"models", "stratigraphy", "workers"},
    {"estimation", "preparation"},
    {"statistics"},
    {"fitting"},
    {"trends"},
    {"simulation", "flow"},
    {"validation"},
    {"workflows"},
]
# The test files that are named after a law or a subject that spans modules, and not after a module.
LAWS = {
    "algorithms/test_awkward_inputs.py",
    "algorithms/test_example_models.py",
    "algorithms/test_mapping_loop.py",
    "algorithms/test_pictures.py",
    "algorithms/test_same_as_scripts.py",
    "algorithms/test_targets.py",
    "algorithms/test_three_dimensions.py",
    "algorithms/test_toolbox.py",
    "algorithms/test_zones_and_units.py",
    "core/test_order_and_origin.py",
    "formats/test_damaged_files.py",
    "scripting/test_analysis.py",
    "scripting/test_automatic_map.py",
    "scripting/test_estimation.py",
    "scripting/test_flow.py",
    "scripting/test_preparation.py",
    "scripting/test_report.py",
    "scripting/test_simulation.py",
    "scripting/test_stored_files.py",
}


def modules(layer):
    return sorted(path.relative_to(ROOT) for path in (ROOT / layer).rglob("*.py"))


def imported(path):
    """Each import as the parts of its name, from the root of the package if it is relative."""
    tree = ast.parse((ROOT / path).read_text(encoding="utf-8"), feature_version=(3, 9))
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            package = path.parts[: -node.level] if node.level else ()
            module = node.module.split(".") if node.module else []
            yield from ([*package, *module, alias.name] for alias in node.names)


@pytest.mark.parametrize("layer", ALLOWED)
def test_imports_point_one_way(layer):
    for path in modules(layer):
        names = {parts[0] for parts in imported(path)}
        assert names - sys.stdlib_module_names <= {layer, *ALLOWED[layer]}, path


def test_the_core_imports_only_from_lower_floors():
    floor = {name: height for height, names in enumerate(FLOORS) for name in names}
    upward = []
    for path in modules("core"):
        room = Path(path.parts[1]).stem
        for parts in imported(path):
            if parts[0] == "core" and parts[1] != room and parts[1] not in FLOORS[0]:
                upward += [f"{path}: {'.'.join(parts)}"] * (floor[parts[1]] >= floor[room])
    assert not upward


def test_no_two_files_import_each_other():
    """Not even through others, or for types alone."""
    files = {path.with_suffix("").parts: path for layer in ALLOWED for path in modules(layer)}
    uses = {
        name: {one for parts in imported(path) for one in (tuple(parts), tuple(parts[:-1]))}
        & files.keys()
        for name, path in files.items()
    }
    graphlib.TopologicalSorter(uses).prepare()


def test_few_modules_are_loose_in_the_core():
    loose = {path.stem for path in (ROOT / "core").glob("*.py")} - {"__init__"}
    assert loose == FLOORS[0]
    assert len(loose) <= 5


def test_each_test_file_is_named_after_a_module_or_a_folder():
    strays = set()
    for layer in ("core", "formats", "reports", "algorithms", "scripting"):
        for path in (ROOT / "tests" / layer).rglob("test_*.py"):
            test = path.relative_to(ROOT / "tests")
            source = ROOT / test.with_name(test.stem.removeprefix("test_"))
            if not (source.with_suffix(".py").is_file() or (source / "__init__.py").is_file()):
                strays.add(test.as_posix())
    assert strays == LAWS, "The tests of core/x/y.py belong in tests/core/x/test_y.py."


@pytest.mark.parametrize("layer", ["core", "formats", "reports"])
def test_docstring_examples(layer):
    names = [".".join(("transio", *path.with_suffix("").parts)) for path in modules(layer)]
    results = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert sum(result.attempted for result in results)
    assert not sum(result.failed for result in results)


def undocumented(layer):
    """For each public class, function and method, its name if it has no docstring, else None."""
    for path in modules(layer):
        top = ast.parse((ROOT / path).read_text(encoding="utf-8")).body
        public = [node for node in top if not getattr(node, "name", "_").startswith("_")]
        inner = [one for node in public if isinstance(node, ast.ClassDef) for one in node.body]
        for node in public + inner:
            if not getattr(node, "name", "_").startswith("_"):
                yield None if ast.get_docstring(node) else f"{path}: {node.name}"


def test_four_in_five_public_names_of_the_core_have_a_docstring():
    names = list(undocumented("core"))
    assert names.count(None) >= 0.8 * len(names), list(filter(None, names))


def test_all_that_scripts_can_call_has_a_docstring():
    scripting = importlib.import_module("transio.scripting")
    members = {name: getattr(scripting, name) for name in scripting.__all__}
    for name, member in list(members.items()):
        if isinstance(member, type):
            members.update({f"{name}.{key}": one for key, one in public_members(member)})
    assert not [name for name, member in members.items() if not member.__doc__]
