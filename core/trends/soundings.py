"""Indirect values, such as a cone's index or a resistivity, as features at any place."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..data.labels import void_values
from ..data.logs import along_holes, sample_spacing
from ..data.places import place_order
from ..data.samples import Samples, ValueSamples
from ..errors import TransioError
from ..preparation.site import Site
from .features import Feature, normal_scale
from .ground import Ground
from .lessons import Sites
from .profiles import REACHES, SHAPE, Profiles

_NEAREST = 16
_BINS = 6
# By elevation and by depth, at the two finer widths: the mean of all, and at the two short reaches.
_WANTED = np.zeros(SHAPE, bool)
_WANTED[:2, 1:, [0, 2, 3]] = True


@dataclass(frozen=True, eq=False)
class Calibration:
    """The classes of the samples that lie near a sounding, against its value there."""

    name: str
    values: np.ndarray  # [bin]: the median
    shares: np.ndarray  # [bin, class]
    distance: float  # on the map, within which they lie


@dataclass(frozen=True, eq=False)
class Soundings:
    """The values of one field, as they were read."""

    name: str
    points: ValueSamples
    ground: np.ndarray | None  # above each point


class Sounding:
    """One field of the soundings as features, which say how far it departs from the usual nearby.

    They are local means of its normal score, and of that score's size, which singles out a class
    of middle values. Far from any sounding they fade to 0. No meaning is assumed: what they say of
    the classes is learned from the samples, so soundings with no sample near them are of no use.
    """

    def __init__(self, read: Soundings, metric: np.ndarray) -> None:
        points, ground = read.points, read.ground
        self.name, self._points, self._metric = read.name, points, metric
        scores = np.interp(points.values, *normal_scale(points.values))
        self._values = np.column_stack([scores, np.abs(scores) - np.abs(scores).mean()])
        self._center = points.coordinates.mean(axis=0)
        self._tree = cKDTree(self._in_metric(points.coordinates))
        self._profiles, self._spacing = None, 1.0
        if ground is not None and along_holes(points):
            sites, holes = Sites.bare(points.coordinates, ground), points.holes
            step = sample_spacing(points) or 1.0
            self._profiles = Profiles(sites, self._values, np.ones(len(points)), holes, holes, step)
        else:
            gaps = self._tree.query(self._tree.data, 2)[0][:, 1]
            self._spacing = float(np.median(gaps[gaps > 0])) if gaps.any() else 1.0

    @property
    def features(self) -> list[Feature]:
        """The rows of what `at` gives."""
        return [Feature(self.name, "local mean")] * (16 if self._profiles else 6)

    def at(self, sites: Sites) -> np.ndarray:
        """[feature, site]"""
        if self._profiles:
            means = self._profiles.means(sites, _WANTED).reshape(4, 3, 2, -1)
            return (means[:, 1:] - means[:, :1]).reshape(-1, len(sites))
        count = min(_NEAREST, len(self._values))
        distances, near = self._tree.query(self._in_metric(sites.coordinates), range(1, count + 1))
        taper = 1 - 0.999 * distances / np.maximum(distances[:, -1:], 1e-300)
        mean, ladder, values = np.zeros(1), [], self._values[near]
        for reach in REACHES[1:]:
            weights = taper * (1 + (distances / (reach * self._spacing)) ** 2) ** -1.5
            mean = (np.einsum("sn,snv->vs", weights, values) + mean) / (weights.sum(axis=1) + 1)
            ladder.append(mean)
        return np.vstack(ladder).astype(np.float32)

    def calibration(self, samples: Samples) -> Calibration:
        """From the third of the samples that lie nearest to a sounding."""
        distances, nearest = self._tree.query(self._in_metric(samples.coordinates))
        rows = np.flatnonzero(distances <= np.quantile(distances, 1 / 3))
        values = self._points.values[nearest[rows]]
        apart = self._points.coordinates[nearest[rows], :2] - samples.coordinates[rows, :2]
        bins = np.searchsorted(np.quantile(values, np.arange(1, _BINS) / _BINS), values)
        each = [bins == one for one in np.unique(bins)]
        return Calibration(
            self.name,
            np.array([np.median(values[one]) for one in each]),
            np.array([samples.indicators[rows[one]].mean(axis=0) for one in each]),
            float(np.hypot(*apart.T).max()),
        )

    def _in_metric(self, points: np.ndarray) -> np.ndarray:
        return (points - self._center) @ self._metric.T


def read_soundings(site: Site, ground: Ground | None) -> list[Soundings]:
    """One for each field that varies. `ground` is that of the samples."""
    layer, fields, feedback = site.soft, site.soft_fields, site.feedback
    if (layer is not None) != bool(fields):
        raise TransioError(
            f"Give both {site.label('soft')} and {site.label('soft_fields')}, or neither."
        )
    if layer is None:
        return []
    found, places = [], site.columns.places(layer)
    for field in dict.fromkeys(fields):
        values = layer.numbers(field, site.label("soft_fields"))
        measured = np.isfinite(values) & ~void_values(values, site.ignore)
        rows = np.flatnonzero(measured & np.isfinite(places).all(axis=1))
        name = f"{field} of the soundings"
        if len(np.unique(values[rows])) < 2:
            feedback.warn(f"The field '{field}' of the soundings is empty or constant: not used.")
            continue
        if left_out := len(layer) - len(rows):
            feedback.warn(
                f"Left out {left_out:,} soundings without a place or a value of '{field}'."
            )
        rows = rows[np.argsort(values[rows], kind="stable")]
        rows, holes = rows[place_order(places[rows])], None
        if hole := layer.find(site.columns.hole_field_of(layer)):
            names = np.array(list(map(str, layer.column(hole))))[rows]
            _, firsts, holes = np.unique(names, return_index=True, return_inverse=True)
            holes = firsts[holes]
        points = ValueSamples(places[rows], values[rows], groups=holes)
        own = Ground.read(site, points, feedback, layer) if ground else None
        found.append(Soundings(name, points, own.above_samples if own else None))
        feedback.info(f"Read {len(rows):,} values of {name}.")
    return found
