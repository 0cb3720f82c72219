"""A vertical section."""

from __future__ import annotations

from ..core.workflows.section import Section, section_line
from ..formats.section_maps import section_layout, section_map
from ..reports.section import section_picture, section_report
from .declaration import inputs, kinds, outputs
from .declaration.algorithm import Group, algorithm
from .declaration.run import Run

RASTER = inputs.result("3D result", "Realizations, probabilities or any other.")
LINE = kinds.Shapes(
    "LINE",
    "Line",
    "A layer with one line, or one selected. If empty, the grid's diagonal from southwest to "
    "northeast.",
    geometry=kinds.Geometry.LINES,
)
NUMBER = kinds.Integer(
    "BAND",
    "Map to draw",
    "Which realization or class, from 1.",
    optional=False,
    default=1,
    argument="number",
    minimum=1,
)
_OWN = {
    "INPUT": inputs.INPUT.but(label="Borehole points to draw"),
    "USE_Z": inputs.USE_Z.but(default=True),
}
LOGS = [_OWN.get(one.name, one) for one in inputs.samples(optional=True, weights=False)]
DISTANCE = kinds.Length(
    "DISTANCE", "Draw boreholes within", "Of the line. If empty, a twentieth of its length."
)
EXAGGERATION = kinds.Number(
    "EXAGGERATION",
    "Vertical exaggeration of the raster",
    "Its y is the elevation times this.",
    optional=False,
    default=1.0,
    advanced=True,
    minimum=0,
)
SECTION = kinds.RasterOutput(
    "OUTPUT", "Section", "A band for each map of the 3D result.", optional=False, argument="section"
)
PICTURE = kinds.Page("OUTPUT_PICTURE", "Picture", "For layouts.", filter="SVG files (*.svg)")


@algorithm(
    "Vertical section",
    Group.RESULTS,
    keywords="cross section, profile, fence, 3d, borehole",
    takes=[RASTER, LINE, NUMBER, *LOGS, DISTANCE, EXAGGERATION],
    gives=[SECTION, outputs.report("The picture, as a page."), PICTURE],
    positional=("raster", "line", "study"),
)
def section(run: Run) -> None:
    """Draws a vertical section through a 3D result, along a line of any shape.

    The picture shows one realization, or the probability of one class, with the boreholes that
    lie near the line. The raster has all of them, with the distance along the line as x and the
    elevation as y; it has no CRS, so view it in a project of its own.
    """
    raster, site, index = run[RASTER], run.site, run[NUMBER] - 1
    cut = Section(raster.grid, section_line(site, run[LINE], raster.grid))
    legend, cells = raster.legend if raster.categorical else None, section_map(raster, cut, index)
    nearby = cut.logs_near(site, legend, run[DISTANCE])
    shown = (cut, cells, legend, raster.names[index], nearby, site.unit)
    maps = (section_map(raster, cut, number) for number in range(len(raster)))
    run.save_raster(SECTION, section_layout(raster, cut, run[EXAGGERATION]), maps, None)
    run.save_page(PICTURE, lambda: section_picture(*shown).source)
    run.save_report(lambda: section_report(site.name, *shown))
