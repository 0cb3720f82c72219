"""QGIS's CRSs, as the core's `Systems`."""

from __future__ import annotations

import struct
import sys
import threading
from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
    QgsPointXY,
    QgsUnitTypes,
)

from ..core.preparation.footprints import Move
from ..core.preparation.units import is_undefined
from . import compat

_lasting: set[str] = set()  # the CRSs that we made on the main thread
_fleeting = threading.Event()  # whether we have made another on a worker


class QgisSystems:
    """Transforms follow the project's choices of datum shifts, which the run's context holds."""

    def __init__(self, context: Any) -> None:
        self._context = context.transformContext()

    def parse(self, text: str) -> Any:
        """The CRS of a code such as "EPSG:4326", or of a PROJ string."""
        if threading.current_thread() is threading.main_thread():
            _lasting.add(text)
        elif text not in _lasting:
            _fleeting.set()
        return alive(QgsCoordinateReferenceSystem(f"PROJ:{text}" if text[:1] == "+" else text))

    def name(self, crs: Any) -> str:
        """Such as "EPSG:4326 (WGS 84)"."""
        if crs.authid():
            return f"{crs.authid()} ({crs.description()})"
        return str(crs.toProj() or crs.description() or "an unnamed CRS")

    def in_degrees(self, crs: Any) -> bool:
        """Whether its coordinates are longitudes and latitudes."""
        return bool(crs.isGeographic())

    def meters(self, crs: Any) -> float:
        """The size of its length unit."""
        return float(QgsUnitTypes.fromUnitToUnitFactor(crs.mapUnits(), compat.METERS))

    def wkt(self, crs: Any) -> str:
        """Its well-known text."""
        return str(crs.toWkt())

    def same(self, first: Any, second: Any) -> bool:
        """Whether no transform is needed between them."""
        return bool(first == second)

    def mover(self, source: Any, target: Any) -> Move | None:
        """The transform between them, for arrays; None if there is none."""
        transform = self.transform(source, target)
        return None if transform is None else partial(_move, transform)

    def transform(self, source: Any, target: Any) -> Any:
        """None in place of an invalid one, which would leave coordinates as they are."""
        transform = QgsCoordinateTransform(alive(source), alive(target), self._context)
        return transform if transform.isValid() else None


def alive(crs: Any) -> Any:
    """The CRS in working order; None for None, or for one that is invalid or undefined.

    A CRS loses its definition when the thread that first made it ends, as an idle worker does after
    30 s. It still calls itself valid, and QGIS's cache goes on handing it out.
    """
    if crs is None or not crs.isValid():
        return None
    if not crs.toWkt():
        _empty_caches()
        crs = _remade(crs)
    return None if is_undefined(crs.toWkt()) else crs


def crs_as_text(crs: Any) -> str:
    """A CRS as `Table` holds it; "" for none."""
    if crs is None or not crs.isValid() or crs.description().startswith("Undefined"):
        return ""  # the last is a GeoPackage's "none"
    return str(crs.authid() if crs.authid().startswith("EPSG:") else crs.toWkt(compat.WKT_FOR_GDAL))


def outlast_the_worker(layers: Iterable[Any]) -> None:
    """After a run, on the main thread: replace CRSs that only the worker could know it needed."""
    if _fleeting.is_set() and threading.current_thread() is threading.main_thread():
        _fleeting.clear()
        _empty_caches()
        for layer in layers:
            if layer.crs().isValid():
                layer.setCrs(_remade(layer.crs()))


def _empty_caches() -> None:
    QgsCoordinateReferenceSystem.invalidateCache()
    QgsCoordinateTransform.invalidateCache()
    _lasting.clear()


def _remade(crs: Any) -> Any:
    for text in (crs.authid(), f"WKT:{crs.toWkt(compat.WKT_PREFERRED)}", f"PROJ:{crs.toProj()}"):
        if (fresh := QgsCoordinateReferenceSystem(text)).isValid():
            return fresh
    return crs


def _move(transform: Any, points: np.ndarray) -> np.ndarray:
    if not len(points):
        return points
    # WKB in this machine's byte order: 9 bytes of header, and then the coordinates.
    line, header = QgsGeometry(), struct.pack("=BII", sys.byteorder == "little", 2, len(points))
    line.fromWkb(header + points[:, :2].astype(float).tobytes())
    try:
        line.transform(transform)
    except QgsCsException:  # some point failed, and QGIS does not say which
        return np.array([_move_one(transform, x, y) for x, y in points.tolist()])
    return np.frombuffer(bytes(line.asWkb()), float, offset=9).reshape(-1, 2).copy()


def _move_one(transform: Any, x: float, y: float) -> tuple[float, float]:
    try:
        point = transform.transform(QgsPointXY(x, y))
    except QgsCsException:
        return np.nan, np.nan
    return point.x(), point.y()
