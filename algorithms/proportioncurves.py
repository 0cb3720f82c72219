"""Vertical proportion curves."""

from __future__ import annotations

from ..core.workflows import proportion_curves as workflow
from ..reports.proportion_curves import curve_report, curve_table
from .declaration import inputs, kinds, outputs
from .declaration.algorithm import Group, algorithm
from .declaration.run import Run

AXIS = kinds.Choice(
    "AXIS",
    "Curves by",
    "Depth is below the field 'ground' of the points, or else the top surface, or else the top of "
    "each hole.",
    optional=False,
    options=dict(
        zip(workflow.AXIS_CHOICES, ["All that apply", "Depth", "Elevation", "Position in the unit"])
    ),
)
STEP = kinds.Length(
    "STEP",
    "Height of a level",
    "For depth and elevation. If empty, one or a few spacings of the samples.",
    advanced=True,
)
TOP = inputs.GROUND.but(label="Top surface")
BOTTOM = inputs.BOTTOM.but(label="Bottom surface", help="The base of the lowest unit.")
TABLE = kinds.VectorOutput(
    "OUTPUT",
    "Proportions",
    "A row for each axis, level and class.",
    optional=False,
    argument="proportions",
)


@algorithm(
    "Proportion curves",
    Group.ANALYZE,
    keywords="vertical proportion curve, vpc, trend, depth, borehole, stratigraphy",
    takes=[*inputs.samples(), AXIS, STEP, TOP, BOTTOM, *inputs.PARTS, inputs.TARGET_CRS],
    gives=[TABLE, outputs.report("The curves, with the number of holes behind them.")],
)
def proportion_curves(run: Run) -> None:
    """Shows how the share of each class changes with depth, elevation or position in a unit.

    Give the points from 'Boreholes to points' and their class field. Look at these curves before
    you model: they show whether beds follow the ground or lie level, and where one unit ends
    and the next begins.

    With zones or units, each gets curves of its own. The position in a unit needs its base:
    from a unit field, from surfaces, or from a bottom surface.
    """
    curves = workflow.proportion_curves(run.site, run[AXIS], run[STEP])
    run.save_table(TABLE, curve_table(curves))
    run.save_report(lambda: curve_report(curves, run.site.name, run.site.unit))
