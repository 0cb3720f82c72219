"""The logs of a site as units in their order."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...data.labels import KEEP, LetterCase, classify, counted, find_class, first_few, listing
from ...data.legend import Legend
from ...data.logs import along_holes, down_the_holes, sample_spacing
from ...data.places import place_order
from ...data.samples import Samples, ValueSamples
from ...errors import TransioError
from ...stratigraphy.marks import Marks
from ...stratigraphy.order import (
    FEWEST_HOLES,
    Columns,
    Order,
    ranks_in,
    sequence,
    shown_order,
    stated_order,
    unit_names,
)
from ..boreholes.hole_ids import HoleIds
from ..cleaning import clean_classes
from ..site import NO_ORDER, Site
from .ground_level import ground_above

_FEWEST_CONTACTS = 3  # with fewer, a base's bounds are a guess


@dataclass(frozen=True, eq=False)
class UnitLogs:
    """Points down each hole in turn, with the entries of a field that tells their unit."""

    legend: Legend  # of that field
    order: Order  # of positions in the legend
    columns: Columns
    points: np.ndarray  # [sample, (x, y, z, ground)]
    titles: tuple[str, ...]  # of the holes, for messages
    step: float  # between the points of a hole

    @classmethod
    def of_units(cls, site: Site) -> UnitLogs:
        """From the unit field of the points, whether or not they have a class."""
        field, label = site.unit_field, site.label("unit_field")
        if site.points is None:
            raise TransioError(f"{label} needs sample points. Give them.")
        if site.denies_order:
            raise TransioError(
                f"The units of '{field}' lie one on the other, so {site.label('order')} cannot be "
                f"'{NO_ORDER}'. Leave one of the two empty."
            )
        entries = site.points.column(field, label)
        logs = cls._read(site, entries, _kept_words(site), named_units(entries, site)[1])
        if logs is None:
            raise TransioError(
                f"The surfaces between the units of '{field}' come from contacts along boreholes, "
                f"but no two points share a hole. Give {site.label('hole_field')}, or give the "
                f"surfaces as {site.label('surfaces')}."
            )
        ranked = sequence(logs.columns, logs._stated(site))
        return logs._in(tuple((one,) for one in ranked if one in logs.columns.classes), site)

    @classmethod
    def of_classes(cls, site: Site, samples: Samples | None) -> UnitLogs | None:
        """From the classes of the samples; None unless they show an order, or are given one."""
        needs = site.labels_of_given(**site.geology)
        if site.denies_order:
            if needs:
                raise TransioError(
                    f"{needs} can only shape the surfaces between ordered units. Leave "
                    f"{site.label('order')} empty, or name the classes in it from the top down."
                )
            return None
        logs = None
        if samples is not None and along_holes(samples):
            logs = cls._read(site, site.raw_points.values, site.ignore, samples.legend)
        if logs is None:
            if needs and not site.portion:
                raise TransioError(f"{needs} can only be used with points along boreholes, in 3D.")
            return None
        if stated := logs._stated(site):
            order = stated_order(logs.columns, stated)
        else:
            order = shown_order(logs.columns) or (shown_order(logs.columns, 1) if needs else ())
        if len(order) < 2:
            logs._report_no_order(site, needs)
            return None
        return logs._in(order, site)

    @classmethod
    def _read(
        cls, site: Site, entries: Sequence[object], ignore: Sequence[str], legend: Legend
    ) -> UnitLogs | None:
        """With no order yet. Samples whose class is in doubt are left out."""
        raw = replace(site.raw_points, values=entries, weights=None, soft={})
        samples, of_row = clean_classes(raw, ignore, legend, site.feedback.quiet())
        rows = np.flatnonzero(of_row >= 0)
        rows = rows[np.unique(of_row[rows], return_index=True)[1]]
        certain = samples.indicators.max(axis=1) == 1
        samples, rows = samples.subset(certain), rows[certain]
        if not (len(samples) and (step := sample_spacing(samples))):
            return None
        down = down_the_holes(samples)
        holes, places, rows = samples.holes[down], samples.coordinates[down], rows[down]
        # Holes go by their places, so that their names and the order of the rows do not matter.
        firsts = np.flatnonzero(np.diff(holes, prepend=-1))
        firsts = firsts[place_order(places[firsts])]
        holes = np.argsort(holes[firsts])[holes]
        names = [""] * len(of_row) if raw.holes is None else HoleIds.of(raw.holes).by_row
        titles = tuple(
            names[row] or f"at ({x:.8g}, {y:.8g})"
            for row, (x, y, _) in zip(rows[firsts], places[firsts])
        )
        ground = _ground_of_rows(site)[rows]
        ground = np.where(ground < places[firsts, 2][holes], places[firsts, 2][holes], ground)
        again = np.argsort(holes, kind="stable")
        points = np.column_stack([places, ground])[again]
        depths = np.round(points[:, 3] - points[:, 2], 6)
        columns = Columns(holes[again], samples.classes[down][again], depths, len(legend))
        return cls(legend, (), columns, points, titles, round(step, 9))

    @property
    def names(self) -> tuple[str, ...]:
        """Of the units, from the top down."""
        return unit_names(self.order, self.legend.labels)

    @cached_property
    def ranks(self) -> np.ndarray:
        """[position in the legend]: the unit that it belongs to."""
        return ranks_in(self.order, len(self.legend))

    @cached_property
    def units(self) -> np.ndarray:
        """[sample]: its unit. Where a log breaks the order, that is not the one that it names."""
        return self.columns.units(self.order)

    @cached_property
    def marks(self) -> Marks:
        """A row for each hole."""
        holes, count = self.columns.holes, len(self.order)
        return Marks.of_logs(self.points, holes, self.units, count, self.step)

    def listed(self, holes: np.ndarray) -> str:
        """Some holes, for a message."""
        titles = sorted((self.titles[hole] for hole in set(holes)), key=lambda one: (len(one), one))
        return f"{counted(len(titles), 'hole')} ({first_few(titles)})" if titles else "no hole"

    def _in(self, order: Order, site: Site) -> UnitLogs:
        """Units that lie below every hole, once the logs are put in order, become one."""
        reached = self.columns.units(order).max() + 1
        if len(order) > reached + 1:
            order = (*order[:reached], sum(order[reached:], ()))
        logs = replace(self, order=order)
        logs._report(site)
        return logs

    def _stated(self, site: Site) -> list[int]:
        names = site.order if site.unit_field else site.own_classes(site.order)
        try:
            stated = [find_class(name, self.legend) for name in names]
        except TransioError as error:
            raise TransioError(f"{site.label('order')}: {error}") from error
        if twice := [name for name, one in zip(names, stated) if stated.count(one) > 1]:
            raise TransioError(
                f"{site.label('order')} names '{twice[0]}' twice. A unit has one place in the "
                "order, so give each of its tongues a name of its own in the logs."
            )
        return [one for one in stated if one in self.columns.classes]

    def _report(self, site: Site) -> None:
        feedback, label = site.feedback, site.label("order")
        source = f"as {label} has them" if site.order else "as the logs show them"
        other = f" Give {label} for another order" + f", or '{NO_ORDER}'" * (not site.unit_field)
        feedback.info(
            f"The units from the top down, {source}: {listing(self.names, 40)}."
            + f"{other}." * (not site.order)
        )
        astray = self.units != self.ranks[self.columns.classes]
        if astray.any():
            labels = [self.legend.labels[one] for one in np.unique(self.columns.classes[astray])]
            outcome = (
                "count to the unit around them. Give units that interfinger one name, or give each "
                "tongue its own"
                if site.unit_field
                else "are kept as lenses in the unit around them"
            )
            (feedback.warn if site.order or site.unit_field else feedback.info)(
                f"The logs of {self.listed(self.columns.holes[astray])} contradict "
                f"{label if site.order else 'that order'}. There {astray.sum():,} of "
                f"{len(astray):,} points, of {listing(labels)}, {outcome}."
            )
        for name, high in zip(self.names, self.marks.bounds[1]):
            if len(holes := np.flatnonzero(np.isfinite(high))) < _FEWEST_CONTACTS:
                feedback.warn(
                    f"The base of '{name}' is reached by {self.listed(holes)}. That is too few to "
                    f"tell how it varies, so its bounds are a guess. {site.label('picks')} can "
                    "add what else you know."
                )

    def _report_no_order(self, site: Site, needs: str) -> None:
        label = site.label("order")
        if needs and not site.portion:
            raise TransioError(
                f"{needs} can only shape the surfaces between ordered units, and the logs show "
                f"no order. Name the classes from the top down as {label}, or give "
                f"{site.label('unit_field')}."
            )
        if order := shown_order(self.columns, 2):
            ranks = ranks_in(order, len(self.legend))[self.columns.classes]
            crossing = (np.diff(ranks) > 0) & (np.diff(self.columns.holes) == 0)
            site.feedback.info(
                f"The order {listing(unit_names(order, self.legend.labels))} shows in only "
                f"{self.listed(self.columns.holes[1:][crossing])}. That is too few to rely on: it "
                f"takes {FEWEST_HOLES} that agree. If it holds, give it as {label}."
            )


def named_units(entries: Sequence[object], site: Site) -> tuple[np.ndarray, Legend]:
    """Each entry of the unit field as a position among the units' names; negative for none."""
    case = LetterCase(site.letter_case)
    return classify(entries, site.unit_field, _kept_words(site), None, site.feedback, case)


def _kept_words(site: Site) -> list[str]:
    """Classes to ignore are not units to ignore, but a word that is kept, such as NA, is kept."""
    return [word for word in site.ignore if word.casefold().startswith(KEEP)]


def _ground_of_rows(site: Site) -> np.ndarray:
    """A row with no unit still shows where its hole starts."""
    raw = site.raw_points
    located = np.isfinite(raw.coordinates).all(axis=1)
    places = raw.coordinates[located]
    holes = np.unique(places[:, 0] + 1j * places[:, 1], return_inverse=True)[1].ravel()
    if raw.holes is not None:
        ids = HoleIds.of(raw.holes)
        holes = np.where(ids.missing[located], -1 - holes, ids.rows[located])
    ground = np.full(len(located), np.nan)
    ground[located] = ground_above(site, ValueSamples(places, np.zeros(len(places)), groups=holes))
    return ground
