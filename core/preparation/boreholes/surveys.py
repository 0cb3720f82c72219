"""The survey of each hole, whichever way its table counts the dips."""

from __future__ import annotations

from typing import Optional

import numpy as np

from ...data import column_names as usual
from ...data.labels import counted, first_few
from ...data.survey import Survey
from ...errors import TransioError
from ...feedback import Feedback
from .depth_units import Lengths
from .hole_ids import HoleIds, filled_down, rows_by_hole
from .places import by_hole
from .request import Columns

# By hole. None stands for one that leans, in a direction that is not known.
Surveys = dict[str, Optional[Survey]]

_STEEP = 80.0  # degrees; nearly every hole this steep was meant to be vertical, and goes down
_NEARLY_LEVEL = 20.0  # degrees; most holes of a survey are steeper, and few lean further
_PLUMB = 5.0  # degrees; as far as a vertical hole strays
_WIDEST_BEND = 30.0  # degrees; few holes stray further from their first direction
_BEND = 1e-3  # the length within which one straight section turns into the next


def read_surveys(
    columns: Columns, holes: HoleIds, logged: set[str], lengths: Lengths, feedback: Feedback
) -> Surveys:
    """From a survey, for the holes that are `logged`. With no depths, each hole is straight."""
    table = columns.table
    azimuth = columns.take("survey_azimuth_field", "azimuth", usual.AZIMUTHS)
    dip = columns.take("survey_dip_field", "dip", (*usual.DIPS, *usual.INCLINATIONS))
    depth = columns.take("survey_depth_field", "depth", (*usual.DEPTHS, *usual.TOPS))
    if not dip:
        raise columns.lacking("survey_dip_field", "a dip")
    if not azimuth and not table.guess(usual.AZIMUTHS):
        raise columns.lacking("survey_azimuth_field", "an azimuth")
    if not depth and np.bincount(holes.rows[~holes.missing], minlength=1).max() > 1:
        raise columns.lacking("survey_depth_field", "a depth")
    base = columns.guess(usual.BASES) if table.title == "HORN" else ""  # AGS gives sections
    columns.tell("survey", feedback)
    stations = np.zeros((len(table), 4))
    for at, name in ((0, depth), (3, base)):
        if name:
            depths = np.abs(columns.numbers(name, feedback, depths=True))
            stations[:, at] = depths * lengths.of_depth(table, name)
    holes = filled_down(holes, stations[:, 0], None, feedback)
    stations[:, 1:3] = _directions(columns, holes, azimuth, dip, feedback)
    if not (usable := np.isfinite(stations[:, :3]).all(axis=1)).all():
        feedback.warn(
            f"Survey rows left out for a missing value: {(~usable).sum():,}, in the holes "
            f"{holes.listed(holes.rows[~usable])}."
        )
    if strangers := [name for name in holes.names if name and name not in logged]:
        feedback.warn(f"The survey of these holes matches no interval: {first_few(strangers)}.")
    feedback.info(
        f"The survey has {len(table):,} stations in {sum(map(bool, holes.names)):,} holes."
    )
    return _by_hole(stations, holes, logged, columns.request.label("dips"), feedback)


def own_surveys(
    columns: Columns,
    holes: HoleIds,
    depths: np.ndarray | None,
    wanted: set[str],
    feedback: Feedback,
) -> Surveys:
    """From azimuths and dips among the collars, or among the intervals, which lie at `depths`.

    There, a dip that stands alone or beside a dip direction is that of the beds.
    """
    table, label = columns.table, columns.request.label
    dip = columns.guess((*usual.DIPS, *usual.INCLINATIONS))
    if depths is None:
        azimuth = columns.guess((*usual.AZIMUTHS, "(dip)?dir(ection)?"))
        depths, of_holes = np.zeros(len(table)), bool(azimuth) or usual.is_named(dip, usual.DIPS)
    else:
        azimuth, of_holes = columns.guess(usual.AZIMUTHS), bool(table.guess(usual.AZIMUTHS))
    if not (dip and of_holes and wanted & set(holes.names)):
        return {}
    directions = _directions(columns, holes, azimuth, dip, feedback)
    turns, dips = np.radians(directions - by_hole(holes, directions)[holes.rows]).T
    bends = np.degrees(np.hypot(dips, 2 * np.sin(turns / 2) * np.cos(np.radians(directions[:, 1]))))
    if len(swinging := holes.rows[bends > _WIDEST_BEND]):
        raise TransioError(
            f"{azimuth!r} and {dip!r} swing about in {holes.listed(swinging)}, as those of beds "
            f"do. If they are the holes' own, give this table as "
            f"{label('survey')} too. If they are not, rename them."
        )
    inclined = set(holes.by_row[directions[:, 1] < 90]) & wanted
    if inclined:
        feedback.info(f"{counted(len(inclined), 'hole')} inclined, by {dip!r}.")
    stations = np.column_stack([np.abs(depths), directions, np.zeros(len(depths))])
    return _by_hole(stations, holes, inclined, label("dips"), feedback)


def _directions(
    columns: Columns, holes: HoleIds, azimuth: str, dip: str, feedback: Feedback
) -> np.ndarray:
    """[row, (azimuth, degrees below level)], with NaN where unknown."""
    dips = columns.numbers(dip, feedback)
    azimuths = columns.numbers(azimuth, feedback) if azimuth else np.full(len(dips), np.nan)
    dips[holes.missing] = np.nan
    if columns.request.dips == "automatic" and not usual.is_named(dip, usual.INCLINATIONS):
        measured = holes.rows[(np.nan_to_num(dips) != 0) | (np.nan_to_num(azimuths) != 0)]
        if (blank := (dips == 0) & ~np.isin(holes.rows, measured)).any():
            feedback.warn(
                "These holes have 0 for both azimuth and dip, and are taken as vertical: "
                f"{holes.listed(holes.rows[blank])}. If that is wrong, say how dips are counted in "
                f"{columns.request.label('dips')}."
            )
            dips[blank] = np.nan
    if (known := np.isfinite(dips)).any():
        measured_holes = HoleIds(holes.names, holes.rows[known])
        dips[known] = _downward(measured_holes, dips[known], dip, columns, feedback)
    # A vertical station needs no azimuth, and often has none.
    azimuths[np.isnan(azimuths) & (np.abs(dips) == 90)] = 0
    return np.column_stack([azimuths, dips])


def _by_hole(
    stations: np.ndarray, holes: HoleIds, wanted: set[str], label: str, feedback: Feedback
) -> Surveys:
    surveys: Surveys = {}
    usable = np.isfinite(stations[:, :3]).all(axis=1)
    for name, rows in zip(holes.names, rows_by_hole(holes)):
        feedback.check()
        if name in wanted and usable[rows].any():
            try:
                surveys[name] = _survey(stations[rows[usable[rows]]])
            except TransioError as error:
                remedy = f"How dips are counted is set by {label}."
                raise TransioError(f"Hole {name}: {error} {remedy}") from error
        elif name in wanted and np.any(stations[rows, 2] < _STEEP):
            surveys[name] = None
    return surveys


def _survey(stations: np.ndarray) -> Survey:
    """From rows of depth, azimuth, dip, and the depth to which that direction is known to hold."""
    sections = stations[stations[:, 3] > stations[:, 0] + _BEND]
    ends = np.column_stack([sections[:, 3] - _BEND, sections[:, 1:3]])
    rows = sorted(set(map(tuple, [*stations[:, :3].tolist(), *ends.tolist()])))
    return Survey(*np.transpose(rows))


def _downward(
    holes: HoleIds, angles: np.ndarray, name: str, columns: Columns, feedback: Feedback
) -> np.ndarray:
    """The angles of the column `name` as degrees below level."""
    rule, label = columns.request.dips, columns.request.label("dips")
    if rule != "automatic":
        readings = {"negative down": -angles, "always down": np.abs(angles)}
        return {**readings, "from vertical": 90 - np.abs(angles)}.get(rule, angles)
    counts = np.bincount(holes.rows, minlength=len(holes.names))
    present = counts > 0
    means = np.bincount(holes.rows, angles, len(counts)) / np.maximum(counts, 1)
    if angles.min() >= 0:
        plumb = means[present].min() <= _PLUMB
        named = usual.is_named(name, usual.INCLINATIONS)
        if usual.is_named(name, usual.INCLINATIONS[1:]) or (named and plumb):
            feedback.warn(
                f"The angles in {name!r} are read as from the vertical: 0 is straight down. If "
                f"they are from level, say so in {label}."
            )
            return 90 - angles
        is_ags = name.endswith("_INCL")  # whose standard counts from level
        if np.median(means[present]) < (46 if named else _NEARLY_LEVEL) and not is_ags:
            raise TransioError(
                f"The angles in {name!r} may be from the vertical: from level, most holes would "
                f"run less steeply than is usual. Say which they are in {label}."
            )
        if plumb:
            feedback.warn(
                f"By {name!r}, some holes run nearly level. If its angles are from the vertical, "
                f"say so in {label}."
            )
        return angles
    # Each hole has one vote, however many stations it has. A tie goes to the reading that leaves
    # fewer holes rising, and then to the stations.
    signs = np.sign(means)
    down = signs.sum() or signs[np.abs(means) < _STEEP].sum() or np.sign(angles).sum()
    dips = angles if down > 0 else -angles
    if down <= 0:
        feedback.info("Most holes of the survey have negative dips, so negative is downward.")
    leaning = np.abs(angles) < _STEEP
    rising = np.bincount(holes.rows[leaning], dips[leaning], len(counts)) < 0
    turned = (dips <= -_STEEP) & ~rising[holes.rows]
    if turned.any():
        feedback.warn(
            "The dips have both signs. These holes are near vertical with the rarer sign, and are "
            f"taken to go down: {holes.listed(holes.rows[turned])}. If they rise, set {label}."
        )
    dips = np.where(turned, -dips, dips)
    if (dips < 0).any():
        feedback.warn(
            "The dips have both signs. These holes have the rarer one, and rise: "
            f"{holes.listed(holes.rows[dips < 0])}. If all go down, say so in {label}."
        )
    elif np.median(np.abs(means[present])) < _NEARLY_LEVEL:
        feedback.warn(
            f"Most holes run nearly level. If the angles are from the vertical, set {label}."
        )
    return dips
