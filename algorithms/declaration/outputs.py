"""The outputs that several algorithms give."""

from __future__ import annotations

from . import inputs, kinds

PROBABILITIES = kinds.RasterOutput(
    "OUTPUT",
    "Class probabilities",
    "A band for each class, named after it. In 3D each class has a run of bands, from the top "
    "layer down.",
    optional=False,
)
LIKELIEST = kinds.RasterOutput(
    "OUTPUT_CLASS",
    "Most likely class",
    "The class with the highest probability. This map is smoother than reality, and understates "
    "rare classes.",
    by_default=True,
)
ENTROPY = kinds.RasterOutput(
    "OUTPUT_ENTROPY",
    "Entropy",
    "How uncertain the class is: 0 where it is certain, and highest where all classes are equally "
    "likely.",
    advanced=True,
)
REALIZATIONS = kinds.RasterOutput(
    "OUTPUT",
    "Realizations",
    "A band for each realization. In 3D each has a run of bands, from the top layer down.",
    optional=False,
)
NEW_MODEL = kinds.ModelOutput("OUTPUT", "Model", "The model file.", optional=False)
MODEL = kinds.ModelOutput(
    "OUTPUT_MODEL",
    "Model used",
    "The model as a file that can be read, edited and given to other algorithms.",
    advanced=True,
)
PREDICTIONS = kinds.VectorOutput(
    "OUTPUT_POINTS",
    "Predictions at places",
    "The places to predict at, in their order, with each class's probability in a field named "
    "after it, such as 'p_sand', and again after its code; and with 'predicted' and 'entropy'.",
    advanced=True,
    implied_by=inputs.TARGETS,
    geometry=kinds.Geometry.POINTS,
)
PARTS = [
    kinds.RasterOutput(
        "OUTPUT_PARTS",
        "Zones and units",
        "With zones or units: the one that each cell lies in.",
        advanced=True,
    ),
    kinds.RasterOutput(
        "OUTPUT_SURFACES",
        "3D: bases of units",
        "With units: a band for each, with the elevation of its base, or the median of that. "
        "The lowest unit ends at the "
        "bottom of the grid.",
        advanced=True,
    ),
    kinds.RasterOutput(
        "OUTPUT_UNITS",
        "3D: units",
        "With units from the logs: the probability of each in a map, or the units of each "
        "realization in a simulation. 'Vertical section' draws their contacts from it.",
        advanced=True,
        on_request=True,
    ),
]
_ENDS = "of the top and the base of each unit or class where it is present, a band a quantile."
HORIZONS = [
    kinds.RasterOutput(name, f"3D: {label}", help, advanced=True, on_request=True)
    for name, label, help in (
        ("OUTPUT_DEPTHS", "depths of tops and bases", f"The depth below the ground {_ENDS}"),
        ("OUTPUT_ELEVATIONS", "elevations of tops and bases", f"The elevation {_ENDS}"),
        (
            "OUTPUT_ISOPACHS",
            "thicknesses with bounds",
            "The vertical thickness of each unit or class, a band a quantile; 0 where absent.",
        ),
        ("OUTPUT_PRESENCE", "chance of presence", "That each unit or class lies under a place."),
    )
]
VERDICT = kinds.Figure("VERDICT", "Verdict", "What the run found, in words.", is_text=True)
_HELD_OUT = "Of the automatic map, on samples that were held out of it. Empty if there are too few."
ACCURACY = kinds.Figure(
    "ACCURACY",
    "Share of right classes",
    "How often the most likely class is right, over the whole automatic map. Empty if there are "
    "too few samples to tell.",
)
LOG_LOSS = kinds.Figure("LOG_LOSS", "Log loss", f"Lower is better. {_HELD_OUT}")
SKILL = kinds.Figure(
    "SKILL",
    "Gain over guessing",
    f"The share of the log loss of guessing that is saved, up to 1. {_HELD_OUT}",
)
SUPPORT = kinds.RasterOutput(
    "OUTPUT_SUPPORT",
    "Outside the samples' support",
    "How far each cell is from what the samples cover, in place and in covariates: 0 where "
    "held-out samples tested places like it, and toward 1 where nothing did.",
    advanced=True,
    on_request=True,
)
HEADLINES = [ACCURACY, LOG_LOSS, SKILL, VERDICT]

CLASS_MAP: list[kinds.Output] = [PROBABILITIES, LIKELIEST, ENTROPY, MODEL, PREDICTIONS, *PARTS]
CLASS_ENSEMBLE: list[kinds.Output] = [REALIZATIONS, MODEL, *PARTS]


def report(help: str) -> kinds.Page:
    """For `Run.save_report`."""
    return kinds.Page("OUTPUT_HTML", "Report", help, by_default=True)
