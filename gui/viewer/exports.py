"""Takes a section out of the viewer: to a print layout, and as a wall to the 3D view."""

from __future__ import annotations

import base64
import importlib
from typing import Any

import numpy as np
from qgis import core
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QColor

from ...core.data.legend import UNKNOWN
from ...provider import compat
from .section_view import draw_section
from .slice import Slice

_PICTURE = (1100, 440)  # pixels; across a page of A4, its text is about 9 points high
_MARGIN = 12.0  # millimeters


def section_svg(shown: Slice) -> bytes:
    """The section as an SVG file."""
    return draw_section(shown, *_PICTURE).source.encode()


def add_layout(shown: Slice) -> Any:
    """A new layout of the project with the section across its page, stored in the project."""
    project = core.QgsProject.instance()
    taken = {layout.name() for layout in project.layoutManager().layouts()}
    names = (f"Section {number}" for number in range(1, len(taken) + 2))
    layout = core.QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.setName(next(name for name in names if name not in taken))
    picture = core.QgsLayoutItemPicture(layout)
    picture.setId("Section")
    svg = core.QgsLayoutItemPicture.Format.FormatSVG
    picture.setPicturePath("base64:" + base64.b64encode(section_svg(shown)).decode(), svg)
    width = layout.pageCollection().page(0).pageSize().width() - 2 * _MARGIN
    picture.attemptSetSceneRect(QRectF(_MARGIN, _MARGIN, width, width * _PICTURE[1] / _PICTURE[0]))
    layout.addLayoutItem(picture)
    project.layoutManager().addLayout(layout)
    return layout


def add_wall(shown: Slice, crs: Any) -> Any:
    """A scratch layer of upright polygons, a run of like cells each, styled in 2D and in 3D."""
    layer = core.QgsVectorLayer("PolygonZ", f"Wall of {shown.title}", "memory")
    layer.setCrs(crs)
    layer.dataProvider().addAttributes(
        [compat.new_field("color", int), compat.new_field("label", str)]
    )
    layer.updateFields()
    features = []
    for place, ring in _panels(shown):
        feature = core.QgsFeature(layer.fields())
        feature.setAttributes([place, shown.coloring.labels[place]])
        feature.setGeometry(core.QgsGeometry(core.QgsPolygon(core.QgsLineString(*ring))))
        features.append(feature)
    layer.dataProvider().addFeatures(features)
    layer.updateExtents()
    present = np.unique(shown.cells[shown.cells != UNKNOWN]).tolist()
    looks = [(at, shown.coloring.labels[at], shown.coloring.colors[at]) for at in present]
    categories = [
        core.QgsRendererCategory(
            at, core.QgsFillSymbol.createSimple({"color": color, "outline_color": color}), label
        )
        for at, label, color in looks
    ]
    layer.setRenderer(core.QgsCategorizedSymbolRenderer("color", categories))
    compat.at_own_elevation(layer)
    _style_in_3d(layer, looks)
    project = core.QgsProject.instance()
    project.addMapLayer(layer, False)
    project.layerTreeRoot().insertLayer(0, layer).setExpanded(False)
    return layer


def _panels(shown: Slice) -> list[tuple[int, tuple[list[float], ...]]]:
    """A color's position and a ring's x, y and z. Like columns merge, and each bend splits one."""
    section, cells = shown.section, shown.cells
    (width, height), top = section.plane.cell_size, section.plane.origin[1]
    changes = np.flatnonzero((cells[:, 1:] != cells[:, :-1]).any(axis=0)) + 1
    edges = np.unique([*section.vertices, *(changes * width)])
    x, y = (np.interp(edges, section.vertices, part).tolist() for part in section.line.T)
    columns = cells[
        :, ((edges[1:] + edges[:-1]) / 2 // width).astype(int).clip(0, cells.shape[1] - 1)
    ]
    panels: list[tuple[int, tuple[list[float], ...]]] = []
    for at in np.flatnonzero(np.diff(edges) > 1e-6 * width).tolist():
        column = columns[:, at]
        breaks = [0, *(np.flatnonzero(column[1:] != column[:-1]) + 1).tolist(), len(column)]
        corners = (at, at + 1, at + 1, at, at)
        for first, last in zip(breaks, breaks[1:]):
            if column[first] != UNKNOWN:
                z = [float(top - level * height) for level in (first, first, last, last, first)]
                ring = ([x[one] for one in corners], [y[one] for one in corners], z)
                panels.append((int(column[first]), ring))
    return panels


def _style_in_3d(layer: Any, looks: list[tuple[int, str, str]]) -> None:
    try:
        three = importlib.import_module("qgis._3d")
    except ImportError:  # this QGIS was built with no 3D view
        return
    root = three.QgsRuleBased3DRenderer.Rule(None)
    for place, label, color in looks:
        # Mostly ambient, so that a class has one color on walls of any direction.
        material = three.QgsPhongMaterialSettings()
        material.setAmbient(QColor(color).darker(125))
        material.setDiffuse(QColor(color).darker(400))
        material.setSpecular(QColor("black"))
        symbol = compat.wall_symbol(three, material)
        root.appendChild(three.QgsRuleBased3DRenderer.Rule(symbol, f'"color" = {place}', label))
    renderer = three.QgsRuleBased3DRenderer(root)
    renderer.setLayer(layer)
    layer.setRenderer3D(renderer)
