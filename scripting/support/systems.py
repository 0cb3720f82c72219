"""pyproj's CRSs, as the core's `Systems`."""

from __future__ import annotations

from typing import Any

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError, ProjError

from ...core.errors import TransioError
from ...core.preparation.footprints import Move
from ...core.preparation.units import is_undefined


def parse_crs(crs: Any) -> Any:
    """A pyproj CRS from a code, a text, or another library's CRS."""
    try:
        return CRS.from_user_input(crs)
    except CRSError as error:
        raise TransioError(f"'{crs}' is not a CRS. Give one such as 'EPSG:32632'.") from error


def stated(crs: Any) -> Any:
    """The CRS, or None for one that stands for none."""
    return None if crs is None or is_undefined(crs.to_wkt()) else crs


class ProjSystems:
    """x is east in every CRS, whatever the order of its axes."""

    def parse(self, text: str) -> Any:
        """The CRS of a code such as "EPSG:4326", or of a PROJ string."""
        return parse_crs(text)

    def name(self, crs: Any) -> str:
        """Such as "EPSG:4326 (WGS 84)"."""
        if code := crs.to_authority():
            return f"{':'.join(code)} ({crs.name})"
        return str(crs.srs if crs.name == "unknown" else crs.name)

    def in_degrees(self, crs: Any) -> bool:
        """Whether its coordinates are longitudes and latitudes."""
        return bool(crs.is_geographic)

    def meters(self, crs: Any) -> float:
        """The size of its length unit."""
        return float(crs.axis_info[0].unit_conversion_factor)

    def wkt(self, crs: Any) -> str:
        """Its well-known text."""
        return str(crs.to_wkt())

    def same(self, first: Any, second: Any) -> bool:
        """Whether no transform is needed between them."""
        return bool(first.equals(second, ignore_axis_order=True))

    def mover(self, source: Any, target: Any) -> Move | None:
        """The transform between them, for arrays; None if there is none."""
        try:
            transformer = Transformer.from_crs(source, target, always_xy=True)
        except ProjError:
            return None

        def move(points: np.ndarray) -> np.ndarray:
            # pyproj takes an array of one point for a number, which NumPy deprecates.
            x, y = points.T.tolist() if len(points) == 1 else points.T
            return np.column_stack(transformer.transform(x, y))

        return move
