"""A model from geology."""

from __future__ import annotations

from ..core.fitting.geology import concept
from ..core.fitting.geology.class_table import CLASS_COLUMNS, CONTACT_COLUMNS
from ..core.workflows.modeling import checked
from ..reports.model import model_report
from .declaration import kinds, options, outputs
from .declaration.algorithm import Group, Returns, algorithm
from .declaration.run import Run

CLASSES = kinds.Matrix(
    "CLASSES",
    "Classes",
    "A row a class: its name or code, its proportion, and its mean lengths along the major, minor "
    "and vertical axis. 0 stands for a value to derive; no minor lengths at all mean the major "
    "ones.",
    optional=False,
    columns=CLASS_COLUMNS,
)
DIP = options.DIP.but(advanced=False)
BACKGROUND = kinds.Text(
    "BACKGROUND", "Background class", "It fills the rest, so its lengths are derived.", default=None
)
CONTACTS = kinds.Matrix(
    "CONTACTS",
    "Contacts",
    "A row for each contact that is not left to chance: two classes, a preference and an axis. "
    "The preference is never, less, neutral, more, one-way, mostly one-way, or a factor. The axis "
    "is all, lateral, major, minor or vertical. One-way runs from the first class to the second: "
    "upward on the vertical axis.",
    columns=CONTACT_COLUMNS,
)
VARIATION = kinds.Number(
    "VARIATION",
    "Variation of the lengths",
    "Their deviation over their mean. If empty or from 0.85, a Markov chain; below that, "
    "spherical structures.",
    advanced=True,
    minimum=0,
)
UNIT = kinds.Choice(
    "UNIT",
    "Unit of the lengths",
    "A stated unit is converted to that of the grid.",
    optional=False,
    advanced=True,
    options={"": "Those of the data", "m": "Meters", "ft": "Feet", "km": "Kilometers"},
)


@algorithm(
    "Model from geology",
    Group.MODEL,
    keywords="concept, markov chain, mcmod, mean length, fining upward, t-progs",
    takes=[CLASSES, options.AZIMUTH, DIP, BACKGROUND, CONTACTS, VARIATION, UNIT],
    gives=[outputs.NEW_MODEL, outputs.report("The model's curves, lengths and contacts.")],
    positional=("classes",),
    returns=Returns.MODEL,
)
def concept_model(run: Run) -> None:
    """Builds a model from proportions, mean lengths and what lies next to what, with no data.

    Not every set of lengths is possible, as each contact of a class is also one of another.
    Leave a length at 0, or name a background class, and it follows from the others. If the
    lengths cannot all hold, the error names lengths that would.

    With vertical lengths the model is 3D.
    """
    geology = run[BACKGROUND], run[VARIATION], run[CONTACTS], run[UNIT]
    model = concept.concept_model(
        run[CLASSES], run[options.AZIMUTH], run[DIP], *geology, run.feedback
    )
    run.save_model(outputs.NEW_MODEL, checked(model, run.feedback))
    run.save_report(lambda: model_report(model, "Model from geology"))
