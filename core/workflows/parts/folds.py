"""The zones and units as each fold of a cross-validation sees them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np
from scipy.spatial import cKDTree

from ...data.labels import class_key
from ...data.orientation import Orientation
from ...data.prior import Prior
from ...data.samples import Samples
from ...estimation.neighbors import Search
from ...estimation.scores import Scores
from ...feedback import Feedback
from ...fitting.automatic import fit_automatic
from ...fitting.bending import bent
from ...models.model import Model
from ...models.parts import legend_of
from ...preparation.parts.division import Division
from ...preparation.parts.unit_logs import named_units
from ...preparation.site import Site
from ...validation.automatic_validation import Evidence
from ...validation.class_validation import UNDIVIDED, ClassValidation
from ...validation.folds import REFITS, Folds
from ...validation.held_out_classes import (
    BY_PART,
    FittedGround,
    FittedPart,
    held_out_classes,
    rows_of,
)
from .ground import DividedData, given_models
from .part import Part

_ALONG_HOLE = np.array([1, 1, 1e-6])  # so that the nearest sample to a row is one of its own hole


class FoldsOfParts:
    """Fits each part without a fold. Surfaces from the logs never see the fold either."""

    def __init__(
        self,
        site: Site,
        samples: Samples,
        folds: Folds,
        model: Model | None,
        whole: Model,
        estimators: Sequence[str],
        search: Search,
        prior: Prior | None,
        orientation: Orientation | None,
    ) -> None:
        self._site, self._samples, self._folds, self._whole = site, samples, folds, whole
        self._methods, self._search = (*estimators, BY_PART), search
        self._prior, self._orientation = prior, orientation
        self._division = division = Division.read(site, samples.ndim)
        given = given_models(model, division, site.feedback)
        self._given = {division.names[number]: one for number, one in given.items()}
        for part in DividedData(division, samples, None).parts(whole, given):
            part.report(site.feedback)
        self._divisions: list[Division] = []

    def beside(
        self, plain: ClassValidation, evidence: Evidence, feedback: Feedback
    ) -> ClassValidation:
        """The estimators by parts, then what was scored on the undivided ground."""
        samples, folds, logged = self._samples, self._folds, self._site.unit_field
        refitted = replace(folds, refits=REFITS) if logged else folds
        found = held_out_classes(samples, refitted, self._fit, self._methods, evidence, feedback)
        parts, units = np.empty((2, len(samples)), object)
        for tested, division in zip(refitted.sets(samples), self._divisions):
            numbers = division.at(samples.coordinates[tested])
            parts[tested] = np.array(division.names)[numbers]
            if division.units:
                units[tested] = np.array(division.units.names)[numbers % division.shape[1]]
        methods = {name: Scores(values, samples) for name, values in found.items()}
        for name, scores in plain.methods.items():
            methods[UNDIVIDED if name == plain.main else name] = scores
        right = self._share_right(units) if logged else None
        return ClassValidation(samples, folds, methods, parts.astype(str), right)

    def _share_right(self, units: np.ndarray) -> float:
        """Of the samples whose logs name a unit, the share for which that is the one in `units`."""
        site = self._site
        entries = site.needed_points().column(site.unit_field)
        rows = cKDTree(np.nan_to_num(site.raw_points.coordinates)).query(self._samples.coordinates)
        quiet = replace(site, feedback=site.feedback.quiet())
        logged, names = named_units([entries[row] for row in rows[1]], quiet)
        pairs = zip(units[logged >= 0], np.array(names.labels)[logged[logged >= 0]])
        return float(np.mean([class_key(found) == class_key(true) for found, true in pairs]))

    def _fit(self, training: Samples) -> FittedGround:
        site, quiet, division = self._site, self._site.feedback.quiet(), self._division
        if site.unit_field:
            tested = cKDTree(training.coordinates).query(self._samples.coordinates)[0] > 0
            division = division.without(site_without(site, self._samples, tested))
        self._divisions.append(division)
        whole, training = self._whole, training if self._folds.refits else self._samples
        if self._folds.refits:
            whole = fit_automatic(training, site.unit, quiet)
        numbers = division.at(training.coordinates)

        @cache
        def fitted(number: int) -> FittedPart:
            name, rows = division.names[number], numbers == number
            if (given := self._given.get(name)) is not None:  # surfaces shift from fold to fold
                lacking = ~np.isin(whole.legend.codes, legend_of(given).codes)
                rows &= ~training.indicators[:, lacking].any(axis=1)
            own = rows_of(training, rows) if rows.any() else None
            part = Part(number, name, name, whole, given, own)
            model = part.fitted(quiet)
            if part.model is None:
                model = bent(model, part.samples, self._orientation, quiet)
            return FittedPart(
                model, part.samples, whole.legend, self._methods, self._search, self._prior,
                self._orientation, quiet,
            )  # fmt: skip

        return FittedGround(division.at, fitted, division.chances_at)


def site_without(site: Site, samples: Samples, tested: np.ndarray) -> Site:
    """Less the rows of the points that go with the samples that a mask picks, class or no class.

    Those rows stay as targets, so that the ground above them is still known.
    """
    rows = np.nan_to_num(site.raw_points.coordinates)
    nearest = cKDTree(samples.coordinates * _ALONG_HOLE).query(rows * _ALONG_HOLE)[1]
    return replace(site.without(tested[nearest]), targets=site.points)
