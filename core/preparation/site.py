"""All that a user gives of one site, whether through QGIS or from a script."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Callable

from ..feedback import SILENT, Feedback
from ..models.model import Model
from .layers import Mask, PointLayer, RasterLayer, Shape


@dataclass(frozen=True, eq=False)
class Site:
    """A door fills the fields that are given, with every layer in the one CRS of the work."""

    feedback: Feedback = SILENT
    unit: str = ""  # of lengths; empty for local units
    name: str = ""  # of the data, for the title of a report
    label: Callable[[str], str] = "`{}`".format  # how messages name a field or an argument

    points: PointLayer | None = None
    field: str = ""
    z_field: str = ""
    use_z: bool = False
    hole_field: str = ""
    weight_field: str = ""
    ignore: Sequence[str] = ()  # the entries that mean unknown

    raster: RasterLayer | None = None  # of classes as data, or of realizations
    band: int = 1
    more_rasters: Sequence[RasterLayer] = ()  # further realizations
    model: Model | None = None  # in its own unit

    extent: Sequence[float] | None = None  # west, south, east, north
    cell_size: float | None = None
    template: RasterLayer | None = None
    mask: Mask | None = None
    z_min: float | None = None
    z_max: float | None = None
    cell_height: float | None = None
    top: RasterLayer | None = None
    bottom: RasterLayer | None = None
    layering: str = "level"  # one of `LAYERINGS`
    realizations: int = 0  # that the result must hold, so that too many are refused at once
    targets: PointLayer | None = None  # places to predict at

    prior: RasterLayer | None = None
    covariates: Sequence[RasterLayer] = ()
    categories: Sequence[RasterLayer] = ()
    soft: PointLayer | None = None
    soft_fields: Sequence[str] = ()

    zones: Sequence[Shape] | None = None  # each named by its entry in `zone_field`
    zone_field: str = ""
    surfaces: Sequence[RasterLayer] = ()
    unit_field: str = ""

    azimuth_raster: RasterLayer | None = None
    dip_raster: RasterLayer | None = None
    guides: Sequence[Shape] | None = None
