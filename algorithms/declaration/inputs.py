"""The inputs that describe a site. Each is declared once, for every algorithm that takes it."""

from __future__ import annotations

from typing import Any

from ...core.data.labels import LetterCase
from ...core.preparation.footprints import Distorted
from ...core.preparation.soundings import RANGE_COLUMNS
from ...core.preparation.space import LAYERINGS
from . import kinds

Parameters = list[kinds.Parameter[Any]]

# The samples.

INPUT = kinds.Points(
    "INPUT",
    "Sample points",
    "Points where the class is known, or a table of them with x and y. Repeats are merged, rows "
    "without a class are left out, and the log counts both. Data in degrees are projected to "
    "meters.",
    site="points",
    decides=3,
)
AREAS = INPUT.but(
    label="Sample points or polygons",
    help=f"{INPUT.help} Training polygons are taken too: their cells are the samples.",
    optional=False,
    areas=True,
)
FIELD = kinds.Field(
    "FIELD",
    "Class field",
    "The field that holds the class. A class is text or a whole number.",
    site="field",
)
USE_Z = kinds.Flag(
    "USE_Z",
    "Work in 3D, with the points' Z",
    "Use the Z of the geometry as elevation, positive upward and in the unit of their CRS. "
    "Points along boreholes are worked in 3D in any case.",
    optional=False,
    advanced=True,
    site="use_z",
)
Z_FIELD = kinds.Field(
    "Z_FIELD",
    "Elevation field",
    "Work in 3D, with elevations from this field: positive upward, so depths must be negative.",
    advanced=True,
    site="z_field",
)
HOLE_FIELD = kinds.Field(
    "HOLE_FIELD",
    "Borehole field",
    "The field that tells which samples are from one borehole or group. If empty, 3D samples are "
    "grouped by a field named 'hole', or else by their place on the map.",
    advanced=True,
    site="hole_field",
)
WEIGHT_FIELD = kinds.Field(
    "WEIGHT_FIELD",
    "Weight field",
    "Declustering weights, which keep densely sampled areas from dominating the proportions and "
    "the model. 'Decluster' computes them. The area that each sample stands for serves too.",
    advanced=True,
    site="weight_field",
)
IGNORE = kinds.Texts(
    "IGNORE",
    "Entries that mean unknown",
    "Entries that stand for no information, such as: -999, no sample.",
    advanced=True,
    site="ignore",
)
LETTER_CASE = kinds.Choice(
    "LETTER_CASE",
    "Letter case of the classes",
    "Automatic: short codes such as Sl and SL are different classes, and words such as Clay and "
    "CLAY are one.",
    advanced=True,
    site="letter_case",
    options={case.value: case.value.capitalize() for case in LetterCase},
)
X_FIELD = kinds.Field(
    "X_FIELD",
    "Table: x field",
    "For a table without a geometry. If empty, a field with a usual name, such as x or easting.",
    advanced=True,
    site="x_field",
)
Y_FIELD = kinds.Field(
    "Y_FIELD",
    "Table: y field",
    "For a table without a geometry. If empty, a field with a usual name, such as y or northing.",
    advanced=True,
    site="y_field",
)
INPUT_CRS = kinds.Crs(
    "INPUT_CRS",
    "Table: CRS of x and y",
    "The CRS of points that state none. If empty, they are taken to be in that of the work.",
    advanced=True,
    site="crs",
)
ENCODING = kinds.Text(
    "ENCODING",
    "Character encoding",
    "Of a text file that is not Unicode, such as cp1252 (Western Europe), cp1250 (Central Europe) "
    "or cp1251 (Cyrillic).",
    advanced=True,
    site="encoding",
)
# How a door reads any `Points` that come as a table.
AS_TABLE: Parameters = [X_FIELD, Y_FIELD, INPUT_CRS, ENCODING]


def samples(of: str = "class", *, optional: bool = False, weights: bool = True) -> Parameters:
    """The points, and how to read them. They are `of` a "class", a "value" or "class or value"."""
    field_help = FIELD.help if of == "class" else f"The field that holds the {of}."
    return [
        INPUT.but(help=INPUT.help.replace("class", of), optional=optional),
        FIELD.but(label=f"{of.capitalize()} field", help=field_help, optional=optional),
        USE_Z,
        Z_FIELD,
        HOLE_FIELD,
        *[WEIGHT_FIELD] * weights,
        IGNORE,
        *[LETTER_CASE] * (of != "value"),
        *AS_TABLE,
    ]


# Rasters of classes, and models.

INPUT_RASTER = kinds.Raster(
    "INPUT_RASTER", "Class raster", "In place of points.", site="raster", decides=2
)
BAND = kinds.Band(
    "BAND",
    "Band of the class raster",
    "The band that holds the classes. In a 3D result, the number of the realization within the "
    "file.",
    advanced=True,
    site="band",
)
KNOWN_CELLS: Parameters = [
    INPUT_RASTER.but(
        label="Class raster with gaps",
        help="A raster of classes whose gaps are to be filled. Its cells are kept, and without a "
        "model file, the model is fitted to it.",
        advanced=True,
    ),
    BAND,
]
MORE_RASTERS = kinds.Rasters(
    "MORE_RASTERS",
    "More realizations",
    "Other parts of the same ensemble, such as those made on other machines.",
    advanced=True,
    site="more_rasters",
)


def result(label: str, help: str, argument: str = "raster") -> kinds.Raster:
    """The raster that an algorithm works on."""
    return INPUT_RASTER.but(label=label, help=help, optional=False, argument=argument)


def as_it_is(raster: kinds.Raster) -> kinds.Raster:
    """For work that reports no amounts, and so keeps the raster's cells in any projected CRS."""
    return raster.but(if_distorted=Distorted.KEEP)


FINISHED_MAP = result(
    "Map",
    "Class probabilities, with a band for each class, or one band of classes. Any program may "
    "have made it.",
)


def ensemble(help: str) -> Parameters:
    """Realizations, which may be spread over several rasters."""
    return [result("Realizations", help, "realizations"), MORE_RASTERS]


MODEL = kinds.ModelFile(
    "MODEL",
    "Model file",
    "A model from 'Fit model', 'Model from geology' or an earlier run, or a T-PROGS .par file. It "
    "is used as given. If empty, a model is fitted to the data.",
    site="model",
)
VALUE_MODEL = MODEL.but(
    help="A model from an earlier run on this value, or from the bigaussian check. If empty, "
    "variograms are fitted to the data."
)
STORED_MODEL = MODEL.but(
    help="If empty: the model that is stored in a Transio result, or else one fitted to the points."
)

# The grid.

TARGET_CRS = kinds.Crs(
    "TARGET_CRS",
    "CRS to work in",
    "The projected CRS in which distances are measured and results are written. If empty: that of "
    "the template, or else of the data; for data in degrees or in a CRS that distorts, such as "
    "Web Mercator, their UTM zone.",
    advanced=True,
    site="target_crs",
)
TOP = kinds.Raster(
    "TOP",
    "3D: top surface",
    "Elevations, such as a terrain model, above which cells get no result.",
    advanced=True,
    site="top",
    holds_elevations=True,
    lends=5,
)
GROUND = TOP.but(help="Elevations of the ground, such as a terrain model.")  # for work with no grid
BOTTOM = kinds.Raster(
    "BOTTOM",
    "3D: bottom surface",
    "Elevations, such as those of the bedrock, below which cells get no result.",
    advanced=True,
    site="bottom",
    holds_elevations=True,
    lends=6,
)
LAYERING = kinds.Choice(
    "LAYERING",
    "3D: beds follow",
    "Whether beds lie level, parallel to a surface, or spread evenly between the two. The result "
    "has level layers in any case.",
    optional=False,
    advanced=True,
    site="layering",
    options=dict(
        zip(LAYERINGS, ("Nothing: they are level", "The top", "The bottom", "Both surfaces"))
    ),
)
GRID: Parameters = [
    kinds.Extent(
        "EXTENT",
        "Extent",
        "The area to map. If empty: that of the mask, or of the data with a small margin. Data "
        "outside it still inform the cells near them.",
        site="extent",
        decides=5,
    ),
    kinds.Length(
        "CELL_SIZE",
        "Cell size",
        "If empty or 0, a round size that gives up to 500 cells along the longer side (100 in 3D).",
        site="cell_size",
    ),
    kinds.Raster(
        "TEMPLATE",
        "Template raster",
        "The result copies this raster's CRS, extent, cells and nodata area, in place of an extent "
        "and a cell size.",
        advanced=True,
        site="template",
        if_distorted=Distorted.REFUSE,
        decides=1,
    ),
    kinds.Area(
        "MASK",
        "Mask polygons",
        "Only cells whose center lies in these polygons get a result.",
        site="mask",
        decides=4,
    ),
    TARGET_CRS,
    kinds.Number(
        "Z_MIN",
        "3D: lowest elevation",
        "If empty, that of the bottom surface or of the lowest sample.",
        advanced=True,
        site="z_min",
        in_map_units=True,
    ),
    kinds.Number(
        "Z_MAX",
        "3D: highest elevation",
        "If empty, that of the top surface or of the highest sample.",
        advanced=True,
        site="z_max",
        in_map_units=True,
    ),
    kinds.Length(
        "CELL_HEIGHT",
        "3D: cell height",
        "The thickness of a layer. If empty or 0, the spacing of the samples in their holes, or "
        "more if that would give over 200 layers.",
        advanced=True,
        site="cell_height",
    ),
    TOP,
    BOTTOM,
    LAYERING,
]
TARGETS = kinds.Points(
    "TARGETS",
    "Places to predict at",
    "Points to get the probabilities of, such as planned boreholes. They are read as the sample "
    "points are, and predicted where they lie, whatever the grid.",
    advanced=True,
    site="targets",
)
THREADS = kinds.Integer(
    "THREADS",
    "Threads",
    "How many processor cores to use; 0 for all. Results do not depend on it.",
    optional=False,
    default=0,
    advanced=True,
    maximum=1024,
)

# What else tells of the classes.

PRIOR = kinds.Raster(
    "PRIOR",
    "Local proportions",
    "A raster of the share expected for each class at each place, such as a classifier's output "
    "or a trend. It has a band a class, named after the classes or in the order of their codes. "
    "Far from the data, results tend to it.",
    advanced=True,
    site="prior",
    lends=1,
)
MAP_UNIT_FIELD = kinds.Field(
    "MAP_UNIT_FIELD",
    "Field of the existing map's units",
    "The field that names each polygon's unit.",
    advanced=True,
    site="map_unit_field",
    parent="MAP_UNITS",
)
EVIDENCE: Parameters = [
    kinds.Rasters(
        "COVARIATES",
        "Covariates",
        "Rasters of measured values that may tell the classes apart, such as elevation or a "
        "satellite image. Every band is used, in any CRS and resolution; those that do not help "
        "are set aside. Where none has a value, nothing is mapped, unless a mask or a template "
        "asks for it.",
        site="covariates",
        lends=2,
    ),
    kinds.Rasters(
        "CATEGORIES",
        "Covariates that hold categories",
        "Rasters of codes with no order, such as a geological map or land cover.",
        advanced=True,
        site="categories",
        lends=3,
    ),
    kinds.Shapes(
        "MAP_UNITS",
        "Existing map",
        "Polygons, such as an older soil map or a geological map. Its units need not be the "
        "classes: what they tell of these is learned, as from a covariate.",
        advanced=True,
        site="map_units",
        named_by=MAP_UNIT_FIELD,
    ),
    MAP_UNIT_FIELD,
    kinds.Points(
        "SOFT",
        "Soundings",
        "Points with indirect values, such as a cone's index or a resistivity. They are read as "
        "the sample points are, and calibrated on the samples near them.",
        advanced=True,
        site="soft",
    ),
    kinds.Fields(
        "SOFT_FIELDS",
        "Fields of the soundings",
        "The fields that hold the indirect values. They are calibrated together.",
        advanced=True,
        site="soft_fields",
        parent="SOFT",
    ),
    kinds.Matrix(
        "SOFT_CLASSES",
        "Classes of the soundings' values",
        "For soundings with no samples near them: a row for each range of their one field, with "
        "its class. An empty end is open. If there are no rows, the classes are learned from the "
        "samples.",
        advanced=True,
        site="soft_classes",
        columns=RANGE_COLUMNS,
    ),
]

# How the samples were drawn.

DESIGN: Parameters = [
    kinds.Raster(
        "STRATA",
        "Strata of the sampling",
        "A raster of codes, such as an older map, within each of which the samples were drawn at "
        "random. Each stratum then counts by its area, however many samples it has. For 2D maps.",
        advanced=True,
        site="strata",
        lends=7,
    ),
    kinds.Field(
        "RANDOM_FIELD",
        "Field that marks a random subset",
        "It holds 1 for the samples that were placed at random, and 0 or nothing for those that "
        "were chosen, as along roads. All inform the map, and the random ones set the shares of "
        "the classes. For 2D maps.",
        advanced=True,
        site="random_field",
    ),
]

# The parts of the ground, and the directions of its bodies.

ZONE_FIELD = kinds.Field(
    "ZONE_FIELD",
    "Zone field",
    "The field that names the zones. Polygons of one name are one zone.",
    advanced=True,
    site="zone_field",
    parent="ZONES",
)
ZONES = kinds.Shapes(
    "ZONES",
    "Zones",
    "Polygons that divide the map into parts, each with proportions and a model of its own. "
    "Neighbors do not cross a border.",
    advanced=True,
    site="zones",
    named_by=ZONE_FIELD,
)
SURFACES = kinds.Rasters(
    "SURFACES",
    "3D: bases of units",
    "Rasters of the elevation of each unit's base, in any order; every band is used. Each unit "
    "has proportions and a model of its own, and layers can follow its top or base.",
    advanced=True,
    site="surfaces",
    holds_elevations=True,
    lends=4,
)
PARTS: Parameters = [
    ZONES,
    ZONE_FIELD,
    SURFACES,
    kinds.Field(
        "UNIT_FIELD",
        "3D: unit field",
        "The field that names each point's unit, such as its formation. The surfaces between the "
        "units come from the logs, and each realization draws its own.",
        advanced=True,
        site="unit_field",
    ),
]
OUTCROP_FIELD = kinds.Field(
    "OUTCROP_FIELD",
    "3D: outcrop field",
    "The field that names the unit or class at the ground, as the logs do.",
    advanced=True,
    site="outcrop_field",
    parent="OUTCROPS",
)
PICK_FIELD = kinds.Field(
    "PICK_FIELD",
    "3D: pick field",
    "The field that names the unit or class whose base was picked.",
    advanced=True,
    site="pick_field",
    parent="PICKS",
)
# What shapes the surfaces between units. The named methods take it with a unit field.
GEOLOGY: Parameters = [
    kinds.Texts(
        "ORDER",
        "3D: order from the top down",
        "Units or classes, separated by commas. Classes that are left out make one more unit. If "
        "empty, the order is what the logs show; 'none' keeps the ground unordered.",
        advanced=True,
        site="order",
    ),
    kinds.Shapes(
        "OUTCROPS",
        "3D: outcrops",
        "Polygons or points where a unit lies at the ground, as on a geological map.",
        advanced=True,
        site="outcrops",
        geometry=kinds.Geometry.ANY,
        named_by=OUTCROP_FIELD,
    ),
    OUTCROP_FIELD,
    kinds.Shapes(
        "PICKS",
        "3D: picked bases",
        "Points or lines whose Z is the elevation of a unit's base, from an interpreted section or "
        "a seismic line.",
        advanced=True,
        site="picks",
        geometry=kinds.Geometry.ANY,
        named_by=PICK_FIELD,
    ),
    PICK_FIELD,
    kinds.Shapes(
        "FAULTS",
        "3D: faults",
        "Lines, taken as vertical, across which the surfaces between units need not join. The "
        "throw comes from the holes on the two sides.",
        advanced=True,
        site="faults",
        geometry=kinds.Geometry.LINES,
    ),
]
DIRECTIONS: Parameters = [
    kinds.Raster(
        "AZIMUTH_RASTER",
        "Azimuth at each place",
        "The direction of the model's major axis, in degrees clockwise from north. Where the "
        "raster has no value, the model's own holds.",
        advanced=True,
        site="azimuth_raster",
    ),
    kinds.Raster(
        "DIP_RASTER",
        "3D: dip at each place",
        "The dip of the model's major axis, in degrees down toward the azimuth.",
        advanced=True,
        site="dip_raster",
    ),
    kinds.Shapes(
        "GUIDES",
        "Lines that bodies follow",
        "Lines, such as a river or the axis of a valley, along which the model's major axis runs. "
        "An alternative to a raster of azimuths.",
        advanced=True,
        site="guides",
        geometry=kinds.Geometry.LINES,
    ),
]

# All that a named method maps or simulates classes from.
CLASS_SITE: Parameters = [
    *samples(optional=True), MODEL, *GRID, *KNOWN_CELLS, PRIOR, *PARTS, *GEOLOGY, *DIRECTIONS
]  # fmt: skip
# All that the automatic map is made from.
AUTOMATIC_SITE: Parameters = [
    AREAS, *samples()[1:], *EVIDENCE, *DESIGN, *GRID, MODEL.but(advanced=True), *KNOWN_CELLS,
    PRIOR, *PARTS, *GEOLOGY, *DIRECTIONS
]  # fmt: skip
