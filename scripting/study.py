"""The data of a piece of work, and the grid to map them on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, eq=False)
class Study:
    """What every method starts from. Only `points` and `field` are needed for a good map.

    A vector input is a GeoDataFrame, or the path of a vector file or a table. A raster input is a
    path, an open rasterio dataset, or the `Maps` of an earlier call. The `extent` is (west, south,
    east, north), or a vector input to take the bounds of. Nothing is read until a method runs.
    `dataclasses.replace` gives a variant of a study.
    """

    # Each is the `site` of a declared input, whose help explains it. Append new ones.
    points: Any = None
    field: str = ""
    crs: Any = None
    x_field: str = ""
    y_field: str = ""
    z_field: str = ""
    use_z: bool = False
    hole_field: str = ""
    weight_field: str = ""
    ignore: Sequence[object] | str = ()
    raster: Any = None
    band: int = 1
    extent: Any = None
    cell_size: float | None = None
    template: Any = None
    mask: Any = None
    target_crs: Any = None
    z_min: float | None = None
    z_max: float | None = None
    cell_height: float | None = None
    top: Any = None
    bottom: Any = None
    layering: str = "level"
    prior: Any = None
    covariates: Any = None
    categories: Any = None
    soft: Any = None
    soft_fields: Sequence[str] | str = ()
    zones: Any = None
    zone_field: str = ""
    surfaces: Any = None
    unit_field: str = ""
    azimuth_raster: Any = None
    dip_raster: Any = None
    guides: Any = None
    encoding: str = ""
    letter_case: str = "automatic"
    strata: Any = None
    random_field: str = ""
    map_units: Any = None
    map_unit_field: str = ""
    order: Sequence[object] | str = ()
    outcrops: Any = None
    outcrop_field: str = ""
    picks: Any = None
    pick_field: str = ""
    faults: Any = None
    soft_classes: Any = ()
