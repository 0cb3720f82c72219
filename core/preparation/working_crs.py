"""The one CRS in which a run measures distances and writes its results.

The rule is written here for both doors. Each door brings its own library of CRSs, as `Systems`.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ..data.places import strays
from ..errors import TransioError
from ..feedback import Feedback
from .footprints import Distorted, Footprint, Move, Systems
from .units import are_degrees, conversion, distortion, metric_crs, split_compound, unit_name

# In widths of the data. No model reaches so far, so an extent beyond this is a mistake.
_FAR = 10.0
_PROBES = 500  # points of the data at which a CRS is tried


class WorkingCrs:
    """The target CRS, or that of the first input that has one; never one in degrees.

    Degrees, and a CRS that distorts, give way to the data's UTM zone (see `metric_crs`). If no
    input has a CRS, `crs` is None, and coordinates are in local units. Elevations are in the unit
    of x and y.
    """

    def __init__(
        self,
        systems: Systems,
        target: Any,
        footprints: Iterable[Footprint],
        feedback: Feedback,
        target_label: str = "TARGET_CRS",
        lenders: Iterable[Footprint] = (),
        distorted_target: Distorted = Distorted.REFUSE,
    ) -> None:
        """`footprints` are in their order of precedence. `lenders` are read only if need be."""
        self.systems, self._feedback = systems, feedback
        self._footprints = [one for one in footprints if len(one.known)]
        self._placed = [one for one in self._footprints if self._is_usable(one)]
        self._sources: dict[Footprint, Any] = {}
        self._given_up: Any = None  # a CRS that distorts, in which layers without one may be
        self.crs = target if target is not None else next(self._offers(lenders), None)
        if self.crs is not None and systems.in_degrees(self.crs):
            self.crs = self._metric(self.crs, target_label)
        elif self.crs is not None:
            self._avoid_distortion(None if target is None else distorted_target, target_label)
        parts = None if self.crs is None else split_compound(systems.wkt(self.crs))
        if parts and conversion(parts[1], self.unit) != 1:  # it would misstate our elevations
            self.crs = systems.parse(parts[0])
        name = "" if self.crs is None else systems.name(self.crs)
        if feedback.journal:
            feedback.journal.crs, feedback.journal.unit = name, self.unit

    @property
    def unit(self) -> str:
        """The unit of lengths, as models name it; empty for local units."""
        return "" if self.crs is None else unit_name(self.systems.meters(self.crs))

    def source_of(self, footprint: Footprint) -> Any:
        """The CRS to transform an input from; None if it is taken as it stands."""
        if footprint not in self._sources:
            crs = footprint.crs if self._is_usable(footprint) else self._guess(footprint)
            if self.crs is None and crs is not None and self.systems.in_degrees(crs):
                self._feedback.warn(
                    f"{footprint.label} is in degrees, and the data have no CRS. It is taken as it "
                    "stands; assign a CRS to the data."
                )
            stays = crs is None or self.crs is None or self.systems.same(crs, self.crs)
            self._sources[footprint] = None if stays else crs
        return self._sources[footprint]

    def z_scale(self, footprint: Footprint) -> float:
        """The factor from an input's elevations to the work's, going by its CRS.

        They are in the unit of its vertical CRS, else in that of its x and y; beside degrees, in
        meters.
        """
        if self.crs is None:
            return 1.0
        crs = footprint.crs if self._is_usable(footprint) else self._likeliest(footprint)
        if parts := split_compound(self.systems.wkt(crs)):
            return conversion(parts[1], self.unit)
        return conversion(
            1 if self.systems.in_degrees(crs) else self.systems.meters(crs), self.unit
        )

    def moved(self, footprint: Footprint, points: np.ndarray | None = None) -> np.ndarray:
        """The footprint's points, or others of the same input, in the working CRS."""
        points, source = footprint.points if points is None else points, self.source_of(footprint)
        if source is None:
            return points
        moved, known = points.astype(float), np.isfinite(points[:, :2]).all(axis=1)
        moved[known, :2] = self._mover(footprint, source, self.crs)(moved[known, :2])
        if not np.isfinite(moved[known, :2]).all():
            raise self.failure(footprint.label)
        return moved

    def moves(self, footprint: Footprint) -> tuple[Move, Move] | None:
        """From a raster's CRS to the working one, and back; None if it is taken as it stands."""
        source = self.source_of(footprint)
        if source is None:
            return None
        back = self._mover(footprint, self.crs, source)

        def wrapped(points: np.ndarray) -> np.ndarray:
            """A raster's longitudes may run from 0 to 360, or across the antimeridian."""
            degrees, west = back(points), footprint.known[:, 0].min()
            with np.errstate(invalid="ignore"):
                degrees[:, 0] -= 360 * np.floor((degrees[:, 0] - west) / 360)
            return degrees

        forth = self._mover(footprint, source, self.crs)
        return forth, wrapped if self.systems.in_degrees(source) else back

    def extent(self, footprint: Footprint) -> tuple[float, ...]:
        """West, south, east and north, in the working CRS, of an extent given by its `outline`."""
        if len(footprint.known) < len(footprint.points) or not len(footprint.known):
            raise TransioError(f"{footprint.label} needs four finite numbers.")
        if footprint.crs is None and self.crs is not None:
            footprint = self._reading_of_extent(footprint)
        points = self.moved(footprint) if footprint.crs is not None else footprint.points
        if self._gap(points, self._others(footprint)) > _FAR:
            self._feedback.warn(f"{footprint.label} lies far from all data. Check it, and its CRS.")
        if points is footprint.points:  # as it was typed, so that swapped sides are noticed
            return (*points[0].tolist(), *points[-1].tolist())
        return (*points.min(axis=0).tolist(), *points.max(axis=0).tolist())

    def failure(self, label: str) -> TransioError:
        """The error for an input that has no place in the working CRS."""
        name = self.systems.name(self.crs)
        for places in (one.points[:, :2] for one in self._footprints if one.label == label):
            for x, y in places[strays(places)][:1]:
                return TransioError(
                    f"The point of {label} at ({x:.10g}, {y:.10g}) seems mistyped, and has no "
                    f"place in {name}. Correct it."
                )
        return TransioError(f"{label} cannot be transformed to {name}. Check its CRS.")

    def _offers(self, lenders: Iterable[Footprint]) -> Iterator[Any]:
        yield from (one.crs for one in self._placed)
        presumed = [replace(one, crs=one.presumed) for one in self._footprints]
        presumed = [one for one in presumed if self._is_usable(one)]
        if len(presumed) == len(self._footprints):  # an extent is all that there is
            self._placed = presumed
            yield from (one.crs for one in presumed)
        lenders = [one for one in lenders if one.crs is not None]
        yield from (one.crs for one in lenders if not self.systems.in_degrees(one.crs))
        # Degrees are lent only to data whose numbers lie on the lender. Others are local units.
        for data, lender in itertools.product(
            self._footprints[:1], filter(self._is_usable, lenders)
        ):
            (low, high), (first, last) = _corners(data.known), _corners(lender.known)
            if (low <= last).all() and (high >= first).all() and are_degrees(data.known):
                self._placed = [replace(data, crs=lender.crs)]
                yield lender.crs
        yield from (one.crs for one in presumed if not self.systems.in_degrees(one.crs))

    def _metric(self, geographic: Any, target_label: str) -> Any:
        if not self._placed:
            raise TransioError(
                f"The CRS to work in ({target_label}) is in degrees. Choose a projected one."
            )
        first = self._placed[0]
        degrees = first.known
        if not self.systems.in_degrees(first.crs):
            degrees = self._mover(first, first.crs, geographic)(degrees)
        if not np.isfinite(degrees).all():
            raise TransioError(f"{first.label} cannot be placed on the globe. Check its CRS.")
        metric = self.systems.parse(metric_crs(degrees))
        self._feedback.info(
            f"Degrees are not lengths, so the work is done in {self.systems.name(metric)}. "
            "The cell size and all other distances are in meters."
        )
        return metric

    def _avoid_distortion(self, chosen: Distorted | None, target_label: str) -> None:
        """`chosen` is the rule for a CRS that the user named. None if it is an input's."""
        systems, first = self.systems, next(iter(self._placed or self._footprints), None)
        globe = systems.parse("EPSG:4326")
        to_degrees = systems.mover(self.crs, globe)
        if first is None or to_degrees is None:
            return
        points = self._tried(first)[:: 1 + len(first.known) // _PROBES]
        points = points[np.isfinite(points).all(axis=1)]
        error = distortion(to_degrees, points, systems.meters(self.crs))
        if error <= 1:
            return
        better = systems.parse(metric_crs(to_degrees(points)))
        there = self._mover(first, self.crs, better)(points)
        if 2 * distortion(self._mover(first, better, globe), there, 1) > error:
            return  # no flat map of so wide an area does much better
        name, rule = systems.name(self.crs), chosen or first.if_distorted
        problem = f"In {name}, lengths and areas at the site are not those on the ground"
        if rule is Distorted.REFUSE:
            cause = f"{target_label} has that CRS" if chosen else f"{first.label} has that CRS"
            raise TransioError(
                f"{problem}, and {cause}. Choose {systems.name(better)} as {target_label}. If "
                "the points have no CRS of their own, assign them theirs."
            )
        if rule is Distorted.KEEP:
            self._feedback.warn(f"{problem}. The raster's cells are kept as they are.")
            return
        self._given_up, self.crs = self.crs, better
        self._feedback.info(
            f"{problem}, so the work is done in {systems.name(better)}. The cell size and all "
            "other distances are in meters."
        )

    def _is_usable(self, footprint: Footprint) -> bool:
        """GeoJSON and CSV layers often claim degrees for coordinates that are projected."""
        crs = footprint.crs
        return crs is not None and (
            not self.systems.in_degrees(crs) or are_degrees(footprint.known)
        )

    def _likeliest(self, footprint: Footprint) -> Any:
        """For a layer with no CRS, or a wrong one: that of the others which puts it nearest."""
        if self.crs is None or not len(footprint.known):
            return self.crs
        return self._nearest(footprint, self._readings(footprint), self._placed)[0]

    def _guess(self, footprint: Footprint) -> Any:
        crs = self._likeliest(footprint)
        if footprint.crs is not None:
            taken = "as they stand" if crs is self.crs else f"to be in {self.systems.name(crs)}"
            self._feedback.warn(
                f"The CRS of {footprint.label} is in degrees, but its coordinates are not. They "
                f"are taken {taken}; assign the right CRS to the layer."
            )
        elif crs is not None and len(footprint.known):
            name = self.systems.name(crs)
            self._feedback.warn(f"{footprint.label} has no CRS, and is taken to be in {name}.")
        return crs

    def _reading_of_extent(self, extent: Footprint) -> Footprint:
        """Four numbers are in the CRS that makes them meet the data."""
        readings, data = self._readings(extent), self._others(extent)
        degrees = replace(extent, crs=self.systems.parse("EPSG:4326"))
        # Small numbers, read as degrees, span countries. They would meet the data by chance.
        if data and self._is_usable(degrees):
            size = np.ptp(self._tried(degrees), axis=0).max()
            if size < _FAR * np.ptp(self._tried(data[0]), axis=0).max():
                readings = self._readings(extent, degrees.crs)
        crs, gap = self._nearest(extent, readings, data)
        if gap > _FAR and len(readings) > 1:
            raise TransioError(
                f"{extent.label} has no CRS, and lies far from all data whether it is read in "
                f"{' or in '.join(map(self.systems.name, readings))}. Check its numbers and their "
                "order, or give it with its CRS."
            )
        if len(readings) > 1:
            tell = self._feedback.info if crs is readings[0] else self._feedback.warn
            reason = ", in which it meets the data" * bool(data)
            tell(f"{extent.label} has no CRS, and is read in {self.systems.name(crs)}{reason}.")
        return replace(extent, crs=crs)

    def _readings(self, footprint: Footprint, *more: Any) -> list[Any]:
        """The CRSs that coordinates without one may be in, the likeliest first."""
        readings: list[Any] = []
        placed = [one.crs for one in self._placed]
        for crs in (footprint.presumed, self._given_up, self.crs, *placed, *more):
            possible = self._is_usable(replace(footprint, crs=crs))
            if possible and not any(self.systems.same(crs, other) for other in readings):
                readings.append(crs)
        return readings

    def _others(self, footprint: Footprint) -> list[Footprint]:
        return [one for one in self._footprints if one.label != footprint.label]

    def _nearest(
        self, footprint: Footprint, readings: list[Any], data: list[Footprint]
    ) -> tuple[Any, float]:
        gaps = [self._gap(self._tried(replace(footprint, crs=crs)), data) for crs in readings]
        return readings[int(np.argmin(gaps))], min(gaps)

    def _gap(self, points: np.ndarray, data: list[Footprint]) -> float:
        """From the box of the points to the nearest of the data, in widths of the larger box."""
        gaps = []
        low, high = _corners(points)
        for first, last in (_corners(self._tried(other)) for other in data):
            if np.isfinite([low, high, first, last]).all():
                apart = np.maximum(low - last, first - high).max()
                width = max(*(last - first), *(high - low), 1e-9)
                gaps.append(max(float(apart), 0.0) / width)
        return min(gaps, default=np.inf if data else 0.0)

    def _tried(self, footprint: Footprint) -> np.ndarray:
        """Like `moved`, but silent, and with NaN where that fails."""
        crs, points = footprint.crs, footprint.known
        if self.crs is None or not self._is_usable(footprint) or self.systems.same(crs, self.crs):
            return points
        move = self.systems.mover(crs, self.crs)
        moved = np.full(points.shape, np.nan) if move is None else move(points)
        return np.where(np.isfinite(moved), moved, np.nan)

    def _mover(self, footprint: Footprint, source: Any, target: Any) -> Move:
        move = self.systems.mover(source, target)
        if move is None:
            names = " to ".join(map(self.systems.name, (source, target)))
            raise TransioError(
                f"{footprint.label} cannot be transformed: there is no way from {names}. Check its "
                "CRS."
            )
        return move


def _corners(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Of the box around points [point, coordinate]."""
    by_axis = np.ascontiguousarray(points.T)  # many times faster to reduce
    return by_axis.min(axis=1), by_axis.max(axis=1)
