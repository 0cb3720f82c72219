"""The readings of the soundings, kriged to any place, and the classes that they tell there."""

from __future__ import annotations

import numpy as np
from scipy.optimize import minimize
from scipy.sparse import csr_matrix

from ..data.soundings import Soundings, downward
from . import tuning
from .lessons import Lessons, Sites, softmax
from .sounding_classes import contrasts, fit_slopes, reading_terms, standardized, truth_of
from .sounding_means import in_batches

_MOST_VALUES = 2_000_000  # in the table, or under some columns; this bounds the memory
_LEVELS = (50, 200)  # at least and at most, unless the logs are coarser
_TESTED = 150  # soundings, which settle the covariance


class KrigedReadings:
    """Simple kriging on the map, level by level, of each field and of its contrast.

    All levels share one covariance, 1 / (1 + (h / a)^2) with a nugget, and so one set of weights.
    It is the one by which soundings that are left out are likeliest. A sounding that lacks a level
    counts as usual there.
    """

    def __init__(self, soundings: Soundings, step: float, by_depth: bool) -> None:
        """The levels are of depth or of elevation, and no finer than `step`."""
        self._soundings, self._by_depth = soundings, by_depth
        scores = [standardized(one) for one in soundings.values.T if np.isfinite(one).any()]
        self.fields = len(scores)  # a zone may lack some
        values = np.transpose(scores + contrasts(soundings, scores))
        down, count = soundings.downward(by_depth), len(soundings.places)
        most = np.clip(_MOST_VALUES // (count * values.shape[1]), *_LEVELS)
        self._top, self._step = down.min(), max(step, float(np.ptp(down)) / most)
        levels = self._top + self._step * np.arange(int(np.ptp(down) / self._step + 1.501))
        table = soundings.at_levels(values, levels, by_depth)
        known = np.isfinite(table)
        self._usual = np.nansum(table, axis=0) / np.maximum(known.sum(axis=0), 1)
        self._table = np.where(known, table - self._usual, 0).astype(np.float32)
        self._covariance, self.misfit = self._fit(known)

    def at(self, sites: Sites, blind: float = 0) -> np.ndarray:
        """[each field and then each one's contrast, site], without the soundings within `blind`."""
        count, levels, values = self._table.shape
        down = downward(sites.coordinates, sites.known_ground if self._by_depth else None)
        level = np.clip((down - self._top) / self._step + 0.501, 0, levels - 1).astype(np.intp)
        found, most = self._usual[level], max(levels * values, tuning.KRIGED_SOUNDINGS**2)
        for rows, column, heads in in_batches(sites, _MOST_VALUES // most):
            distances, holes = self._soundings.around(heads.coordinates, tuning.KRIGED_SOUNDINGS)
            apart, among = self._layout(distances, holes)
            weights = _solve(apart, among, self._covariance, distances < blind)[0]
            starts = np.arange(len(holes) + 1) * holes.shape[1]
            matrix = csr_matrix(
                (weights.astype("f").ravel(), holes.ravel(), starts), (len(holes), count)
            )
            kriged = (matrix @ self._table.reshape(count, -1)).reshape(-1, levels, values)
            found[rows] += kriged[column, level[rows]]
        return found.T

    def _layout(self, distances: np.ndarray, holes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Squared distances in spacings: to the soundings [place, rank], and among them."""
        places, spacing = self._soundings.places, self._soundings.spacing
        x, y = ((places[holes] - places[holes[:, :1]]) / spacing).astype("f").transpose(2, 0, 1)
        among = (x[:, None] - x[..., None]) ** 2 + (y[:, None] - y[..., None]) ** 2
        return (distances / spacing) ** 2, among

    def _fit(self, known: np.ndarray) -> tuple[np.ndarray, float]:
        """The logarithms of a and of the nugget, and that of the mean error that is left."""
        places, fields = self._soundings.places, self.fields
        tested = np.unique(np.linspace(0, len(places) - 1, _TESTED).astype(int))
        distances, holes = self._soundings.around(places[tested], tuning.KRIGED_SOUNDINGS + 1)
        layout = self._layout(distances[:, 1:], holes[:, 1:])
        seen = known[holes[:, :1], :, :fields]
        values = (self._table[holes, :, :fields] * seen).reshape(*holes.shape, -1).astype(float)
        products, counts = values @ values.transpose(0, 2, 1), seen.sum(axis=(1, 2, 3))

        def misfit(covariance: np.ndarray) -> float:
            weights, variances = _solve(*layout, covariance)
            signed = np.insert(weights, 0, -1, axis=1)
            errors = np.einsum("na,nab,nb->n", signed, products, signed) / variances
            total = max(counts.sum(), 1)
            likely = np.log(errors.sum() / total + 1e-12) + counts @ np.log(variances) / total
            return float(likely + 1e-4 * covariance @ covariance)

        start = np.array([[0.5, -2], [1.5, -2], [0.5, -1]])
        options = {"xatol": 0.1, "fatol": 1e-3, "initial_simplex": start}
        found = minimize(misfit, start[0], method="Nelder-Mead", options=options)
        return found.x, found.fun


class KrigedClasses:
    """A logistic regression of the samples' classes on the readings that are kriged to them.

    It suits readings that are noisy or blurred, as a survey's are: their noise evens out before
    they are turned into classes, and the contrast, with a weight that changes with depth, undoes
    some of the blur. Thin beds that change from one sounding to the next are beyond it.
    """

    def __init__(
        self, soundings: Soundings, step: float, lessons: Lessons, folds: np.ndarray
    ) -> None:
        self._by_depth = soundings.is_hilly(step) and lessons.sites.ground is not None
        each = (KrigedReadings(soundings, step, one) for one in sorted({False, self._by_depth}))
        self._readings = min(each, key=lambda one: one.misfit)
        down = soundings.downward(self._by_depth)
        self._depths = down.min(), down.max()
        self._base = np.log(lessons.proportions)[:, None]
        # Most of the map has no sounding as near as a log's twin.
        terms = self._terms(lessons.sites, blind=tuning.OWN_REACH * soundings.spacing)
        tested = np.isin(np.arange(len(lessons)), lessons.tested)
        beside = tested & np.isfinite(soundings.nearest(lessons.sites.coordinates)[0])
        truth = truth_of(lessons, beside)

        def slopes(seen: np.ndarray) -> np.ndarray:
            return fit_slopes(terms[:, seen], self._base, truth[:, seen])

        self._slopes = slopes(beside)
        self.held_out = np.empty(truth.shape)  # [class, sample], each without its fold
        for fold in np.unique(folds):
            own = folds == fold
            self.held_out[:, own] = softmax(slopes(beside & ~own) @ terms[:, own] + self._base)

    def at(self, sites: Sites) -> np.ndarray:
        """[class, site]"""
        return softmax(self._slopes @ self._terms(sites) + self._base)

    def _terms(self, sites: Sites, blind: float = 0) -> np.ndarray:
        kriged = self._readings.at(sites, blind)
        fields = self._readings.fields
        terms = reading_terms(list(kriged[:fields]), list(kriged[fields:]))
        if sites.coordinates.shape[1] == 3:
            down = downward(sites.coordinates, sites.ground if self._by_depth else None)
            deep = np.interp(down, self._depths, (-1, 1))
            terms += [deep, *(deep * kriged)]
        return np.array(terms)


def _solve(
    apart: np.ndarray, among: np.ndarray, covariance: np.ndarray, hidden: np.ndarray | bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """The weights [place, rank], and the variance of a reading's error at each place."""
    scale, nugget = float(np.exp(-2 * covariance[0])), np.exp(covariance[1]) + 1e-4
    wanted, matrix = (1 / (1 + scale * one) for one in (apart, among))
    matrix, ranks = matrix.astype(float), np.arange(among.shape[1])
    matrix[:, ranks, ranks] += nugget + 1e6 * hidden
    weights = np.linalg.solve(matrix, wanted[..., None])[..., 0]
    return weights, 1 + nugget - (weights * wanted).sum(axis=1)
