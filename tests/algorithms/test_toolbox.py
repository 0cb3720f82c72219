"""The plugin loads and unloads, and every algorithm explains itself."""

import sys
from pathlib import Path

import pytest
from qgis.core import QgsApplication
from qgis_harness import find_algorithm

NAMES = sorted(path.stem for path in (Path(__file__).parents[2] / "algorithms").glob("[a-z]*.py"))


@pytest.mark.parametrize("name", NAMES)
def test_help_tags_and_icon(qgis, name):
    algorithm = find_algorithm(name)
    assert len(algorithm.shortHelpString()) > 150
    assert len(algorithm.tags()) > 3
    assert Path(algorithm.svgIconPath()).is_file()
    assert algorithm.parameterDefinition("OUTPUT").isDestination()
    assert set(algorithm.declared.parameters) <= {
        one.name() for one in algorithm.parameterDefinitions()
    }
    for parameter in algorithm.parameterDefinitions():
        assert parameter.help().endswith("."), parameter.name()


def test_unloading_and_loading_again(qgis):
    registry = QgsApplication.processingRegistry()
    count = len(registry.providerById("transio").algorithms())
    registry.removeProvider("transio")
    for _ in range(2):
        plugin = sys.modules["transio"].classFactory(None)
        plugin.initGui()
        assert len(registry.providerById("transio").algorithms()) == count
        plugin.unload()
        assert registry.providerById("transio") is None
    plugin.initProcessing()
    qgis.reloaded_plugin = plugin
