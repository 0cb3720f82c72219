"""From the menu or a dialog to a map that explains itself."""

from pathlib import Path

import desktop_user as user
from desktop_fixtures import color_on_map
from qgis.core import QgsApplication, QgsProject
from qgis.gui import QgsProcessingToolboxTreeView
from qgis.PyQt.QtWidgets import QComboBox, QDialogButtonBox, QLineEdit
from qgis.utils import iface

from transio.core.data.colors import expected_color


def soils():
    return user.add_layer(user.example("soils.geojson"), "soils")


def top_group():
    group = QgsProject.instance().layerTreeRoot().children()[0]
    return group.name(), [(node.name(), node.isVisible()) for node in group.children()]


def chosen(dialog, *names):
    return [dialog.mainWidget().wrappers[name].parameterValue() for name in names]


def test_two_clicks_give_a_map_with_the_data_on_top():
    user.pick_from_menu("Example")
    user.settle()
    layers = [("soil: data", True), ("soil: most likely class", True)]
    assert top_group() == ("soil", [*layers, ("soil: class probabilities", False)])
    shown = iface.activeLayer()
    assert shown.name() == "soil: most likely class"
    assert iface.mapCanvas().extent().contains(shown.extent().center())
    seen = {color_on_map(501_500, y) for y in range(5_400_100, 5_402_000, 200)}
    assert {expected_color("sand"), expected_color("clay")} <= seen

    user.pick_from_menu("Viewer")
    controls = user.desktop().viewer.controls
    user.click(controls.pick)
    user.click_map(*shown.extent().center())
    chances = {label: value for label, value, _ in controls.cell.bars}
    assert abs(sum(chances.values()) - 1) < 1e-5
    assert max(chances, key=chances.get) == "sand"
    user.choose(controls.results, "probabilities")
    assert [on for _, on in top_group()[1]] == [True, False, True]


def test_the_toolbox_begins_with_start_here():
    view = QgsProcessingToolboxTreeView(None, QgsApplication.processingRegistry())
    model = view.model()
    tops = [model.index(row, 0) for row in range(model.rowCount())]
    ours = next(index for index in tops if index.data() == "Transio")
    groups = [model.index(row, 0, ours).data().split()[-1] for row in range(model.rowCount(ours))]
    assert groups[:7] == ["here", "Prepare", "Analyze", "Model", "Estimate", "Simulate", "Results"]


def test_a_dialog_has_the_active_layer_and_its_likely_field():
    points = soils()
    logs = user.example_boreholes(5)
    dialog = user.open_dialog("sis")
    assert chosen(dialog, "INPUT", "FIELD") == [logs.id(), "class"]
    user.choose(dialog.mainWidget().wrappers["INPUT"].wrappedWidget().findChild(QComboBox), "soils")
    assert chosen(dialog, "FIELD") == ["soil"]
    dialog.close()
    # A run from the history keeps its own values.
    for values in ([points.id(), "zinc"], [logs.id(), "hole"], [None, None]):
        dialog = user.open_dialog("sis", INPUT=values[0], FIELD=values[1])
        assert [one or None for one in chosen(dialog, "INPUT", "FIELD")] == values
        dialog.close()


def test_grouped_logs_become_points_of_their_groups():
    user.add_layer(user.example("logs/collars.csv"), "collars")
    collars = iface.activeLayer().id()
    logs = user.add_layer(user.example("logs/lithology.csv"), "logs")
    user.run_dialog(user.open_dialog("groupclasses", INPUT=logs.id(), FIELD="Description"))
    iface.setActiveLayer(QgsProject.instance().mapLayersByName("Grouped")[0])
    user.run_dialog(user.open_dialog("boreholes", COLLARS=collars))
    points = QgsProject.instance().mapLayersByName("Borehole points")[0]
    assert {one["class"] for one in points.getFeatures()} == {"clay", "sand", "gravel"}


def test_typing_a_limit_shows_the_exceedance():
    points = soils()
    dialog = user.open_dialog("multipleindicatorkriging")
    assert chosen(dialog, "FIELD") == ["zinc"]
    for name, text in {"LIMITS": "100", "THRESHOLDS": "60, 120", "CELL_SIZE": "200"}.items():
        widget = dialog.mainWidget().wrappers[name].wrappedWidget()
        user.type_in(widget.findChild(QLineEdit) or widget, text, end="Tab")
    user.run_dialog(dialog)
    name, layers = top_group()
    assert (name, layers[:2]) == ("zinc", [("zinc: data", True), ("zinc: exceedance", True)])
    assert not any(on for _, on in layers[2:])
    assert (points.name(), points.renderer().type()) == ("soils", "singleSymbol")


def test_every_dialog_opens_and_its_help_is_a_page_of_the_zip(opened):
    soils()
    for algorithm in QgsApplication.processingRegistry().providerById("transio").algorithms():
        if algorithm.group() != "Examples":
            dialog = user.open_dialog(algorithm.name())
            user.click(dialog.buttonBox().button(QDialogButtonBox.StandardButton.Help))
            assert Path(opened[-1]).name == f"algorithm-{algorithm.name()}.html"
            assert Path(opened[-1]).is_file()
            dialog.close()
    user.pick_from_menu("Manual")
    user.pick_from_menu("Viewer")
    user.click(user.desktop().viewer.controls.help)
    assert [Path(file).name for file in opened[-2:]] == ["index.html", "desktop.html"]
