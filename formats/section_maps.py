"""The columns of a 3D raster below sections and planned holes, and sections as a raster."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..core.data.grid import Grid
from ..core.data.legend import UNKNOWN
from ..core.errors import TransioError
from ..core.feedback import SILENT, Feedback
from ..core.workflows.profile import Profile, columns_of
from ..core.workflows.section import side_by_side
from ..core.workflows.section_view import SectionView
from .raster_layout import PROBABILITIES, Layout
from .raster_reader import Raster


def read_profile(
    raster: Raster, cells: np.ndarray, units: Raster | None = None, feedback: Feedback = SILENT
) -> Profile:
    """At the cells [column, (row, column)]. The contacts are those of `units`, or else its own."""
    layout = raster.layout
    of_chances = layout.legend if layout and layout.kind == PROBABILITIES else None
    legend = raster.legend if raster.categorical else of_chances
    profile = Profile(raster.grid, raster.names, columns_of(raster, cells, feedback), legend)
    if units is None:
        return profile.with_contacts(layout.order) if layout and layout.order else profile
    same = units.grid.counts == raster.grid.counts
    if not (same and np.allclose(units.grid.bounds, raster.grid.bounds, rtol=1e-12)):
        raise TransioError(
            f"The rasters '{raster.name}' and '{units.name}' differ in their grid. Give the units "
            "of the same run."
        )
    if not (units.layout and units.layout.order):
        raise TransioError(f"The raster '{units.name}' holds no units that lie in an order.")
    return replace(profile, contacts=read_profile(units, cells, None, feedback).contacts)


def section_raster(
    raster: Raster, views: Sequence[SectionView], exaggeration: float, feedback: Feedback
) -> tuple[Layout, np.ndarray]:
    """[map, layer, column], with the distance along the line as x and the elevation as y.

    Each further section starts to the right of the last, where `side_by_side` puts it.
    """
    if not 0 < exaggeration < 1e9:
        raise TransioError("The vertical exaggeration must be above 0.")
    sections = [view.section for view in views]
    starts, width = side_by_side(sections), max(one.plane.cell_size[0] for one in sections)
    along = np.arange(width / 2, starts[-1] + sections[-1].length, width)
    first = views[0].profile.maps
    maps = np.full(
        (*first.shape[:2], len(along)), UNKNOWN if raster.categorical else np.nan, first.dtype
    )
    for view, start in zip(views, starts):
        within = (along >= start) & (along < start + view.section.length)
        columns = (along[within] - start) // view.section.plane.cell_size[0]
        maps[..., within] = view.profile.maps[..., columns.astype(int)]
    for view, start in zip(views[1:], starts[1:]):
        feedback.info(f"In the raster and a flat drawing, section {view.name} starts at {start:g}.")
    top, height = (one[2] * exaggeration for one in (raster.grid.origin, raster.grid.cell_size))
    plane = Grid((0.0, top), (width, height), maps.shape[:0:-1])
    layout = raster.layout or Layout.values(plane, "values", raster.names)
    parameters = {"line": sections[0].line.tolist()}
    return replace(layout, grid=plane, parameters=parameters, model="", order=()), maps
