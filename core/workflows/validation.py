"""From what a user gives to a cross-validation, of classes or of a continuous value."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ..data.samples import Points, Samples
from ..errors import TransioError
from ..estimation.neighbors import Search
from ..fitting.automatic import fit_automatic
from ..fitting.bending import bent, elongated
from ..fitting.values.options import ValueOptions
from ..models.model import Model
from ..models.parts import PartedModel
from ..models.thresholds import ThresholdModel
from ..preparation.gridding import GridOptions
from ..preparation.site import Site
from ..trends.lessons import Sites
from ..validation.automatic_validation import Evidence
from ..validation.class_validation import (
    ESTIMATORS,
    ClassValidation,
    check_estimators,
    validate_classes,
)
from ..validation.folds import REFITS, Folds
from ..validation.held_out_classes import AUTOMATIC
from ..validation.prior_check import prior_at_samples
from ..validation.value_validation import ValueValidation, validate_values
from .ordered import in_order_by_folds, is_one_part
from .parts.folds import FoldsOfParts

_FITTING, _UNDIVIDED = 0.1, 0.3  # of the progress bar, the second if parts follow

# The order of each is that of its parameter.
SCHEMES = ("automatic", "point", "group", "block")
KINDS = ("automatic", "classes", "values")


def cross_validate(
    site: Site,
    kind: str = "automatic",
    scheme: str = "automatic",
    block_size: float | None = None,
    refit: bool = True,
    search: Search = Search(),  # noqa: B008
    estimators: Sequence[str] = ESTIMATORS,
    thresholds: Sequence[float] = (),
) -> ClassValidation | ValueValidation:
    """Score estimators on samples that they do not see. A given model is never refitted."""
    for name, value, choices in (("kind", kind, KINDS), ("scheme", scheme, SCHEMES)):
        if value not in choices:
            raise TransioError(f"The {name} must be one of: {', '.join(choices)}.")
    feedback, model = site.feedback, site.converted_model()
    refits = REFITS if refit and model is None else 0
    if kind == "automatic":
        continuous = isinstance(model, ThresholdModel) or len(thresholds)
        kind = "values" if continuous or not site.holds_classes() else "classes"
    if kind == "values":
        _refuse(
            site, "The cross-validation of a value", **site.evidence, raster=site.raster,
            prior=site.prior, zones=site.zones, surfaces=site.surfaces, unit_field=site.unit_field,
            azimuth_raster=site.azimuth_raster, dip_raster=site.dip_raster, guides=site.guides,
        )  # fmt: skip
        feedback.info("The field is taken to hold a continuous value.")
        values = site.values()
        folds = _folds(values, scheme, block_size, refits, site.unit)
        # Values are always declustered, but as with classes only the user's weights are scored by.
        options, weighted = ValueOptions(thresholds), bool(site.columns.weight_field)
        return validate_values(values, folds, search, options, model, feedback, weighted)

    check_estimators(estimators)
    if AUTOMATIC not in estimators:
        _refuse(site, f"Without the estimator '{AUTOMATIC}', cross-validation", **site.evidence)
    if site.raster:
        feedback.warn(f"Only the points are scored and used, not {site.label('raster')}.")
    samples = site.samples(model.legend if model else None)
    if samples is None:
        raise TransioError("Give sample points, and the field to work on.")
    folds = _folds(samples, scheme, block_size, refits, site.unit)
    return _validate_classes(site, samples, folds, search, model, estimators)


def _validate_classes(
    site: Site,
    samples: Samples,
    folds: Folds,
    search: Search,
    model: Model | None,
    estimators: Sequence[str],
) -> ClassValidation:
    feedback, prior, orientation = site.feedback, None, None
    whole = read_for = model.whole if isinstance(model, PartedModel) and site.is_divided else model
    if whole is None and (site.bends or site.prior or site.is_divided or not folds.refits):
        bar = feedback.quiet() if folds.refits else feedback.part(0, _FITTING)
        whole = fit_automatic(samples, site.unit, bar)
        read_for = elongated(whole)
    if whole and read_for:
        prior = prior_at_samples(site, samples, whole)
        if site.bends:
            orientation = site.read_orientation(GridOptions().build(samples), read_for)
    fixed = None if folds.refits else bent(whole, None if model else samples, orientation, feedback)
    evidence = Evidence(samples, Sites.bare(samples.coordinates), [])
    if AUTOMATIC in estimators:
        evidence = Evidence.read(site, samples)
    names, stop = (estimators[:1], _UNDIVIDED) if site.is_divided else (estimators, 1)
    # The automatic map finds the order of the ground, and takes a unit field as that order.
    finds_order = AUTOMATIC in estimators and is_one_part(site)
    if finds_order and AUTOMATIC not in names:
        names = [*names, AUTOMATIC]
    bar = feedback.part(_FITTING, stop)
    plain = validate_classes(
        samples, folds, search, fixed, prior, names, bar, evidence, orientation
    )
    result = plain
    if site.is_divided and whole:
        fit = FoldsOfParts(
            site, samples, folds, model, whole, estimators, search, prior, orientation
        )
        result = fit.beside(plain, evidence, feedback.part(stop, 1))
    elif not finds_order:
        _refuse(site, f"Without a unit field or '{AUTOMATIC}', cross-validation", **site.geology)
    if not finds_order:
        return result
    sets = replace(folds, refits=folds.refits or REFITS).sets(samples)
    ordered = in_order_by_folds(site, plain.methods[AUTOMATIC], sets)
    return replace(result, methods={**result.methods, AUTOMATIC: ordered})


def _refuse(site: Site, method: str, **unusable: object) -> None:
    if names := site.labels_of_given(**unusable):
        raise TransioError(
            f"{method} cannot use {names}. Leave that out, or choose a method that takes it."
        )


def _folds(samples: Points, scheme: str, block_size: float | None, refits: int, unit: str) -> Folds:
    if scheme == "block":
        return Folds.by_block(samples, block_size, refits, unit)
    if scheme == "point":
        return Folds(refits=refits)
    return (Folds.by_group if scheme == "group" else Folds.automatic)(samples, refits)


def error_rows(
    site: Site, result: ClassValidation | ValueValidation
) -> tuple[np.ndarray, dict[str, Any]]:
    """Each sample's place and its columns. Samples are worked in an order of their own."""
    rows, coordinates = site.columns.places(site.needed_points()), result.samples.coordinates
    places, first = np.unique(rows[np.isfinite(rows).all(axis=1)], axis=0, return_index=True)
    order = np.argsort(first[cKDTree(places).query(coordinates)[1]], kind="stable")
    columns = {**dict(zip("xyz", coordinates.T)), **result.point_columns}
    return coordinates[order], {name: np.asarray(got)[order] for name, got in columns.items()}
