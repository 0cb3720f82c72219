"""Tables with numbered classes, in each form in which QGIS passes a matrix parameter."""

import json

import numpy as np
import pytest
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
)
from qgis.gui import QgsGui, QgsProcessingGui
from qgis_harness import complete, find_algorithm, point_layer, run_in_qgis, write_geotiff

from transio.provider.parameter_values import ParameterValues


def from_dialog(definition, cells):
    registry, context = QgsGui.processingGuiRegistry(), QgsProcessingContext()
    wrapper = registry.createParameterWidgetWrapper(
        definition, QgsProcessingGui.WidgetType.Standard
    )
    widget = wrapper.createWrappedWidget(context)
    wrapper.setParameterValue(cells, context)
    assert widget is not None
    return wrapper.parameterValue()


FORMS = {
    "command line": lambda _, cells: ",".join(cells),
    "dialog": from_dialog,
    "numbers": lambda _, cells: [float(c) if c[:1].isdigit() else c for c in cells],
}


@pytest.fixture(params=[*FORMS, "model"])
def with_tables(request, qgis, tmp_path):
    """Runs an algorithm. Its tables, given as text with commas, take one of the forms."""

    def run(name, **parameters):
        algorithm = find_algorithm(name)
        parameters = complete(algorithm, parameters, tmp_path)
        for key, text in parameters.items():
            if (definition := algorithm.parameterDefinition(key)).type() == "matrix":
                parameters[key] = FORMS.get(request.param, from_dialog)(definition, text.split(","))
        if request.param == "model":
            model, step = QgsProcessingModelAlgorithm("m"), QgsProcessingModelChildAlgorithm()
            step.setAlgorithmId(algorithm.id())
            for key, value in parameters.items():
                source = QgsProcessingModelChildParameterSource.fromStaticValue(value)
                step.addParameterSources(key, [source])
            model.addChildAlgorithm(step)
            run_in_qgis(model, {})
        else:
            run_in_qgis(algorithm, parameters)
        with open(parameters["OUTPUT"], errors="replace") as file:
            return file.read()

    return run


def test_values_of_an_export(with_tables, tmp_path):
    source = write_geotiff(tmp_path / "in.tif", np.uint8([[1, 2, 1]]))
    text = with_tables("export", INPUT_RASTER=source, FORMAT=4, VALUES="1,0.1,2,10")
    assert text.split() == ["0.1", "10", "0.1"]


def test_classes_and_contacts_of_a_concept(with_tables):
    classes = "0,0.5,100,,,10,0.3,60,,,7,0.2,40,,"
    model = json.loads(with_tables("conceptmodel", CLASSES=classes, CONTACTS="10,7,less,all"))
    assert [(one["code"], one["label"]) for one in model["classes"]] == [
        (0, "0"),
        (7, "7"),
        (10, "10"),
    ]


def test_classes_of_a_fit(with_tables):
    places = np.random.default_rng(0).uniform(0, 100, (40, 2))
    layer = point_layer(places, code=1 + (places[:, 0] > 50))
    model = json.loads(
        with_tables("fitmodel", INPUT=layer, FIELD="code", FORM=1, CLASSES="2,0.25,,,")
    )
    assert model["classes"][1]["proportion"] == pytest.approx(0.25)


@pytest.mark.parametrize("form", ["command line", "dialog"])
def test_every_table_keeps_its_cells_as_they_were_typed(qgis, form):
    provider, tried = QgsApplication.processingRegistry().providerById("transio"), 0
    for algorithm in provider.algorithms():
        for definition in algorithm.parameterDefinitions():
            if definition.type() == "matrix" and hasattr(algorithm, "declared"):
                rest = ["3"] * (len(definition.headers()) - 1)
                rows = [[first, *rest] for first in ("1", "2.10", "007", "Inf")]
                given = {definition.name(): FORMS[form](definition, sum(rows, []))}  # noqa: RUF017
                values = ParameterValues(algorithm, given, QgsProcessingContext())
                assert values.value(algorithm.declared.parameters[definition.name()]) == rows
                tried += 1
    assert tried >= 5


@pytest.mark.slow
def test_numbered_classes_through_qgis_process(run_process, tmp_path):
    source = write_geotiff(tmp_path / "in.tif", np.uint8([[1, 2, 1]]))
    result = run_process("export", INPUT_RASTER=source, FORMAT=4, VALUES="1,0.1,2,10")
    assert result.text("OUTPUT").split() == ["0.1", "10", "0.1"]
