"""Cross-validation."""

from __future__ import annotations

from functools import partial

from ..core.validation.class_validation import CHOICES, ESTIMATORS, ClassValidation
from ..core.workflows import validation
from ..reports.class_validation import class_validation_report
from ..reports.columns import score_table
from ..reports.value_validation import value_validation_report
from .declaration import inputs, kinds, options, outputs
from .declaration.algorithm import Group, algorithm
from .declaration.run import Run

SCHEME = kinds.Choice(
    "SCHEME",
    "Leave out",
    "Automatic leaves out whole boreholes or groups where there are any, and else single points. "
    "Blocks test how well the map reaches into unsampled ground.",
    optional=False,
    options=dict(
        zip(validation.SCHEMES, ["Automatic", "Each point", "Each borehole or group", "Each block"])
    ),
)
BLOCK_SIZE = kinds.Length("BLOCK_SIZE", "Block size", "If empty, about 25 blocks.", advanced=True)
REFIT = kinds.Flag(
    "REFIT",
    "Refit the model for each fold",
    "Slower, but no sample is scored with a model that has seen it.",
    optional=False,
    default=True,
)
KIND = kinds.Choice(
    "KIND",
    "The field holds",
    "Automatic takes many different numbers, or fractions, for a continuous value.",
    optional=False,
    advanced=True,
    options=dict(zip(validation.KINDS, ["Automatic", "Classes", "A continuous value"])),
)
SCORED = kinds.Choices(
    "ESTIMATORS",
    "Estimators of classes",
    "The errors and the headline scores are those of the first. The automatic map is that of "
    "'Map classes', and alone uses covariates and soundings.",
    optional=False,
    default=ESTIMATORS,
    advanced=True,
    options={name: name for name in CHOICES},
)
ERRORS = kinds.VectorOutput(
    "OUTPUT",
    "Errors",
    "Each sample with its estimate.",
    optional=False,
    argument="errors",
    geometry=kinds.Geometry.POINTS,
)
SCORES = kinds.VectorOutput("OUTPUT_TABLE", "Scores", "A row a method.", argument="scores")
FIGURES = [
    kinds.Figure("ACCURACY", "Accuracy", "How often the most likely class is right."),
    kinds.Figure("BRIER", "Brier score", "Of classes; lower is better."),
    kinds.Figure("LOG_LOSS", "Log loss", "Of classes; lower is better."),
    kinds.Figure("RMSE", "Root mean square error", "Of a value."),
    kinds.Figure("COVERAGE80", "Share within the 80% interval", "Of a value."),
]


@algorithm(
    "Cross-validate",
    Group.ESTIMATE,
    keywords="validation, accuracy, leave-one-out, confusion matrix, reliability",
    takes=[
        inputs.samples("class or value")[0].but(areas=True),
        *inputs.samples("class or value")[1:],
        inputs.MODEL,
        SCHEME,
        BLOCK_SIZE,
        REFIT,
        KIND,
        SCORED,
        options.THRESHOLDS.but(advanced=True),
        *(one.but(advanced=True) for one in inputs.EVIDENCE),
        inputs.PRIOR,
        *inputs.PARTS,
        *inputs.GEOLOGY,
        inputs.GROUND,
        *inputs.DIRECTIONS,
        *options.SEARCH,
        inputs.TARGET_CRS,
    ],
    gives=[ERRORS, SCORES, outputs.report("Scores, reliability and confusion matrices."), *FIGURES],
    positional=("study", "model"),
)
def cross_validate(run: Run) -> None:
    """Scores the estimators on samples that they do not see, side by side.

    Each sample is estimated without itself, its borehole or its block of the map. For classes,
    the scores are accuracy, Brier score and log loss, beside those of the nearest neighbor and
    of the bare proportions. For a continuous value they are the errors of the mean and the
    coverage of intervals.

    Without a model file, the model is refitted five times, each time without the samples that
    it is scored on. The log and the report say whether it was.
    """
    site, folds = run.site, (run[SCHEME], run[BLOCK_SIZE], run[REFIT])
    methods = options.search(run), run[SCORED], run[options.THRESHOLDS]
    result = validation.cross_validate(site, run[KIND], *folds, *methods)
    run.tell(result)
    run.save_table(SCORES, score_table(result.scores))
    run.save_points(ERRORS, *validation.error_rows(site, result))
    for figure in FIGURES:
        if figure.key in (scores := result.scores[result.main]):
            run.save_figure(figure, scores[figure.key])
    if isinstance(result, ClassValidation):
        run.save_report(partial(class_validation_report, result, site.name, site.unit))
    else:
        run.save_report(partial(value_validation_report, result, site.name, site.unit))
