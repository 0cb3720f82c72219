"""Draws the manual's pictures from the made-up examples, into docs/images."""

import importlib
import re
import sys
from pathlib import Path

import geopandas
import numpy as np
import rasterio
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch

ROOT = Path(__file__).resolve().parents[1]
IMAGES, EXAMPLES = ROOT / "docs" / "images", ROOT / "examples"
LOGS, COVER = EXAMPLES / "logs", EXAMPLES / "cover"
sys.path.append(str(ROOT / "benchmarks"))
importlib.import_module("harness")
ts = importlib.import_module("transio.scripting")

EXAGGERATION = 9
# How far a step west goes to the right and up in a block diagram, as shares of a step north.
SLANT = (0.28, 0.5)


def save_plot(page: str, after: str, name: str) -> None:
    """The first figure of a report that follows some words."""
    found = re.search(r"<svg.*?</svg>", page[page.index(after) :], re.DOTALL)
    (IMAGES / name).write_text(found[0] + "\n", encoding="utf-8")


def add_legend(figure: Figure, legend: "ts.Legend", x: float) -> None:
    """The classes in a row at the foot, centered at a share of the width."""
    keys = [Patch(color=color, label=label) for label, color in zip(legend.labels, legend.colors)]
    figure.legend(
        handles=keys, loc="lower center", bbox_to_anchor=(x, 0), ncol=len(keys), frameon=False
    )


def cover() -> None:
    """The image with its training polygons, and the polygon map that is made of them."""
    areas, image = geopandas.read_file(COVER / "training.geojson"), COVER / "image.tif"
    chances = ts.map_classes(ts.Study(areas, "cover", covariates=image))
    polygons, legend = ts.class_polygons(chances, min_area=4000), chances.legend
    colors = dict(zip(legend.labels, legend.colors))
    (west, south), (east, north) = chances.grid.bounds
    figure = Figure((10, 3.8))
    figure.subplots_adjust(0.01, 0.1, 0.99, 0.92, wspace=0.03)
    panels = figure.subplots(1, 2, sharex=True, sharey=True)
    with rasterio.open(image) as bands:
        shown = np.moveaxis(bands.read([2, 3, 1]), 0, -1)
    areas.plot(ax=panels[0], color=areas["cover"].map(colors), edgecolor="white")
    polygons.plot(ax=panels[1], color=polygons["class"].map(colors), edgecolor="0.2", lw=0.3)
    panels[0].imshow(shown, extent=(west, east, south, north), interpolation="none")
    for axes, title in zip(panels, ("The image and the training polygons", "The polygon map")):
        axes.set(title=title, xticks=[], yticks=[], xlim=(west, east), ylim=(south, north))
    add_legend(figure, legend, 0.5)
    figure.savefig(IMAGES / "cover.png", dpi=80)


def soils() -> None:
    """The map of the soil samples, a realization, and the model's transiograms."""
    points = geopandas.read_file(EXAMPLES / "soils.geojson")
    study = ts.Study(points, "soil", cell_size=10)
    chances, drawn = ts.map_classes(study), ts.simulate_classes(study)
    legend, ((west, south), (east, north)) = chances.legend, chances.grid.bounds
    classes = {"cmap": ListedColormap(legend.colors), "vmin": 1, "vmax": len(legend)}
    panels = {
        "Samples and the most likely class": (chances.most_likely(), classes),
        "Probability of sand": (chances.values[-1], {"cmap": "Blues", "vmin": 0, "vmax": 1}),
        "One realization": (drawn.values[0], classes),
    }
    figure = Figure((12, 3.4))
    figure.subplots_adjust(0.01, 0.14, 0.99, 0.92, wspace=0.03)
    for axes, (title, (cells, style)) in zip(figure.subplots(1, 3), panels.items()):
        shown = axes.imshow(cells, extent=(west, east, south, north), interpolation="none", **style)
        axes.set(title=title, xticks=[], yticks=[])
        if style is not classes:
            figure.colorbar(
                shown, cax=axes.inset_axes((0.2, -0.08, 0.6, 0.04)), orientation="horizontal"
            )
    colors = points.soil.map(dict(zip(legend.labels, legend.colors)))
    figure.axes[0].scatter(
        points.geometry.x, points.geometry.y, 16, colors, edgecolors="k", linewidths=0.6
    )
    add_legend(figure, legend, 0.17)
    figure.savefig(IMAGES / "soils.png", dpi=100)
    save_plot(ts.model_report(chances.model, study).html, "Model and data", "soils-model.svg")


def project(x: np.ndarray, y: np.ndarray, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where places lie in a block diagram that is seen from the east, up the valley."""
    return y - SLANT[0] * x, EXAGGERATION * z - SLANT[1] * x


def draw_base(axes: Axes, maps: "ts.Maps") -> None:
    """The base of the grid, for the rest to stand on."""
    (west, south, base), (east, north, _) = maps.grid.bounds
    corners = np.array([(west, south), (east, south), (east, north), (west, north)])
    axes.fill(*project(*corners.T, base), color="0.92", zorder=0)


def draw_fences(axes: Axes, codes: np.ma.MaskedArray, maps: "ts.Maps") -> None:
    """A wall along the south edge and three across the valley, each in front of the last."""
    x, y, z = map(np.linspace, *maps.grid.bounds, np.add(maps.grid.counts, 1))
    y, z = y[::-1], z[::-1, None]
    walls = [(codes[:, -1], x, y[-1], 0.85)]
    for edge in (0, len(x) // 2, -1):
        walls.append((codes[:, :, edge], x[edge], y, 1.0))
    for cells, east, north, light in walls:
        colors = ListedColormap([np.multiply(to_rgb(one), light) for one in maps.legend.colors])
        right, up = np.broadcast_arrays(*project(east, north, z))
        axes.pcolormesh(right, up, cells, cmap=colors, vmin=1, vmax=colors.N)
        ground = up[np.ma.getmaskarray(cells).argmin(axis=0), np.arange(cells.shape[1])]
        outline = [*right[0], right[0, -1], right[0, 0], right[0, 0]]
        heights = [*ground, ground[-1], up[-1, -1], up[-1, 0], ground[0]]
        axes.plot(outline, heights, "k", linewidth=0.6, zorder=1)


def draw_logs(axes: Axes, points: geopandas.GeoDataFrame, legend: "ts.Legend") -> None:
    """The holes as sticks, the farthest first."""
    colors = dict(zip(legend.labels, legend.colors))
    for _, hole in points.sort_values("x").groupby("hole", sort=False):
        right, up = project(hole.x, hole.y, hole.z)
        axes.scatter(right, up, 32, "0.2", "s", linewidths=0)
        axes.scatter(right, up, 14, hole["class"].map(colors), "s", linewidths=0)


def boreholes() -> None:
    """The logs of the valley, fences through its map and a realization, and a section."""
    grouped = ts.group_classes(LOGS / "lithology.csv", "Description").tables["grouped"]
    terrain = LOGS / "terrain.tif"
    points = ts.boreholes(
        grouped, collars=LOGS / "collars.csv", dem=terrain, crs=32632, carry_fields="Unit"
    )
    study = ts.Study(points, "class", top=terrain, unit_field="Unit")
    chances, drawn = ts.map_classes(study, units=True), ts.simulate_classes(study, units=True)
    figure = Figure((12, 3.8))
    figure.subplots_adjust(0.01, 0.09, 0.99, 0.92, wspace=0.03)
    panels = figure.subplots(1, 3, sharex=True, sharey=True)
    draw_logs(panels[0], points, chances.legend)
    draw_fences(panels[1], chances.most_likely(), chances)
    draw_fences(panels[2], drawn.values[0], drawn)
    for axes, title in zip(panels, ("The logs", "The most likely class", "One realization")):
        draw_base(axes, chances)
        axes.set_title(title)
        axes.set_axis_off()
    add_legend(figure, chances.legend, 0.5)
    figure.savefig(IMAGES / "valley.png", dpi=100)
    line = LOGS / "section.geojson"
    for maps, name in ((chances, "section-map.svg"), (drawn, "section.svg")):
        number = 1 + (maps is chances)  # of the map, the probability of gravel
        save_plot(
            ts.section(maps, line, study, number=number, units=maps.further["units"]).html,
            "<h1",
            name,
        )


if __name__ == "__main__":
    soils()
    cover()
    boreholes()
