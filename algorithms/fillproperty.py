"""A continuous property within the classes of realizations."""

from __future__ import annotations

from ..core.fitting.values.property_table import PROPERTY_COLUMNS
from ..core.workflows import properties
from ..formats.results import write_property
from .declaration import inputs, kinds, options, outputs
from .declaration.algorithm import Group, Returns, algorithm
from .declaration.run import Run

CLASSES = inputs.result(
    "Realizations of classes",
    "The result of a simulation, or any raster of classes with a band a realization.",
    "realizations",
)
PROPERTIES = kinds.Matrix(
    "PROPERTIES",
    "Properties",
    "A row a class: its name or code, the mean, the standard deviation, and the major, minor and "
    "vertical practical range in map units. A deviation of 0 gives a constant. A minor range of 0 "
    "is the major one; the vertical range is for 3D.",
    optional=False,
    columns=PROPERTY_COLUMNS,
)
LOGARITHMIC = kinds.Flag(
    "LOGARITHMIC",
    "Logarithmic",
    "The property is lognormal, as conductivity is. The mean is then the geometric mean, and the "
    "deviation that of log10. Measured values and the result are not logarithms.",
    optional=False,
)
MEASURED: inputs.Parameters = [
    inputs.INPUT.but(
        label="Measured values",
        help="Points where the property is known. For 3D realizations they need a Z.",
    ),
    inputs.FIELD.but(label="Value field", help="The field that holds them."),
    inputs.Z_FIELD.but(help="For 3D realizations. If empty, the Z of the geometry."),
    inputs.IGNORE,
    *inputs.AS_TABLE,
]
SHAPE = kinds.Choice(
    "MODEL_TYPE",
    "Shape of the variograms",
    "Exponential is the roughest from cell to cell, and Gaussian the smoothest.",
    optional=False,
    default="exponential",
    advanced=True,
    argument="shape",
    options=options.titled(properties.SHAPES),
)
_STORED = "If empty, that of the model stored with the realizations, or else 0."
AZIMUTH, DIP = (
    one.but(help=f"{one.help} {_STORED}", optional=True, default=None, advanced=True)
    for one in (options.AZIMUTH, options.DIP)
)


@algorithm(
    "Fill classes with a property",
    Group.SIMULATE,
    keywords="conductivity, permeability, porosity, petrophysics, gaussian, modflow",
    takes=[
        CLASSES,
        PROPERTIES,
        LOGARITHMIC,
        *MEASURED,
        SHAPE,
        AZIMUTH,
        DIP,
        options.SEED,
        inputs.THREADS,
    ],
    gives=[outputs.REALIZATIONS],
    positional=("realizations", "properties", "study"),
    returns=Returns.MAPS,
)
def fill_property(run: Run) -> None:
    """Fills each class of each realization with a property, such as conductivity or porosity.

    Within a class the property is a Gaussian field with that class's own mean, deviation and
    ranges. Measured values are honored, and inform the cells of the same class around them.

    The result has a realization of the property for each one of the classes. 'Summarize
    realizations' and 'Upscale' read it.
    """
    fields = run[LOGARITHMIC], run[SHAPE], run[AZIMUTH], run[DIP], run[options.SEED]
    job = properties.fill_property(run.site, properties.PropertyOptions(run[PROPERTIES], *fields))
    write_property(run.open_raster, run[CLASSES], job, run[inputs.THREADS], run.feedback)
