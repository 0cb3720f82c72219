"""A vertical section."""

from __future__ import annotations

import numpy as np

from ..core.errors import TransioError
from ..core.workflows.section import sections_along
from ..core.workflows.section_view import section_views
from ..formats.cad import section_entities, write_dxf
from ..formats.section_maps import read_profile, section_raster
from ..reports.section import section_report, section_sheets
from ..reports.sheet import Paper
from .declaration import inputs, kinds, outputs, sheets
from .declaration.algorithm import Group, algorithm
from .declaration.run import Run

RASTER = inputs.result("3D result", "Realizations, probabilities or any other.")
LINE_FIELD = kinds.Field(
    "LINE_FIELD",
    "Name field of the lines",
    "If empty, they are A, B and so on.",
    advanced=True,
    parent="LINE",
)
LINE = kinds.Shapes(
    "LINE",
    "Line",
    "Each line gives a section. If empty, the grid's diagonal from southwest to northeast, or "
    "the course of a long, thin result.",
    geometry=kinds.Geometry.LINES,
    named_by=LINE_FIELD,
)
NUMBER = kinds.Integer(
    "BAND",
    "Map to draw",
    "Which realization or class, from 1. With 0, the most likely class is drawn alone.",
    optional=False,
    default=1,
    argument="number",
)
_OWN = {
    "INPUT": inputs.INPUT.but(label="Borehole points to draw"),
    "USE_Z": inputs.USE_Z.but(default=True),
}
LOGS = [_OWN.get(one.name, one) for one in inputs.samples(optional=True, weights=False)]
DISTANCE = kinds.Length(
    "DISTANCE",
    "Draw boreholes within",
    "Of the line. If empty, a twentieth of its length, or the width of a long, thin result that "
    "it follows.",
)
SCALE = kinds.Number(
    "SCALE",
    "Horizontal scale, 1 to",
    "If empty, a round scale at which the line fits one sheet, or more if its cells or holes "
    "would be too crowded to see.",
    minimum=0,
)
VERTICAL_SCALE = kinds.Number(
    "VERTICAL_SCALE", "Vertical scale, 1 to", "If empty, a round scale that fits.", minimum=0
)
IN_PLACE = kinds.Flag(
    "DXF_IN_PLACE",
    "Stand the drawing on the map",
    "In 3D at its true coordinates, for a fence diagram. Otherwise it lies flat, like the raster.",
    advanced=True,
)
EXAGGERATION = kinds.Number(
    "EXAGGERATION",
    "Vertical exaggeration of the raster and the drawing",
    "Their y is the elevation times this.",
    optional=False,
    default=1.0,
    advanced=True,
    minimum=0,
)
SECTION = kinds.RasterOutput(
    "OUTPUT", "Section", "A band for each map of the 3D result.", optional=False, argument="section"
)
DRAWING = kinds.FileOutput(
    "OUTPUT_DXF",
    "Drawing for CAD",
    "The outlines of the likeliest classes, the contacts with their bounds, and the logs.",
    filter="DXF files (*.dxf)",
)


@algorithm(
    "Vertical section",
    Group.RESULTS,
    keywords="cross section, long section, profile, fence, 3d, borehole, dxf, cad",
    takes=[
        *(RASTER, LINE, LINE_FIELD, NUMBER, sheets.UNITS, *LOGS, DISTANCE),
        *(sheets.TITLE, sheets.PAPER, SCALE, VERTICAL_SCALE, EXAGGERATION, IN_PLACE),
    ],
    gives=[SECTION, outputs.report("All sheets, to read or to print."), sheets.PICTURE, DRAWING],
    positional=("raster", "line", "study"),
)
def section(run: Run) -> None:
    """Draws vertical sections through a 3D result, along lines of any shape and true to scale.

    A sheet shows the most likely class, paler where it is unsure, and below it one realization or
    the probability of one class. It has the contacts of ordered units with their bounds, and the
    boreholes near the line with their offsets. A long line runs over several sheets.

    The raster has all maps, with the distance along the line as x and the elevation as y; it has
    no CRS, so view it in a project of its own.
    """
    raster, site, chosen = run[RASTER], run.site, run[NUMBER]
    if chosen > len(raster):
        raise TransioError(
            f"The raster '{raster.name}' has {len(raster)} map(s), so no number {chosen}. In a 3D "
            f"result, {run.label(NUMBER)} counts realizations or classes, not layers."
        )
    lines = sections_along(site, run[LINE], bool(run[LINE_FIELD]), raster)
    cells = np.vstack([line.cells for _, line in lines])
    profile = read_profile(raster, cells, run[sheets.UNITS], run.feedback)
    views = section_views(site, lines, profile, run[DISTANCE])
    scale, vertical = run[SCALE], run[VERTICAL_SCALE]
    paper = Paper(run[sheets.PAPER], run[sheets.TITLE], scale, vertical, site.unit)
    drawn = section_sheets(views, chosen, paper)
    run.save_raster(SECTION, *section_raster(raster, views, run[EXAGGERATION], run.feedback), None)
    sheets.save_sheets(run, drawn)
    if path := run.path(DRAWING):
        entities = section_entities(views, run[EXAGGERATION], run[IN_PLACE])
        write_dxf(path, entities, site.unit, run.writer.drawing)
    run.save_report(lambda: section_report(site.name, views, chosen, paper, drawn))
