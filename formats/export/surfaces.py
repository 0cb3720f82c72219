"""The surfaces of a result, as a PLY mesh for 3D viewers and as lines for CAD."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...core.data.colors import colors_for
from ...core.data.grid import Grid
from ...core.data.labels import listing
from ...core.errors import TransioError
from ...core.feedback import Feedback
from ...core.preparation.gridding import plan_of
from ..cad import Entity, layer_names, runs
from ..raster_reader import Raster
from ..section_maps import read_profile
from .volumes import one_line, text_rows
from .writing import write_files

_GROUND_COLOR = "#7f7f7f"
_AT_ONCE = 50_000_000  # values of the raster


@dataclass(frozen=True, eq=False)
class Surface:
    """Elevations at the centers of the cells of a 2D grid, with NaN where there is none."""

    name: str
    color: str
    grid: Grid
    elevations: np.ndarray
    bounds: Mapping[str, np.ndarray]  # "P10" lies below, and "P90" above


def export_mesh(raster: Raster, path: Path, crs: str, feedback: Feedback) -> list[str]:
    """All surfaces as one mesh, and if they are several, each as its own: `site_ground.ply`."""
    surfaces = surfaces_of(raster, feedback)
    files = {path: surfaces}
    for surface, name in zip(surfaces, layer_names([one.name for one in surfaces])):
        if len(surfaces) > 1:
            files[path.with_name(f"{path.stem}_{name}{path.suffix}")] = [surface]
    return write_files(((target, _ply(some, crs)) for target, some in files.items()), feedback)


def surfaces_of(raster: Raster, feedback: Feedback) -> list[Surface]:
    """The ground and the base of each unit of a 3D result, or each band of a 2D raster."""
    grid = plan_of(raster.grid)
    if raster.grid.ndim == 2 and not (raster.layout and raster.layout.legend):
        raster.check_elevations()
        names = [name or f"band {number}" for number, name in enumerate(raster.names, 1)]
        surfaces = [
            Surface(name, color, grid, raster.values(at).astype(float), {})
            for at, (name, color) in enumerate(zip(names, colors_for(names)))
        ]
    elif raster.grid.ndim == 3 and raster.layout and raster.layout.order:
        surfaces = _contacts(raster, grid, feedback)
    else:
        raise TransioError(
            f"The raster '{raster.name}' has no surfaces. Give the raster of units of the same "
            "run (OUTPUT_UNITS), a 3D result whose classes lie in an order (ORDER of 'Map "
            "classes'), or a 2D raster of elevations."
        )
    surfaces = [one for one in surfaces if len(_triangles(np.isfinite(one.elevations)))]
    if not surfaces:
        raise TransioError(f"The raster '{raster.name}' has too few cells to make a surface of.")
    feedback.info(f"The surfaces are {listing([one.name for one in surfaces], 20)}.")
    return surfaces


def _contacts(raster: Raster, grid: Grid, feedback: Feedback) -> list[Surface]:
    cells = np.indices(grid.shape).reshape(2, -1).T
    pieces = np.array_split(cells, raster.grid.size * len(raster) // _AT_ONCE + 1)
    found = list(
        filter(None, (read_profile(raster, one, None, feedback).contacts for one in pieces))
    )
    names, ground = found[0].names, np.concatenate([one.ground for one in found])
    bases = np.concatenate([one.bases for one in found], axis=-1).astype(float)
    bases = bases.reshape(len(names), -1, *grid.shape)
    return [Surface("ground", _GROUND_COLOR, grid, ground.reshape(grid.shape), {})] + [
        Surface(f"base of {name}", color, grid, likeliest, {"P10": low, "P90": high})
        for name, color, (low, likeliest, high) in zip(names, colors_for(names), bases)
    ]


def surface_entities(surfaces: Sequence[Surface]) -> Iterator[Entity]:
    """Each surface as a net of 3D lines, and each of its bounds as the lines from west to east."""
    for surface, layer in zip(surfaces, layer_names([one.name for one in surfaces])):
        centers = surface.grid.centers()
        for ending, elevations in {"": surface.elevations, **surface.bounds}.items():
            points = np.dstack([centers, elevations.round(4)])
            lines = [*points, *(() if ending else points.swapaxes(0, 1))]
            name = f"{layer}_{ending}" if ending else layer
            yield from (Entity(name, surface.color, run) for line in lines for run in runs(line))


def _ply(surfaces: Sequence[Surface], crs: str) -> Iterator[bytes]:
    """QGIS shows each further property of the vertices as a dataset, and reads the CRS's remark."""
    bounded = any(one.bounds for one in surfaces)
    vertices, faces, first = [], [], 0
    for number, surface in enumerate(surfaces, 1):
        triangles = _triangles(np.isfinite(surface.elevations))
        used, corners = np.unique(triangles, return_inverse=True)
        z = surface.elevations.ravel()[used]
        bounds = [surface.bounds.get(key, surface.elevations) for key in ("P10", "P90") * bounded]
        columns = [z, np.full(len(z), number), *(one.ravel()[used] for one in bounds)]
        vertices.append(np.column_stack([surface.grid.centers().reshape(-1, 2)[used], *columns]))
        faces.append(np.insert(corners.reshape(-1, 3) + first, 0, 3, axis=1))
        first += len(used)
    names = ["x", "y", "z", "surface", *["z_p10", "z_p90"] * bounded]
    header = [
        "ply",
        "format ascii 1.0",
        *[f"comment crs: {one_line(crs)}"] * bool(crs),
        *(f"comment surface {at} is {one_line(one.name)}" for at, one in enumerate(surfaces, 1)),
        f"element vertex {first}",
        *(f"property double {name}" for name in names),
        f"element face {sum(map(len, faces))}",
        "property list uchar int vertex_indices",
        "end_header\n",
    ]
    yield "\n".join(header).encode()
    for rows in (*(one.round(4) for one in vertices), *faces):
        yield from text_rows(rows)


def _triangles(known: np.ndarray) -> np.ndarray:
    """[triangle, corner] as flat cells, counterclockwise from above: two for each four cells."""
    cells = np.arange(known.size).reshape(known.shape)
    northwest, northeast, southwest, southeast = (
        cells[rows, columns].ravel()
        for rows in (slice(-1), slice(1, None))
        for columns in (slice(-1), slice(1, None))
    )
    halves = [[northwest, southwest, southeast], [northwest, southeast, northeast]]
    triangles = np.transpose(halves, (2, 0, 1)).reshape(-1, 3)
    return triangles[known.ravel()[triangles].all(axis=1)]
