"""A finished map against independent points."""

from __future__ import annotations

from ..core.workflows import map_accuracy
from ..formats.finished_map import read_finished_map
from ..reports.map_accuracy import accuracy_report, accuracy_summary, accuracy_table
from .declaration import inputs, kinds, outputs
from .declaration.algorithm import Group, algorithm
from .declaration.run import Run

REFERENCE = inputs.AREAS.but(
    label="Reference points",
    help="Points where the true class is known, and that the map has not seen. They should be "
    "drawn at random, as 'Where to sample next' can. Polygons are taken too, and each counts as "
    "one draw.",
)
STRATA = kinds.Raster(
    "STRATA",
    "Strata of the sample",
    "A raster of the strata within which the points were drawn at random. If empty, the map's own "
    "classes, which also suits points that were drawn over the whole map.",
    advanced=True,
)
TABLE = kinds.VectorOutput(
    "OUTPUT",
    "Areas and accuracies",
    "A row a class, with 'code', 'class', 'area' (in square units of the CRS; a volume in 3D), "
    "'users_accuracy' and 'producers_accuracy', the 95% interval of each in fields that end in "
    "'_low' and '_high', and 'mapped_area'.",
    optional=False,
    argument="classes",
)
ACCURACY = outputs.ACCURACY.but(help="The share of the ground where the map is right.")
LOG_LOSS = outputs.LOG_LOSS.but(help="Lower is better. Empty for a map without probabilities.")
REPORT = outputs.report("The accuracy statement, with the confusion matrix.")


@algorithm(
    "Validate a map",
    Group.RESULTS,
    keywords="accuracy assessment, confusion matrix, error matrix, area estimation, Olofsson, "
    "ground truth, land cover",
    takes=[
        inputs.FINISHED_MAP,
        REFERENCE,
        *(one for one in inputs.samples(weights=False)[1:] if one is not inputs.USE_Z),
        STRATA,
    ],
    gives=[TABLE, REPORT, ACCURACY, LOG_LOSS, outputs.VERDICT],
    positional=("raster", "study"),
)
def validate_map(run: Run) -> None:
    """States the accuracy of any map of classes, and the true area of each, from reference points.

    It gives the confusion matrix, the overall, user's and producer's accuracies, and the areas,
    each with its 95% interval. These are the stratified estimators of Olofsson et al. (2014). For
    probabilities it also gives the log loss and the calibration.

    A map that Transio made knows its own samples, and they are left out. Each stratum needs two
    points, and had better have 20 or more.
    """
    reading = run.feedback.part(0, map_accuracy.READING)
    source = read_finished_map(run[inputs.FINISHED_MAP], reading)
    found, unit = map_accuracy.validate_map(run.site, source, run[STRATA]), run.site.unit
    run.tell(accuracy_summary(found))
    run.summary = "\n".join([*found.doubts, run.summary])
    run.save_table(TABLE, accuracy_table(found))
    run.save_figure(ACCURACY, float(found.overall.value))
    run.save_figure(LOG_LOSS, found.scores.log_loss if found.scores else None)
    run.save_figure(outputs.VERDICT, run.summary)
    run.save_report(lambda: accuracy_report(found, unit))
