# `make reference` writes this file from the declarations in algorithms/.
# fmt: off
# ruff: noqa: E501
import os
from collections.abc import Sequence
from typing import Any

from ..core.feedback import Feedback
from ..core.models.model import Model
from .maps import Maps
from .results import ClassMaps, Report
from .study import Study

FilePath = str | os.PathLike[str]

__all__ = ['bayesian_fusion', 'bigaussian', 'boreholes', 'check_realizations', 'class_polygons',
    'concept_model', 'connectivity', 'continuous_sis', 'cross_validate', 'decluster', 'export',
    'facies_statistics', 'fill_property', 'fit_model', 'forecast_log', 'fusion_simulation',
    'group_classes', 'import_geoeas', 'import_table', 'indicator_cokriging', 'indicator_kriging',
    'map_classes', 'markov_chain_simulation', 'model_report', 'multiple_indicator_kriging',
    'next_samples', 'proportion_curves', 'quench', 'section', 'simulate_classes', 'sis',
    'summarize', 'transiogram', 'truncated_gaussian', 'upscale', 'validate_map', 'zones_and_units']

def bayesian_fusion(study: Study, model: Model | FilePath | None = None, *, targets: Any = None,
    calibrated: bool = True, neighbors: int = 16, radius: float | None = None, threads: int = 0,
    units: bool = False, output: FilePath | None = None, client: Any = None,
    feedback: Feedback | None = None) -> Maps:
    """Maps the probability of each class by multiplying the evidence of the neighbors."""

def bigaussian(study: Study | None = None, variogram: Any = None, *,
    thresholds: Sequence[float] = (), quantiles: Sequence[float] = (),
    model: Model | FilePath | None = None, feedback: Feedback | None = None) -> Report:
    """Tests whether a continuous value behaves like a Gaussian field."""

def boreholes(intervals: Any, hole_field: str = '', from_field: str = '', to_field: str = '',
    field: str = '', *, elevations: bool = False, lone_depth: str = 'automatic',
    depth_unit: str = 'automatic', x_field: str = '', y_field: str = '', collar_field: str = '',
    elevation_unit: str = 'automatic', ignore: Sequence[object] | str = (),
    letter_case: str = 'automatic', kind: str = 'automatic', target_crs: Any = None,
    crs: Any = None, step: float | None = None, carry_fields: Sequence[object] | str = (),
    keep_thin: bool = False, dem: Any = None, collars: Any = None, collars_hole_field: str = '',
    collars_x_field: str = '', collars_y_field: str = '', collars_z_field: str = '',
    survey: Any = None, survey_hole_field: str = '',
    survey_fields: Any = ('depth', 'azimuth', 'dip'), dips: str = 'automatic', encoding: str = '',
    feedback: Feedback | None = None) -> Any:
    """Turns borehole logs into 3D points, evenly spaced down each hole."""

def check_realizations(realizations: Any, model: Model | FilePath | None = None,
    study: Study | None = None, *, map: Any = None, feedback: Feedback | None = None) -> Report:
    """Shows whether realizations agree with their map, their data and their model."""

def class_polygons(raster: Any, *, min_area: float = 0.0, feedback: Feedback | None = None) -> Any:
    """Turns a 2D map into polygons of the most likely class, with no gaps or overlaps."""

def concept_model(classes: Any, *, azimuth: float = 0.0, dip: float = 0.0,
    background: str | None = None, contacts: Any = (), variation: float | None = None,
    unit: str = '', feedback: Feedback | None = None) -> Model:
    """Builds a model from proportions, mean lengths and what lies next to what, with no data."""

def connectivity(realizations: Any, classes: Sequence[object] | str, sources: Any = None, *,
    depth: float | None = None, corners: bool = False, encoding: str = '', bodies: bool = False,
    output: FilePath | None = None, feedback: Feedback | None = None) -> Report:
    """Maps the chance that each cell is joined to a well or a river through permeable ground."""

def continuous_sis(study: Study, model: Model | FilePath | None = None, *,
    thresholds: Sequence[float] = (), method: str = 'per_threshold', variogram: Any = None,
    interpolation: str = 'data', tails: Any = (None, None), realizations: int = 1, seed: int = 1,
    first: int = 1, checkpoints: FilePath | None = None, threads: int = 0, ordinary: bool = False,
    neighbors: int = 12, radius: float | None = None, quench: int = 0,
    output: FilePath | None = None, client: Any = None, feedback: Feedback | None = None) -> Maps:
    """Draws equally likely maps of a continuous value that honor the data."""

def cross_validate(study: Study, model: Model | FilePath | None = None, *,
    scheme: str = 'automatic', block_size: float | None = None, refit: bool = True,
    kind: str = 'automatic',
    estimators: Sequence[str] = ('Automatic map', 'Simple cokriging', 'Ordinary cokriging', 'Simple kriging', 'Ordinary kriging', 'Fusion', 'Fusion, exponents 1'),
    thresholds: Sequence[float] = (), neighbors: int = 16, radius: float | None = None,
    feedback: Feedback | None = None) -> Report:
    """Scores the estimators on samples that they do not see, side by side."""

def decluster(study: Study, *, cell_size: float | None = None, cell_height: float | None = None,
    feedback: Feedback | None = None) -> Any:
    """Gives points a field 'weight' that keeps densely sampled areas from dominating."""

def export(raster: Any, path: FilePath, *, format: str = '', number: int = 0, values: Any = None,
    feedback: Feedback | None = None) -> list[str]:
    """Writes a result for ParaView, GSLIB, T-PROGS or MODFLOW, or its surfaces for CAD and 3D."""

def facies_statistics(study: Study, *, from_field: str = '', to_field: str = '',
    elevations: bool = False, lone_depth: str = 'automatic', depth_unit: str = 'automatic',
    feedback: Feedback | None = None) -> Report:
    """Measures the proportions, lengths and contacts of classes along boreholes or a raster."""

def fill_property(realizations: Any, properties: Any, study: Study | None = None, *,
    logarithmic: bool = False, shape: str = 'exponential', azimuth: float | None = None,
    dip: float | None = None, seed: int = 1, threads: int = 0, output: FilePath | None = None,
    feedback: Feedback | None = None) -> Maps:
    """Fills each class of each realization with a property, such as conductivity or porosity."""

def fit_model(study: Study, *, form: str = 'automatic', method: str = 'likelihood',
    classes: Any = (), azimuth: float | None = None, dip: float = 0.0, ratio: float | None = None,
    shape: str = 'automatic', nugget: bool = False, lag: float | None = None,
    feedback: Feedback | None = None) -> Model:
    """Fits a model of transition probabilities to points, boreholes or a raster."""

def forecast_log(raster: Any, holes: Any, *, hole_field: str = '', depth: float | None = None,
    units: Any = None, title: str = '', paper: str = 'A4', x_field: str = '', y_field: str = '',
    input_crs: Any = None, encoding: str = '', feedback: Feedback | None = None) -> Report:
    """Gives the log to expect at planned holes, piles or wells, as a table and a picture."""

def fusion_simulation(study: Study, model: Model | FilePath | None = None, *, realizations: int = 1,
    seed: int = 1, first: int = 1, checkpoints: FilePath | None = None, threads: int = 0,
    calibrated: bool = True, neighbors: int = 12, radius: float | None = None, quench: int = 0,
    hold_proportions: bool = False, proportions: Sequence[float] = (), units: bool = False,
    output: FilePath | None = None, client: Any = None, feedback: Feedback | None = None) -> Maps:
    """Draws equally likely maps of classes by multiplying the evidence of the neighbors."""

def group_classes(table: Any, field: str, rules: Any = None, *, value_field: str = '',
    propose_rest: bool = False, words: Any = None, encoding: str = '',
    feedback: Feedback | None = None) -> Report:
    """Reduces drillers' descriptions or codes to a few classes, such as clay, sand and gravel."""

def import_geoeas(path: FilePath, *, crs: Any = None, x_field: str = '', y_field: str = '',
    z_field: str = '', encoding: str = '', missing: Sequence[float] = (-999.0,),
    counts: Sequence[float] = (), first_center: Sequence[float] = (),
    cell_sizes: Sequence[float] = (), output: FilePath | None = None,
    feedback: Feedback | None = None) -> Any:
    """Reads the point files and grids of GSLIB, SGeMS and T-PROGS."""

def import_table(path: FilePath, *, sheet: str = '', crs: Any = None, x_field: str = '',
    y_field: str = '', z_field: str = '', encoding: str = '', separator: str = '',
    decimal: str = '', missing: Sequence[object] | str = ('NA', 'N/A', '#N/A', 'NULL', 'NaN'),
    feedback: Feedback | None = None) -> Any:
    """Reads a table that QGIS garbles or refuses, as points or as a plain table."""

def indicator_cokriging(study: Study, model: Model | FilePath | None = None, *, targets: Any = None,
    ordinary: bool = False, neighbors: int = 16, radius: float | None = None, threads: int = 0,
    units: bool = False, output: FilePath | None = None, client: Any = None,
    feedback: Feedback | None = None) -> Maps:
    """Maps the probability of each class from classified points."""

def indicator_kriging(study: Study, model: Model | FilePath | None = None, *, targets: Any = None,
    ordinary: bool = False, neighbors: int = 16, radius: float | None = None, threads: int = 0,
    units: bool = False, output: FilePath | None = None, client: Any = None,
    feedback: Feedback | None = None) -> Maps:
    """Maps the probability of each class from that class's own presence and absence."""

def map_classes(study: Study, model: Model | FilePath | None = None, *, targets: Any = None,
    threads: int = 0, quantiles: Sequence[float] = (0.1, 0.5, 0.9), units: bool = False,
    depths: bool = False, elevations: bool = False, isopachs: bool = False, presence: bool = False,
    prior: bool = False, support: bool = False, output: FilePath | None = None, client: Any = None,
    feedback: Feedback | None = None) -> ClassMaps:
    """Maps the probability of each class from classified points or boreholes. Start here."""

def markov_chain_simulation(study: Study, model: Model | FilePath | None = None, *,
    realizations: int = 1, seed: int = 1, first: int = 1, checkpoints: FilePath | None = None,
    threads: int = 0, path: str = 'random', quench: int = 0, hold_proportions: bool = False,
    proportions: Sequence[float] = (), units: bool = False, output: FilePath | None = None,
    client: Any = None, feedback: Feedback | None = None) -> Maps:
    """Draws maps of classes from the nearest known cell in each axis direction."""

def model_report(model: Model | FilePath, study: Study | None = None, *,
    feedback: Feedback | None = None) -> Report:
    """Shows a model's curves, lengths and contacts; over the study's data, if there is one."""

def multiple_indicator_kriging(study: Study, model: Model | FilePath | None = None, *,
    thresholds: Sequence[float] = (), method: str = 'per_threshold', variogram: Any = None,
    interpolation: str = 'data', tails: Any = (None, None), limits: Sequence[float] = (),
    quantiles: Sequence[float] = (0.1, 0.5, 0.9), ordinary: bool = True,
    correction: str = 'minimum_variance', neighbors: int = 16, radius: float | None = None,
    threads: int = 0, output: FilePath | None = None, client: Any = None,
    feedback: Feedback | None = None) -> Report:
    """Maps the local distribution of a continuous value: how likely is it above a limit?"""

def next_samples(study: Study, count: int = 20, *, purpose: str = 'improve', accessible: Any = None,
    classes: Sequence[object] | str = (), depth_of: str = '', model: Model | FilePath | None = None,
    seed: int = 1, threads: int = 0, client: Any = None, feedback: Feedback | None = None) -> Any:
    """Ranks the places where new samples or boreholes would teach the most."""

def proportion_curves(study: Study, *, axis: str = 'all', step: float | None = None,
    feedback: Feedback | None = None) -> Report:
    """Shows how the share of each class changes with depth, elevation or position in a unit."""

def quench(raster: Any, model: Model | FilePath | None = None, study: Study | None = None, *,
    sweeps: int = 2, hold_proportions: bool = False, proportions: Sequence[float] = (),
    seed: int = 1, threads: int = 0, output: FilePath | None = None,
    feedback: Feedback | None = None) -> Maps:
    """Adjusts existing maps of classes toward a model's transition probabilities."""

def section(raster: Any, line: Any = None, study: Study | None = None, *, line_field: str = '',
    number: int = 1, units: Any = None, distance: float | None = None, title: str = '',
    paper: str = 'A4', scale: float | None = None, vertical_scale: float | None = None,
    exaggeration: float = 1.0, dxf_in_place: bool = False, dxf: FilePath | None = None,
    output: FilePath | None = None, feedback: Feedback | None = None) -> Report:
    """Draws vertical sections through a 3D result, along lines of any shape and true to scale."""

def simulate_classes(study: Study, model: Model | FilePath | None = None, *, realizations: int = 1,
    seed: int = 1, first: int = 1, checkpoints: FilePath | None = None, threads: int = 0,
    quantiles: Sequence[float] = (0.1, 0.5, 0.9), units: bool = False, depths: bool = False,
    elevations: bool = False, isopachs: bool = False, presence: bool = False, support: bool = False,
    output: FilePath | None = None, client: Any = None, feedback: Feedback | None = None) -> Maps:
    """Draws equally likely maps of classes from points or boreholes. There is nothing to tune."""

def sis(study: Study, model: Model | FilePath | None = None, *, realizations: int = 1,
    seed: int = 1, first: int = 1, checkpoints: FilePath | None = None, threads: int = 0,
    estimator: str = 'cokriging', ordinary: bool = False, neighbors: int = 12,
    radius: float | None = None, quench: int = 2, hold_proportions: bool = False,
    proportions: Sequence[float] = (), units: bool = False, output: FilePath | None = None,
    client: Any = None, feedback: Feedback | None = None) -> Maps:
    """Draws equally likely maps of classes that honor the data and follow the model."""

def summarize(realizations: Any, *, zones: Any = None, zone_field: str = '', surfaces: Any = None,
    thresholds: Sequence[float] = (), quantiles: Sequence[float] = (0.1, 0.5, 0.9),
    depths: bool = False, elevations: bool = False, isopachs: bool = False, presence: bool = False,
    output: FilePath | None = None, feedback: Feedback | None = None) -> Report:
    """Turns realizations into probabilities, and into the distribution of areas or volumes."""

def transiogram(study: Study, model: Model | FilePath | None = None, *,
    azimuths: Sequence[float] = (), lag: float | None = None, lags: int | None = None,
    tolerance: float = 22.5, bandwidth: float | None = None, dip: float = 0.0,
    vertical_lag: float | None = None, vertical_bandwidth: float | None = None,
    curves: FilePath | None = None, feedback: Feedback | None = None) -> Report:
    """Measures the chance of each class at a distance from each other class."""

def truncated_gaussian(study: Study, model: Model | FilePath | None = None, *,
    realizations: int = 1, seed: int = 1, first: int = 1, checkpoints: FilePath | None = None,
    threads: int = 0, order: Sequence[object] | str = (), proportions: Sequence[float] = (),
    variogram: Any = None, units: bool = False, output: FilePath | None = None, client: Any = None,
    feedback: Feedback | None = None) -> Maps:
    """Draws maps of ordered classes by cutting a Gaussian field at thresholds."""

def upscale(realizations: Any, grid: FilePath, path: FilePath, *, values: Any = None,
    grid_unit: str = '', fill: bool = False, feedback: Feedback | None = None) -> Any:
    """Puts realizations onto the grid of your own MODFLOW model, as K and K33."""

def validate_map(raster: Any, study: Study | None = None, *, strata: Any = None,
    feedback: Feedback | None = None) -> Report:
    """States the accuracy of any map of classes, and the true area of each, from reference
    points."""

def zones_and_units(study: Study, *, units: bool = False, output: FilePath | None = None,
    feedback: Feedback | None = None) -> dict[str, Maps]:
    """Maps the zone or unit of each cell, and the units' bases, on the grid of the study's maps."""
