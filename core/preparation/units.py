"""Length units, and the choice of a CRS in which data can be measured as on the ground."""

from __future__ import annotations

import math
import re

import numpy as np

from ..errors import TransioError
from ..feedback import SILENT, Feedback
from ..models.model import Model
from .footprints import Move

METERS = {
    "m": 1.0, "km": 1000.0, "dm": 0.1, "cm": 0.01, "mm": 0.001, "ft": 0.3048,
    "us-ft": 1200 / 3937, "in": 0.0254, "yd": 0.9144, "mi": 1609.344, "nmi": 1852.0,
}  # fmt: skip
_WIDEST_UTM = 12.0  # degrees of longitude; UTM's scale is then within 1%
_RADIUS, _ECCENTRICITY_SQUARED = 6_378_137.0, 0.00669438  # of WGS 84
# What a CRS may make of an area and of a length. UTM zones and national grids stay far within
# both, and equal-area grids of a continent within the second.
_AREA_ERROR, _LENGTH_ERROR = 0.02, 0.05


def unit_name(meters: float) -> str:
    """The name of a CRS's length unit, from its size.

    >>> unit_name(0.3048)
    'ft'
    """
    name = min(METERS, key=lambda name: abs(METERS[name] - meters))
    return name if math.isclose(METERS[name], meters, rel_tol=1e-4) else ""


def conversion(meters: float, unit: str) -> float:
    """The factor from a unit of this size to a named one; 1 for local units, or the other foot.

    >>> conversion(0.3048, "m"), conversion(0.3048, "us-ft"), conversion(0.3048, "")
    (0.3048, 1.0, 1.0)
    """
    factor = meters / METERS[unit] if unit else 1.0
    return 1.0 if math.isclose(factor, 1, rel_tol=1e-4) else factor


def in_unit(model: Model, unit: str, feedback: Feedback = SILENT) -> Model:
    """The model with its lengths in the unit of the grid. An empty unit is the data's own."""
    if model.unit == unit or not model.unit:
        return model
    if not unit:
        feedback.warn(f"The model is in {model.unit}; the data have no CRS, and are taken to be.")
        return model
    if model.unit not in METERS:
        raise TransioError(
            f"The model's length unit, '{model.unit}', cannot be converted to the grid's, {unit}. "
            f"Set it to one of {', '.join(METERS)}."
        )
    feedback.info(f"Converted the model's lengths from {model.unit} to {unit}.")
    return model.scaled(METERS[model.unit] / METERS[unit], unit)


def are_degrees(coordinates: np.ndarray) -> bool:
    """Whether the points [point, (x, y)] can be longitudes and latitudes.

    A degree is to spare, as the cells of a raster of the world may reach past the poles.
    """
    return not (np.abs(coordinates[:, :2]) > (361, 91)).any()


def is_undefined(wkt: str) -> bool:
    """Whether a CRS is one of those that a GeoPackage, which must name one, has for none.

    >>> is_undefined('GEOGCS["Undefined geographic SRS",DATUM["unknown"]]')
    True
    """
    return bool(re.match(r'\w+\["Undefined (Cartesian |geographic )?SRS', wkt, re.IGNORECASE))


def split_compound(wkt: str) -> tuple[str, float] | None:
    """The level part of a CRS that has a vertical one, and the size of the unit of its heights.

    >>> split_compound('COMPD_CS["a, b",PROJCS["a",UNIT["m",1]],VERT_CS["b",UNIT["foot",0.3048]]]')
    ('PROJCS["a",UNIT["m",1]]', 0.3048)
    """
    parts = r'COMP\w+\["[^"]*",\s*(.*),\s*VERT(?:_CS|CRS)\[.*?UNIT\["[^"]*",\s*([\d.]+)'
    found = re.match(parts, wkt, re.DOTALL)
    return (found[1], float(found[2])) if found else None


def distortion(to_degrees: Move, points: np.ndarray, meters: float) -> float:
    """The worst error of a CRS at some of its points, as a multiple of what is tolerated.

    `meters` is the size of its unit. Points that have no place on the globe do not count.
    """
    at, *stepped = (to_degrees(points + step / meters) for step in np.eye(3, 2, -1))
    with np.errstate(invalid="ignore"):
        latitudes = np.radians(at[:, 1])
        flatness = 1 - _ECCENTRICITY_SQUARED * np.sin(latitudes) ** 2
        radii = np.column_stack([np.cos(latitudes), (1 - _ECCENTRICITY_SQUARED) / flatness])
        radii *= _RADIUS / np.sqrt(flatness)[:, None]
        # [point, (east, north), (x, y)]: how far a meter on the map goes on the ground.
        steps = np.stack([np.radians((one - at + 180) % 360 - 180) * radii for one in stepped], -1)
        usable = np.isfinite(steps).all(axis=(1, 2)) & (np.abs(at[:, 1]) < 89.99)
    lengths = np.linalg.svd(steps[usable], compute_uv=False)
    errors = np.abs(lengths.prod(axis=1) - 1) / _AREA_ERROR, np.abs(lengths - 1) / _LENGTH_ERROR
    return float(max(one.max(initial=0) for one in errors))


def metric_crs(degrees: np.ndarray) -> str:
    """A CRS in meters that fits points [point, (longitude, latitude)], as text for PROJ.

    It is their UTM zone, or an equal-area projection centered on them where they are too
    widespread or too near a pole for that.

    >>> metric_crs(np.array([[-53.8, -29.7], [-53.7, -29.6]]))
    'EPSG:32722'
    """
    degrees = degrees[np.isfinite(degrees[:, :2]).all(axis=1)]
    # Measured from one of the points, longitudes do not jump at the antimeridian.
    eastward = (degrees[:, 0] - degrees[0, 0] + 180) % 360 - 180
    longitude = (degrees[0, 0] + (eastward.min() + eastward.max()) / 2 + 180) % 360 - 180
    south, north = degrees[:, 1].min(), degrees[:, 1].max()
    latitude = (south + north) / 2
    if np.ptp(eastward) <= _WIDEST_UTM and south >= -80 and north <= 84:
        zone = int((longitude + 180) // 6) + 1
        return f"EPSG:{(32600 if latitude >= 0 else 32700) + zone}"
    return f"+proj=laea +lat_0={latitude:.1f} +lon_0={longitude:.1f} +datum=WGS84 +units=m"
