"""Functions for what the toolbox gives as a further output of another algorithm."""

from __future__ import annotations

from ...algorithms.declaration import inputs, outputs
from ...algorithms.declaration.algorithm import Group, Returns, algorithm
from ...algorithms.declaration.run import Run
from ...core.errors import TransioError
from ...core.workflows.modeling import given_model
from ...core.workflows.parts.mosaic import Mosaic
from ...formats.results import write_parts
from ...reports import model

_DATA = [*inputs.samples(optional=True), inputs.INPUT_RASTER, inputs.BAND, *inputs.PARTS]


@algorithm(
    "The report of a model",
    Group.MODEL,
    takes=[inputs.MODEL.but(help="Any model.", optional=False), *_DATA, *inputs.GRID],
    gives=[outputs.report("The model's curves, lengths and contacts.")],
    positional=("model", "study"),
)
def model_report(run: Run) -> None:
    """Shows a model's curves, lengths and contacts; over the study's data, if there is one."""
    given = given_model(run.site)
    run.save_report(lambda: model.model_report(given.model, "Model", given.transiograms))


@algorithm(
    "The map of zones and units",
    Group.MODEL,
    takes=[*_DATA, *inputs.GRID],
    gives=outputs.PARTS,
    returns=Returns.NAMED_MAPS,
)
def zones_and_units(run: Run) -> None:
    """Maps the zone or unit of each cell, and the units' bases, on the grid of the study's maps."""
    if not run.site.is_divided:
        raise TransioError("The study has no `zones`, `surfaces` or `unit_field`. Give one.")
    write_parts(run.open_raster, Mosaic(run.site), None)
