"""Brings soundings to the units, and makes logs of them where real logs are too few."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ..data.labels import counted, find_class, listing
from ..data.places import mean_by_place
from ..data.samples import Samples, ValueSamples
from ..data.soundings import Soundings
from ..errors import TransioError
from ..estimation.scores import Scores
from ..preparation.cleaning import HOLE_FIELD, SOFT_PREFIX
from ..preparation.layers import PointLayer
from ..preparation.parts.logged_units import LoggedUnits
from ..preparation.point_columns import GROUND_FIELD
from ..preparation.site import Site
from ..trends.learning import shortage
from ..trends.lessons import Lessons, Sites
from ..trends.sounding_classes import Calibration
from ..trends.sounding_contacts import contacts_of
from ..trends.soundings import soundings_beside, step_of

_HARMLESS = 0.05  # the rise in the mean log loss of a log, summed over those near the soundings
_SAME_PLACE = 0.02  # of the soundings' spacing: there a log overrules a reading


def with_soundings_as_logs(site: Site) -> Site:
    """The site itself, if its samples are enough and have every class of the user's ranges."""
    if site.soundings is None:
        return site
    samples = replace(site, feedback=site.feedback.quiet()).samples()
    if samples is None:
        return site
    names = site.own_classes([name for name, _, _ in site.soundings.ranges])
    lacking = [name for name in names if _lacks(samples, name)]
    why = shortage(samples)
    if not (why or lacking):
        return site
    soundings = soundings_beside(site, samples)
    if soundings is None or (classes := _classes(soundings, samples)) is None:
        return site
    site.feedback.warn(
        f"The soundings count as logs, as {why or f'no sample is of {listing(lacking)}'}. So the "
        "scores tell how well the map foresees their classes, not whether those are right."
    )
    near = (*[_SAME_PLACE * soundings.spacing] * 2, step_of(samples, soundings))[: samples.ndim]
    kept = cKDTree(samples.coordinates / near).query(soundings.coordinates / near)[0] > 1
    soundings, classes = soundings.subset(kept), {k: v[kept] for k, v in classes.items()}
    if site.portion:
        site = replace(
            site, portion=replace(site.portion, samples=_added(samples, soundings, classes))
        )
    else:
        site = _joined(site, soundings, classes)
    return replace(site, soft=None, soft_fields=(), soft_classes=())


def sounded(site: Site, units: LoggedUnits) -> LoggedUnits:
    """The units with the contacts that the soundings show, unless logs near them fare worse."""
    if site.soundings is None:
        return units
    logs = units.logs
    points = ValueSamples(logs.points[:, :3], logs.points[:, 3], groups=logs.columns.holes)
    soundings = soundings_beside(site, points)
    if soundings and (marks := contacts_of(soundings, logs, not site.unit_field)):
        informed = units.with_soundings(marks, bool(site.soft and site.soft.find(GROUND_FIELD)))
        apart = soundings.around(logs.points[logs.columns.starts], 1)[0][:, 0]
        if np.exp(-apart / soundings.spacing) @ (_losses(informed) - _losses(units)) <= _HARMLESS:
            site.feedback.info(f"The bases of the units follow {counted(len(marks), 'sounding')}.")
            return informed
    site.feedback.info("The soundings do not tell the units apart, so the bases follow the logs.")
    return units


def _losses(units: LoggedUnits) -> np.ndarray:
    """[hole]: the log loss of its units, with it held out."""
    logs = units.logs
    chances = units.forecasts.chances(logs.columns.holes, logs.columns.depths)
    truth = Samples.from_classes(logs.points[:, :3], logs.units, units.legend)
    return mean_by_place(Scores(chances.T, truth).surprises, logs.columns.holes)


def _lacks(samples: Samples, name: object) -> bool:
    try:
        find_class(name, samples.legend)
    except TransioError:
        return True
    return False


def _classes(soundings: Soundings, samples: Samples) -> dict[str, np.ndarray] | None:
    """Columns of soft data, and the class of each reading under no name. None if not known."""
    if soundings.ranges:
        return {"": np.array([name for name, _, _ in soundings.ranges])[soundings.in_range]}
    sites = Sites.bare(samples.coordinates)
    lessons = Lessons(sites, samples.indicators, np.ones(len(samples)), samples.holes)
    calibration, labels = Calibration.learn(soundings, lessons), samples.legend.labels
    columns = {SOFT_PREFIX + label: one for label, one in zip(labels, calibration.chances)}
    columns[""] = np.array(labels)[calibration.chances.argmax(axis=0)]
    return columns if calibration.tells else None


def _added(samples: Samples, soundings: Soundings, classes: dict[str, np.ndarray]) -> Samples:
    """For a zone or a unit, whose samples are clean already."""
    legend, both = samples.legend, soundings.beside(samples)
    named = np.eye(len(legend))[[find_class(name, legend) for name in classes[""]]]
    added = np.transpose([one for name, one in classes.items() if name] or named.T)
    weights = np.append(samples.shares * len(samples), np.ones(len(soundings)))
    indicators = np.vstack([samples.indicators, added])
    return Samples(both.coordinates, indicators, legend, weights, both.groups)


def _joined(site: Site, soundings: Soundings, classes: dict[str, np.ndarray]) -> Site:
    """With a row of the points for each reading. All elevations are then in the geometry."""
    columns, layer, field = site.columns, site.needed_points(), site.field
    places = columns.places(layer)
    added: dict[str, Any] = {name or field: values for name, values in classes.items()}
    named = (field, site.weight_field, site.unit_field, site.random_field)
    soft = [name for name in layer.fields if name.startswith(SOFT_PREFIX)]
    own: dict[str, Any] = {name: layer.column(name) for name in (*named, *soft) if name}
    if site.weight_field:
        added[site.weight_field] = [np.nanmean(layer.numbers(site.weight_field))] * len(soundings)
    if soundings.ndim == 3:
        hole = columns.hole_field_of(layer)
        own[HOLE_FIELD] = layer.column(hole) if hole else list(map(str, places[:, :2].tolist()))
        added[HOLE_FIELD] = [f"sounding {number + 1}" for number in soundings.holes]
    if soundings.ground is not None:
        added[GROUND_FIELD] = soundings.ground
        if layer.find(GROUND_FIELD):
            own[GROUND_FIELD] = columns.elevations(layer, GROUND_FIELD)
    table = {
        name: [*own.get(name, [None] * len(places)), *added.get(name, [None] * len(soundings))]
        for name in {**own, **added}
    }

    def in_space(places: np.ndarray) -> np.ndarray:
        return np.column_stack([places, np.full((len(places), 3 - places.shape[1]), np.nan)])

    coordinates = in_space(np.vstack([places, soundings.coordinates]))
    points = PointLayer(layer.name, coordinates, tuple(table), table.__getitem__)
    targets = site.targets and replace(
        site.targets, coordinates=in_space(columns.places(site.targets))
    )
    return replace(
        site, points=points, use_z=columns.in_3d, z_field="", hole_field="", targets=targets
    )
