"""A model from data."""

from __future__ import annotations

from functools import partial

from ..core.fitting.geology.class_table import CLASS_COLUMNS
from ..core.fitting.options import FIT_SHAPES, FORMS, METHODS, FitOptions
from ..core.workflows.modeling import fitted_model
from ..reports.model import model_report
from .declaration import inputs, kinds, options, outputs
from .declaration.algorithm import Group, Returns, algorithm
from .declaration.run import Run

FORM = kinds.Choice(
    "FORM",
    "Form",
    "A Markov chain has exponential lengths, and can have cycles. Per-class structures also suit "
    "lengths that vary less. A table uses the data's transition probabilities as they are, which "
    "takes a raster or very many points. A coregionalization is always positive definite, but has "
    "no cycles.",
    optional=False,
    options=dict(
        zip(
            FORMS,
            ["Automatic", "Markov chain", "Per-class structures", "Table", "Coregionalization"],
        )
    ),
)
METHOD = kinds.Choice(
    "METHOD",
    "Method",
    "The matrix logarithm uses one lag. Length statistics need boreholes or a raster, and fit no "
    "curve (Ritzi 2000).",
    optional=False,
    options=dict(
        zip(METHODS, ["Likelihood", "Least squares", "Matrix logarithm", "Length statistics"])
    ),
)
CLASSES = kinds.Matrix(
    "CLASSES",
    "Proportions and mean lengths to hold fixed",
    "A row for each class of which you know something: its name or code, its proportion, and its "
    "major, minor and vertical mean length. 0 leaves a value to the fit.",
    columns=CLASS_COLUMNS,
)
AZIMUTH = options.AZIMUTH.but(label="Azimuth to hold fixed", optional=True, default=None)
RATIO = kinds.Number(
    "RATIO",
    "3D: length over thickness",
    "Of beds, where boreholes are too far apart to show it. If empty, 100.",
    advanced=True,
    minimum=0,
)
SHAPE = kinds.Choice(
    "SHAPE",
    "Shape of per-class structures",
    "Linear is permissible along one line only, not for maps.",
    optional=False,
    advanced=True,
    options=options.titled(FIT_SHAPES),
)
NUGGET = kinds.Flag(
    "FIT_NUGGET",
    "Allow a nugget",
    "For noisy classes. It leaves mean lengths undefined, and simulates as speckle.",
    optional=False,
    advanced=True,
    argument="nugget",
)
LAG = kinds.Length("LAG", "Lag of the matrix logarithm", "If empty, a short one.", advanced=True)
REPORT = outputs.report("The model over the data, with its lengths and contacts.")


@algorithm(
    "Fit model",
    Group.MODEL,
    keywords="markov chain, mcmod, transiogram, training image, ritzi, variogram",
    takes=[
        *inputs.samples(optional=True),
        inputs.INPUT_RASTER.but(help="A training image, in place of points."),
        inputs.BAND,
        FORM,
        METHOD,
        CLASSES,
        AZIMUTH,
        options.DIP,
        RATIO,
        SHAPE,
        NUGGET,
        LAG,
        *inputs.PARTS,
        inputs.GROUND,
        inputs.TARGET_CRS,
    ],
    gives=[outputs.NEW_MODEL, REPORT],
    returns=Returns.MODEL,
)
def fit_model(run: Run) -> None:
    """Fits a model of transition probabilities to points, boreholes or a raster.

    The automatic form is the Markov chain that the other algorithms fit when they are given no
    model. Run this to see it over the data, to choose another form, or to hold what you know
    fixed. For boreholes, give the points from 'Boreholes to points'.

    The result is a text file that you can edit, and give to any estimator or simulation. With
    zones or units it holds a model for each; give the same zones or units along with it.
    """
    method = run[FORM], run[METHOD], run[SHAPE], run[NUGGET], run[LAG]
    chosen = FitOptions(
        *method, azimuth=run[AZIMUTH], dip=run[options.DIP], ratio=run[RATIO] or None
    )
    fitted, title = fitted_model(run.site, chosen, run[CLASSES]), f"Model of {run.site.name}"
    run.save_model(outputs.NEW_MODEL, fitted.model)
    samples = partial(fitted.transiograms, feedback=run.feedback.unmetered())
    run.save_report(lambda: model_report(fitted.model, title, samples))
