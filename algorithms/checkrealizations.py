"""Realizations against their model and data."""

from __future__ import annotations

from ..core.validation.ensemble_verdict import verdict
from ..core.workflows import summary
from ..reports.ensemble_check import ensemble_report, envelope_table
from .declaration import inputs, kinds, outputs
from .declaration.algorithm import Group, algorithm
from .declaration.run import Run

MAP = kinds.Raster(
    "MAP",
    "Map of probabilities",
    "The map that the realizations should average to, such as that of 'Map classes' for those of "
    "'Simulate classes'. If empty, the points are cokriged.",
)
TABLE = kinds.VectorOutput(
    "OUTPUT",
    "Transiograms",
    "The ensemble's and the model's, by lag.",
    optional=False,
    argument="transiograms",
)
LARGEST_ERROR = kinds.Figure(
    "LARGEST_ERROR", "Largest transiogram error", "Between the ensemble and the model."
)
HONORED = kinds.Figure("HONORED", "Share of the data honored", "From 0 to 1.")
REPORT = outputs.report("The verdict, and all that it rests on.")


@algorithm(
    "Check realizations",
    Group.RESULTS,
    keywords="ensemble, quality, envelope, reproduction, transiogram",
    takes=[
        inputs.as_it_is(
            inputs.result("Realizations", "The result of a simulation of classes.", "realizations")
        ),
        inputs.MORE_RASTERS,
        inputs.STORED_MODEL,
        *inputs.samples(optional=True),
        MAP,
    ],
    gives=[TABLE, REPORT, LARGEST_ERROR, HONORED, outputs.VERDICT],
    positional=("realizations", "model", "study"),
)
def check_realizations(run: Run) -> None:
    """Shows whether realizations agree with their map, their data and their model.

    Give the sample points too. The report then opens with a verdict in words, and sets the mean
    of the ensemble beside the map of probabilities, and its proportions and bed thicknesses
    beside the data's. It says how many data are honored, and whether they stand out as islands.

    It also plots the realizations' transiograms as an envelope over the model, and lists the
    contacts that the model forbids.
    """
    check, name = summary.check_realizations(run.site, run[MAP]), run.site.name
    run.tell(check)
    run.save_table(TABLE, envelope_table(check))
    run.save_figure(outputs.VERDICT, verdict(check))
    run.save_figure(LARGEST_ERROR, check.largest_error)
    run.save_figure(HONORED, check.honored if check.data_cells else None)
    run.save_report(lambda: ensemble_report(check, name))
